/* Plain states: their tasks, and the modes and places in which programs use them. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier) */
#include <fenv.h>
#include <pthread.h>

#include "support.h"

enum { LIMIT = 100001 };

static trueorbit_state stored(const char *id) {
    trueorbit_rng *rng = NULL;
    trueorbit_state state;
    OK(trueorbit_open(id, &rng));
    OK(trueorbit_set_limit(rng, LIMIT));
    OK(trueorbit_set_threads(rng, 2));
    OK(trueorbit_state_store(&state, rng));
    trueorbit_free(rng);
    return state;
}

/* Several states share the thread's generators. Most tasks are short, and follow one another. */
static void a_task_that_is_set_gives_what_a_new_generator_would(int is_chain) {
    enum { STATES = 3, MOST = 500 };
    trueorbit_state states[STATES];
    trueorbit_rng *rngs[STATES] = {NULL};
    uint64_t task = 0;
    for (int step = 0; step < 3000; step++) {
        const size_t i = choose(STATES);
        if (rngs[i] == NULL) {
            states[i] = stored(is_chain ? CHAIN : ORBIT);
        }
        if (rngs[i] == NULL || choose(3) == 0) {
            task = choose(10) == 0 ? (uint64_t)choose(1 << 30) << 18 : task + 1;
            trueorbit_free(rngs[i]);
            OK((is_chain ? trueorbit_chain : trueorbit_orbit)(FAMILY, task, &rngs[i]));
            OK(trueorbit_state_set_task(&states[i], task));
        }
        uint64_t expected[MOST];
        uint64_t found[MOST];
        const int kind = (int)choose(TRUEORBIT_EXPONENTIAL_F32 + 1);
        const size_t count = choose(choose(10) == 0 ? MOST : 12);
        OK(draw(rngs[i], kind, 0, expected, count));
        OK(trueorbit_state_fill(&states[i], kind, found, count));
        CHECK(memcmp(found, expected, count * size_of_kind(kind)) == 0);
    }
    for (size_t i = 0; i < STATES; i++) {
        trueorbit_free(rngs[i]);
    }
}

static void a_task_keeps_the_settings_and_a_bad_one_changes_nothing(void) {
    const trueorbit_state expected = stored(ORBIT);
    trueorbit_state state = stored("orbit1-" FAMILY "-5");
    trueorbit_state empty = {{0}};
    OK(trueorbit_state_set_task(&state, 17));
    FAILS(trueorbit_state_set_task(&state, UINT64_C(1) << 48), TRUEORBIT_INVALID, "too large");
    CHECK(memcmp(&state, &expected, sizeof state) == 0);
    FAILS(trueorbit_state_set_task(&empty, 1), TRUEORBIT_INVALID, "no stream");
    FAILS(trueorbit_state_set_task(NULL, 1), TRUEORBIT_INVALID, "null pointer");
}

/* Single values, short fills and long ones, of every kind. */
static uint64_t digest_of(const char *id) {
    enum { MOST = 5000 };
    uint64_t values[MOST];
    uint64_t digest = 0;
    trueorbit_state state = stored(id);
    for (int kind = 0; kind <= TRUEORBIT_EXPONENTIAL_F32; kind++) {
        for (int i = 0; i < 100; i++) {
            const size_t count = i == 0 ? MOST : i % 30 == 0 ? 50 : 1;
            values[0] = 0;
            OK(trueorbit_state_fill(&state, kind, values, count));
            digest = digest * 31 + values[0];
        }
    }
    return digest;
}

static void *digest_under_every_trap(void *digests) {
    CHECK(fesetround(FE_DOWNWARD) == 0 && feclearexcept(FE_ALL_EXCEPT) == 0);
    /* Some CPUs have no traps. */
    (void)feenableexcept(FE_ALL_EXCEPT);
    ((uint64_t *)digests)[0] = digest_of(CHAIN);
    ((uint64_t *)digests)[1] = digest_of(ORBIT);
    CHECK(fegetround() == FE_DOWNWARD && fetestexcept(FE_ALL_EXCEPT) == 0);
    return NULL;
}

static uint64_t before_main[2];

__attribute__((constructor)) static void draw_before_main(void) {
    before_main[0] = digest_of(CHAIN);
    before_main[1] = digest_of(ORBIT);
}

static void on_a_new_thread(void *(*work)(void *), void *argument) {
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, work, argument) == 0 && pthread_join(thread, NULL) == 0);
}

/* The thread is new, so that it has no words left from the default mode. */
static void no_trap_or_mode_changes_a_value_and_no_flag_is_raised(void) {
    uint64_t digests[2] = {0};
    on_a_new_thread(digest_under_every_trap, digests);
    CHECK(memcmp(digests, before_main, sizeof digests) == 0);
}

static void draw_again(void) {
    CHECK(digest_of(CHAIN) == before_main[0] && digest_of(ORBIT) == before_main[1]);
}

static void draw_as_the_thread_ends(void *has_drawn) {
    draw_again();
    *(int *)has_drawn = 1;
}

static void *draw_now_and_at_the_end(void *has_drawn) {
    static pthread_key_t key;
    CHECK(pthread_key_create(&key, draw_as_the_thread_ends) == 0);
    CHECK(pthread_setspecific(key, has_drawn) == 0);
    draw_again();
    return NULL;
}

static void a_threads_destructor_can_draw(void) {
    int has_drawn = 0;
    on_a_new_thread(draw_now_and_at_the_end, &has_drawn);
    CHECK(has_drawn);
}

int main(void) {
    a_task_that_is_set_gives_what_a_new_generator_would(1);
    a_task_that_is_set_gives_what_a_new_generator_would(0);
    a_task_keeps_the_settings_and_a_bad_one_changes_nothing();
    no_trap_or_mode_changes_a_value_and_no_flag_is_raised();
    a_threads_destructor_can_draw();
    return atexit(draw_again);
}
