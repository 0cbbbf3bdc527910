/* The GSL generator, through the real GSL. */
#include <inttypes.h>

#include <gsl/gsl_randist.h>
#include <trueorbit_gsl.h>

#include "support.h"

gsl_rng *alloc_elsewhere(const char *id);

static char reported[256];

static void record(const char *reason, const char *file, int line, int code) {
    CHECK(file != NULL && line > 0 && code == GSL_EINVAL);
    (void)snprintf(reported, sizeof reported, "%s", reason);
}

static void answer_comes_through_gsl(const known_answer *answer) {
    char checkpoint[TRUEORBIT_CHECKPOINT_SIZE];
    (void)snprintf(checkpoint, sizeof checkpoint, "%s@%" PRIu64, answer->stream, answer->offset);
    gsl_rng *r = trueorbit_gsl_alloc(checkpoint);
    for (size_t i = 0; i < answer->count; i++) {
        if (answer->kind == TRUEORBIT_WORDS) {
            CHECK(gsl_rng_get(r) == answer->bits[i]);
        } else if (answer->kind == TRUEORBIT_UNIFORM) {
            const any_value value = {.f64 = gsl_rng_uniform(r)};
            CHECK(value.bits == answer->bits[i]);
        }
    }
    gsl_rng_free(r);
}

/* Draws past several refills from both, and frees the second. */
static void check_alike(const gsl_rng *original, gsl_rng *other) {
    gsl_rng *r = gsl_rng_clone(original);
    for (int i = 0; i < 1000; i++) {
        CHECK(gsl_ran_gaussian_ziggurat(r, 1) == gsl_ran_gaussian_ziggurat(other, 1));
        CHECK(gsl_rng_uniform(r) == gsl_rng_uniform(other));
    }
    gsl_rng_free(r);
    gsl_rng_free(other);
}

static gsl_rng *read_from(FILE *file) {
    gsl_rng *r = trueorbit_gsl_alloc("chain1-a51e9c8e1852180ff45060e1-1");
    CHECK(file != NULL && fseek(file, 0, SEEK_SET) == 0);
    CHECK(gsl_rng_fread(file, r) == GSL_SUCCESS && fclose(file) == 0);
    return r;
}

static void every_copy_goes_on_alike(const char *id) {
    gsl_rng *r = trueorbit_gsl_alloc(id);
    gsl_rng *other = alloc_elsewhere(CHAIN "@5");
    FILE *file = tmpfile();
    gsl_rng_get(r);
    check_alike(r, gsl_rng_clone(r));
    CHECK(gsl_rng_memcpy(other, r) == GSL_SUCCESS);
    check_alike(r, other);
    CHECK(file != NULL && gsl_rng_fwrite(file, r) == GSL_SUCCESS);
    check_alike(r, read_from(file));
    gsl_rng_free(r);
}

/* state1.bin is what gsl_rng_fwrite saved after one word from position 125. */
static void a_released_state_opens(void) {
    gsl_rng *r = trueorbit_gsl_alloc(CHAIN "@125");
    gsl_rng *released = read_from(fopen("state1.bin", "rb"));
    gsl_rng_get(r);
    CHECK(memcmp(gsl_rng_state(r), gsl_rng_state(released), gsl_rng_size(r)) == 0);
    gsl_rng_free(r);
    r = trueorbit_gsl_alloc(CHAIN "@126");
    check_alike(r, released);
    gsl_rng_free(r);
}

static void words_and_doubles_in_any_mix_are_those_of_a_generator(const char *id) {
    gsl_rng *r = trueorbit_gsl_alloc(id);
    trueorbit_rng *rng = NULL;
    OK(trueorbit_open(id, &rng));
    for (int i = 0; i < 20000; i++) {
        const int kind = choose(3) == 0 ? TRUEORBIT_WORDS : TRUEORBIT_UNIFORM;
        any_value expected = {0};
        OK(draw(rng, kind, 0, &expected, 1));
        CHECK(kind == TRUEORBIT_WORDS ? gsl_rng_get(r) == expected.word
                                      : gsl_rng_uniform(r) == expected.f64);
    }
    trueorbit_free(rng);
    gsl_rng_free(r);
}

/* It claims to hold words that lie past its end. */
static void a_damaged_state_is_never_read_outside_itself(void) {
    gsl_rng *r = trueorbit_gsl_alloc(CHAIN);
    ((trueorbit_state *)gsl_rng_state(r))->opaque[7] = UINT64_C(514) << 32 | 512;
    check_alike(r, trueorbit_gsl_alloc(CHAIN));
    gsl_rng_free(r);
}

static void a_seed_is_a_task(void) {
    gsl_rng *r = trueorbit_gsl_alloc("orbit1-" FAMILY "-123456@9");
    gsl_rng_get(r);
    gsl_rng_set(r, 17);
    check_alike(r, trueorbit_gsl_alloc(ORBIT));
    CHECK(strcmp(gsl_rng_name(r), "trueorbit") == 0 && gsl_rng_max(r) == UINT32_MAX);
    gsl_rng_free(r);
}

static void a_bad_seed_stops_a_generator_and_its_copies_until_they_are_set(void) {
    gsl_rng *r = trueorbit_gsl_alloc(CHAIN);
    uint32_t word = 0;
    gsl_rng_get(r);
    gsl_rng_set(r, (unsigned long)-1);
    CHECK(strstr(reported, "task 18446744073709551615 is too large"));
    gsl_rng *copy = gsl_rng_clone(r);
    FAILS(trueorbit_state_fill(gsl_rng_state(copy), TRUEORBIT_WORDS, &word, 1), TRUEORBIT_INVALID,
          "task 18446744073709551615");
    gsl_rng_set(copy, 17);
    check_alike(copy, trueorbit_gsl_alloc(CHAIN));
    gsl_rng_free(copy);
    gsl_rng_free(r);
}

static void a_draw_after_a_bad_seed_ends_the_program(void) {
    gsl_rng *r = trueorbit_gsl_alloc(CHAIN);
    gsl_set_error_handler_off();
    gsl_rng_get(r);
    gsl_rng_set(r, 1UL << 48);
    gsl_rng_uniform(r);
}

int main(int argc, char **argv) {
    gsl_set_error_handler(record);
    if (argc > 1 && strcmp(argv[1], "stop") == 0) {
        gsl_rng_get(trueorbit_gsl_alloc(CHAIN "@9007199254740992"));
        return 0;
    }
    if (argc > 1 && strcmp(argv[1], "seed") == 0) {
        a_draw_after_a_bad_seed_ends_the_program();
        return 0;
    }
    for_each_answer(answer_comes_through_gsl);
    every_copy_goes_on_alike(CHAIN);
    every_copy_goes_on_alike(ORBIT);
    a_released_state_opens();
    words_and_doubles_in_any_mix_are_those_of_a_generator(CHAIN);
    words_and_doubles_in_any_mix_are_those_of_a_generator(ORBIT);
    a_damaged_state_is_never_read_outside_itself();
    a_seed_is_a_task();
    CHECK(reported[0] == '\0');
    a_bad_seed_stops_a_generator_and_its_copies_until_they_are_set();
    CHECK(trueorbit_gsl_alloc("chain1-17") == NULL && strstr(reported, "LAYOUT-FAMILY-TASK"));
    CHECK(trueorbit_gsl_alloc(NULL) == NULL && strstr(reported, "null pointer"));
    return 0;
}
