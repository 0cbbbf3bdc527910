/* The C library's generators and plain states. */
#include <fenv.h>

#include "support.h"

static uint32_t word_of(trueorbit_rng *rng) {
    uint32_t word = 0;
    OK(trueorbit_fill_words(rng, &word, 1));
    return word;
}

static trueorbit_status draw_from_state(trueorbit_state *state, int kind, uint64_t n, void *out,
                                        size_t count) {
    return kind == BELOW ? trueorbit_state_below(state, n, out)
                         : trueorbit_state_fill(state, kind, out, count);
}

static void answer_comes_singly_and_in_bulk(const known_answer *answer) {
    trueorbit_rng *rng = opened(answer->stream, answer->offset);
    for (size_t i = 0; i < answer->count; i++) {
        any_value value = {0};
        OK(draw(rng, answer->kind, answer->n, &value, 1));
        CHECK(value.bits == answer->bits[i]);
    }
    if (answer->kind != BELOW) {
        uint64_t values[MOST_VALUES];
        const size_t size = size_of_kind(answer->kind);
        OK(trueorbit_seek(rng, answer->offset));
        OK(draw(rng, answer->kind, 0, values, answer->count));
        for (size_t i = 0; i < answer->count; i++) {
            CHECK(memcmp((char *)values + i * size, &answer->bits[i], size) == 0);
        }
    }
    trueorbit_free(rng);
}

static void a_family_and_a_task_name_a_stream(void) {
    trueorbit_rng *rng = NULL;
    char id[TRUEORBIT_ID_SIZE];
    OK(trueorbit_chain(FAMILY, 17, &rng));
    CHECK(trueorbit_id(rng, id) == TRUEORBIT_OK && strcmp(id, CHAIN) == 0);
    trueorbit_free(rng);
    OK(trueorbit_orbit(" C487B7A416FB68039B8B431D\n", 17, &rng));
    CHECK(trueorbit_id(rng, id) == TRUEORBIT_OK && strcmp(id, ORBIT) == 0);
    trueorbit_free(rng);
}

static void a_new_task_starts_as_a_new_generator_does(const char *id, const char *task_3) {
    trueorbit_rng *rng = opened(id, 5);
    trueorbit_rng *fresh = opened(task_3, 0);
    OK(trueorbit_set_limit(rng, 100));
    word_of(rng);
    FAILS(trueorbit_set_task(rng, UINT64_C(1) << 48), TRUEORBIT_INVALID, "too large");
    FAILS(trueorbit_set_task(rng, (uint64_t)-1), TRUEORBIT_INVALID, "task -1 is negative");
    CHECK(position_of(rng) == 6);
    OK(trueorbit_set_task(rng, 3));
    for (int i = 0; i < 100; i++) {
        CHECK(word_of(rng) == word_of(fresh));
    }
    CHECK((trueorbit_seek(rng, 101) == TRUEORBIT_OK) == (strcmp(id, CHAIN) == 0));
    trueorbit_free(rng);
    trueorbit_free(fresh);
}

static void copies_and_checkpoints_go_on_alike(const char *id) {
    trueorbit_rng *rng = opened(id, 1000);
    trueorbit_rng *copy = NULL;
    trueorbit_rng *resumed = NULL;
    char checkpoint[TRUEORBIT_CHECKPOINT_SIZE];
    word_of(rng);
    OK(trueorbit_copy(rng, &copy));
    OK(trueorbit_checkpoint(rng, checkpoint));
    CHECK(strcmp(checkpoint + strlen(id), "@1001") == 0);
    OK(trueorbit_resume(checkpoint, &resumed));
    const uint32_t word = word_of(rng);
    trueorbit_free(rng);
    CHECK(word_of(copy) == word && word_of(resumed) == word);
    trueorbit_free(copy);
    trueorbit_free(resumed);
}

static void threads_change_no_value(const char *id) {
    enum { COUNT = 50001 };
    static uint64_t alone[COUNT];
    static uint64_t shared[COUNT];
    trueorbit_rng *rng = opened(id, 3);
    OK(trueorbit_set_threads(rng, 3));
    OK(draw(rng, TRUEORBIT_NORMAL, 0, shared, COUNT));
    trueorbit_free(rng);
    rng = opened(id, 3);
    OK(draw(rng, TRUEORBIT_NORMAL, 0, alone, COUNT));
    trueorbit_free(rng);
    CHECK(memcmp(alone, shared, sizeof alone) == 0);
}

/* A flag that is never raised cannot trap, nor be reported when a Fortran program stops. */
static void the_rounding_mode_changes_no_value_and_no_flag_is_raised(const char *id) {
    enum { COUNT = 20000 };
    static uint64_t values[4][COUNT];
    const int modes[4] = {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    for (int kind = 0; kind < BELOW; kind++) {
        for (int i = 0; i < 4; i++) {
            trueorbit_rng *rng = opened(id, 0);
            OK(trueorbit_set_threads(rng, 2));
            CHECK(feclearexcept(FE_ALL_EXCEPT) == 0 && fesetround(modes[i]) == 0);
            OK(draw(rng, kind, 0, values[i], COUNT));
            CHECK(fegetround() == modes[i] && fetestexcept(FE_ALL_EXCEPT & ~FE_INEXACT) == 0);
            CHECK(fesetround(FE_TONEAREST) == 0);
            CHECK(memcmp(values[i], values[0], COUNT * size_of_kind(kind)) == 0);
            trueorbit_free(rng);
        }
    }
}

static void a_read_past_the_end_moves_nothing(void) {
    double x[2];
    uint64_t end = 0;
    trueorbit_rng *rng = opened(CHAIN, CHAIN_END - 3);
    FAILS(trueorbit_fill_normal(rng, x, 2), TRUEORBIT_OUT_OF_RANGE, "past the end of " CHAIN);
    FAILS(trueorbit_seek(rng, CHAIN_END + 1), TRUEORBIT_OUT_OF_RANGE, "past the end");
    CHECK(position_of(rng) == CHAIN_END - 3);
    trueorbit_free(rng);
    FAILS(trueorbit_resume(CHAIN "@9007199254740993", &rng), TRUEORBIT_OUT_OF_RANGE, "past");

    OK(trueorbit_resume(ORBIT "@40000000", &rng));
    FAILS(trueorbit_fill_normal(rng, x, 1), TRUEORBIT_OUT_OF_RANGE, "raise the limit");
    OK(trueorbit_set_limit(rng, 50000000));
    CHECK(trueorbit_end(rng, &end) == TRUEORBIT_OK && end == 50000000);
    CHECK(position_of(rng) == 40000000);
    trueorbit_free(rng);
}

static void a_bad_argument_is_named(void) {
    trueorbit_rng *rng = opened(CHAIN, 0);
    trueorbit_rng *made = rng;
    uint64_t x[2] = {0};
    FAILS(trueorbit_open("chain2-" FAMILY "-1", &made), TRUEORBIT_INVALID, "unknown layout");
    CHECK(made == NULL);
    FAILS(trueorbit_open("\xff", &made), TRUEORBIT_INVALID, "stream id");
    FAILS(trueorbit_chain("c487b7a416fb68039b8b431e", 0, &made), TRUEORBIT_INVALID, "mistyped");
    FAILS(trueorbit_chain(FAMILY, UINT64_C(1) << 48, &made), TRUEORBIT_INVALID, "too large");
    FAILS(trueorbit_orbit(FAMILY, (uint64_t)-1, &made), TRUEORBIT_INVALID, "task -1 is negative");
    FAILS(trueorbit_resume(CHAIN, &made), TRUEORBIT_INVALID, "then @");
    FAILS(trueorbit_set_threads(rng, 0), TRUEORBIT_INVALID, "0 threads");
    FAILS(trueorbit_set_limit(rng, (uint64_t)-5), TRUEORBIT_INVALID, "limit -5");
    FAILS(trueorbit_below(rng, 0, x), TRUEORBIT_OUT_OF_RANGE, "0");
    FAILS(draw(rng, TRUEORBIT_NORMAL, 0, x, (size_t)-1), TRUEORBIT_INVALID, "count -1");
    FAILS(draw(rng, TRUEORBIT_NORMAL, 0, (char *)x + 4, 1), TRUEORBIT_INVALID, "not aligned");
    CHECK(position_of(rng) == 0);
    trueorbit_free(rng);
}

#define REFUSES_NULL(call) FAILS(call, TRUEORBIT_INVALID, "is a null pointer")

static void every_null_pointer_is_refused(void) {
    trueorbit_rng *rng = opened(CHAIN, 0);
    trueorbit_rng *made = NULL;
    trueorbit_state state;
    char text[TRUEORBIT_CHECKPOINT_SIZE];
    uint64_t x = 0;
    REFUSES_NULL(trueorbit_job("localhost:1", NULL, text));
    REFUSES_NULL(trueorbit_job("localhost:1", "pi", NULL));
    REFUSES_NULL(trueorbit_chain(NULL, 0, &made));
    REFUSES_NULL(trueorbit_orbit(FAMILY, 0, NULL));
    REFUSES_NULL(trueorbit_open(NULL, &made));
    REFUSES_NULL(trueorbit_resume(NULL, &made));
    REFUSES_NULL(trueorbit_copy(NULL, &made));
    REFUSES_NULL(trueorbit_copy(rng, NULL));
    REFUSES_NULL(trueorbit_id(NULL, text));
    REFUSES_NULL(trueorbit_id(rng, NULL));
    REFUSES_NULL(trueorbit_checkpoint(NULL, text));
    REFUSES_NULL(trueorbit_checkpoint(rng, NULL));
    REFUSES_NULL(trueorbit_position(NULL, &x));
    REFUSES_NULL(trueorbit_position(rng, NULL));
    REFUSES_NULL(trueorbit_end(NULL, &x));
    REFUSES_NULL(trueorbit_end(rng, NULL));
    REFUSES_NULL(trueorbit_seek(NULL, 0));
    REFUSES_NULL(trueorbit_set_task(NULL, 0));
    REFUSES_NULL(trueorbit_set_threads(NULL, 1));
    REFUSES_NULL(trueorbit_set_limit(NULL, 1));
    REFUSES_NULL(trueorbit_state_store(NULL, rng));
    REFUSES_NULL(trueorbit_state_store(&state, NULL));
    REFUSES_NULL(trueorbit_state_load(NULL, &made));
    OK(trueorbit_state_store(&state, rng));
    for (int kind = 0; kind < KINDS; kind++) {
        REFUSES_NULL(draw(NULL, kind, 6, &x, 1));
        REFUSES_NULL(draw(rng, kind, 6, NULL, 1));
        REFUSES_NULL(draw_from_state(NULL, kind, 6, &x, 1));
        REFUSES_NULL(draw_from_state(&state, kind, 6, NULL, 1));
    }
    OK(trueorbit_fill_normal(rng, NULL, 0));
    CHECK(position_of(rng) == 0);
    trueorbit_free(rng);
    trueorbit_free(NULL);
}

/* Draws of every kind and size, on more streams than the library keeps, to each stream's end. */
static void states_follow_generators(void) {
    enum { STREAMS = 140, WORDS = 3001, MOST = 700 };
    static trueorbit_state states[STREAMS];
    trueorbit_rng *rngs[STREAMS];
    for (int i = 0; i < STREAMS; i++) {
        OK((i % 2 ? trueorbit_chain : trueorbit_orbit)(FAMILY, (uint64_t)i / 2, &rngs[i]));
        OK(trueorbit_set_limit(rngs[i], WORDS));
        OK(trueorbit_seek(rngs[i], i % 2 ? CHAIN_END - WORDS : 0));
        OK(trueorbit_state_store(&states[i], rngs[i]));
    }
    for (int step = 0; step < 100 * STREAMS; step++) {
        uint64_t expected[MOST];
        uint64_t found[MOST];
        const size_t i = choose(STREAMS);
        const int kind = (int)choose(KINDS);
        const size_t count = kind == BELOW ? 1 : choose(choose(5) ? 4 : MOST);
        /* A quarter of the tries for this one are rejected. */
        const uint64_t n = (UINT64_C(1) << 62) + 1;
        const trueorbit_status status = draw(rngs[i], kind, n, expected, count);
        CHECK(draw_from_state(&states[i], kind, n, found, count) == status);
        CHECK(status != TRUEORBIT_OK || memcmp(found, expected, count * size_of_kind(kind)) == 0);

        trueorbit_rng *loaded = NULL;
        OK(trueorbit_state_load(&states[i], &loaded));
        CHECK(position_of(loaded) == position_of(rngs[i]));
        trueorbit_free(loaded);
    }
    for (int i = 0; i < STREAMS; i++) {
        trueorbit_free(rngs[i]);
    }
}

static void a_state_with_no_stream_gives_nothing(void) {
    trueorbit_state state = {{0}};
    uint64_t x = 0;
    FAILS(trueorbit_state_fill(&state, TRUEORBIT_WORDS, &x, 1), TRUEORBIT_INVALID, "no stream");
    FAILS(trueorbit_state_fill(&state, -1, &x, 1), TRUEORBIT_INVALID, "kind -1");
    for (size_t i = 0; i < sizeof state.opaque / sizeof *state.opaque; i++) {
        state.opaque[i] = UINT64_C(9) << 32;
    }
    FAILS(trueorbit_state_below(&state, 6, &x), TRUEORBIT_INVALID, "no stream");
}

/* By now this thread's Rust variables have been destroyed. */
static void it_works_at_exit(void) {
    trueorbit_rng *rng = opened(ORBIT, 0);
    trueorbit_state state;
    uint32_t word = 0;
    OK(trueorbit_state_store(&state, rng));
    OK(trueorbit_state_fill(&state, TRUEORBIT_WORDS, &word, 1));
    CHECK(word == word_of(rng));
    REFUSES_NULL(trueorbit_seek(NULL, 0));
    trueorbit_free(rng);
}

int main(void) {
    CHECK(strcmp(trueorbit_last_error(), "") == 0);
    for_each_answer(answer_comes_singly_and_in_bulk);
    a_family_and_a_task_name_a_stream();
    a_new_task_starts_as_a_new_generator_does(CHAIN, "chain1-" FAMILY "-3");
    a_new_task_starts_as_a_new_generator_does(ORBIT, "orbit1-" FAMILY "-3");
    copies_and_checkpoints_go_on_alike(CHAIN);
    copies_and_checkpoints_go_on_alike(ORBIT);
    threads_change_no_value(CHAIN);
    threads_change_no_value(ORBIT);
    the_rounding_mode_changes_no_value_and_no_flag_is_raised(CHAIN);
    the_rounding_mode_changes_no_value_and_no_flag_is_raised(ORBIT);
    a_read_past_the_end_moves_nothing();
    a_bad_argument_is_named();
    every_null_pointer_is_refused();
    states_follow_generators();
    a_state_with_no_stream_gives_nothing();
    return atexit(it_works_at_exit);
}
