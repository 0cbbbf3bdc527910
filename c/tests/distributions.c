/* The distributions in C: the typed functions, and the draw of any from a generator or a state. */
#include <fenv.h>
#include <math.h>

#include "sample.h"

typedef trueorbit_status way(trueorbit_rng *rng, const known_sample *sample, void *out);

/* Through a plain state, unless that is null. */
static trueorbit_status by_number(trueorbit_rng *rng, trueorbit_state *state,
                                  const known_sample *sample, void *out) {
    const int kind = sample->distribution;
    const int is_whole = kind == TRUEORBIT_DRAW_INTEGERS || kind == TRUEORBIT_DRAW_BINOMIAL ||
                         kind == TRUEORBIT_DRAW_DISTINCT;
    const size_t a_count = kind == TRUEORBIT_DRAW_CHOICE ? sample->parameters : sample->dimension;
    const size_t b_count = sample->parameters - a_count;
    const void *a = is_whole ? (const void *)sample->whole : sample->real;
    const void *b = kind == TRUEORBIT_DRAW_INTEGERS ? (const void *)(sample->whole + a_count)
                                                    : sample->real + a_count;
    const size_t size = 8 * sample->dimension;
    const size_t count = sample->count / sample->dimension;
    return state ? trueorbit_state_draw(state, kind, a, a_count, b, b_count, out, size, count)
                 : trueorbit_draw(rng, kind, a, a_count, b, b_count, out, size, count);
}

static trueorbit_status from_generator(trueorbit_rng *rng, const known_sample *sample, void *out) {
    return by_number(rng, NULL, sample, out);
}

static trueorbit_status from_state(trueorbit_rng *rng, const known_sample *sample, void *out) {
    trueorbit_state state;
    trueorbit_rng *after = NULL;
    OK(trueorbit_state_store(&state, rng));
    OK(by_number(NULL, &state, sample, out));
    OK(trueorbit_state_load(&state, &after));
    const uint64_t position = position_of(after);
    trueorbit_free(after);
    return trueorbit_seek(rng, position);
}

static trueorbit_status typed(trueorbit_rng *rng, const known_sample *sample, void *out) {
    const double *x = sample->real;
    const int64_t *k = sample->whole;
    const size_t n = sample->count;
    const size_t d = sample->dimension;
    trueorbit_weights *weights = NULL;
    trueorbit_multinormal *law = NULL;
    switch (sample->distribution) {
    case TRUEORBIT_DRAW_UNIFORM: return trueorbit_fill_between(rng, x[0], x[1], out, n);
    case TRUEORBIT_DRAW_INTEGERS: return trueorbit_fill_integers(rng, k[0], k[1], out, n);
    case TRUEORBIT_DRAW_POISSON: return trueorbit_fill_poisson(rng, x[0], out, n);
    case TRUEORBIT_DRAW_BINOMIAL: return trueorbit_fill_binomial(rng, k[0], x[1], out, n);
    case TRUEORBIT_DRAW_LOGNORMAL: return trueorbit_fill_lognormal(rng, x[0], x[1], out, n);
    case TRUEORBIT_DRAW_GAMMA: return trueorbit_fill_gamma(rng, x[0], x[1], out, n);
    case TRUEORBIT_DRAW_BETA: return trueorbit_fill_beta(rng, x[0], x[1], out, n);
    case TRUEORBIT_DRAW_SHUFFLE: return trueorbit_shuffle(rng, out, 8, n);
    case TRUEORBIT_DRAW_DISTINCT: return trueorbit_fill_distinct(rng, k[0], out, n);
    case TRUEORBIT_DRAW_CHOICE:
        OK(trueorbit_weights_new(x, sample->parameters, &weights));
        OK(trueorbit_fill_choice(rng, weights, out, n));
        break;
    case TRUEORBIT_DRAW_MULTIVARIATE_NORMAL:
        OK(trueorbit_multinormal_new(x, d, x + d, d * d, &law));
        OK(trueorbit_fill_multivariate_normal(rng, law, out, n));
        break;
    default: return from_generator(rng, sample, out);
    }
    trueorbit_weights_free(weights);
    trueorbit_multinormal_free(law);
    return TRUEORBIT_OK;
}

static void sample_comes_each_way_in_any_rounding_mode(const known_sample *sample) {
    way *const ways[] = {typed, from_generator, from_state};
    for (size_t i = 0; i < 6; i++) {
        trueorbit_rng *rng = NULL;
        uint64_t values[MOST_VALUES];
        for (size_t item = 0; item < sample->count; item++) {
            values[item] = item;
        }
        OK(trueorbit_resume(sample->start, &rng));
        CHECK(fesetround(i < 3 ? FE_TONEAREST : FE_UPWARD) == 0);
        OK(ways[i % 3](rng, sample, values));
        CHECK(fesetround(FE_TONEAREST) == 0);
        CHECK(memcmp(values, sample->bits, 8 * sample->count) == 0);
        CHECK(position_of(rng) == sample->end);
        trueorbit_free(rng);
    }
}

static void items_of_any_size_are_shuffled_alike(void) {
    enum { COUNT = 50, LARGEST = 37 };
    trueorbit_rng *rng = opened(CHAIN, 0);
    int64_t order[COUNT];
    OK(trueorbit_fill_distinct(rng, COUNT, order, COUNT));
    for (size_t size = 1; size <= LARGEST; size += 3) {
        unsigned char bytes[COUNT * LARGEST];
        for (size_t i = 0; i < COUNT * size; i++) {
            bytes[i] = (unsigned char)(i / size + i % size);
        }
        OK(trueorbit_seek(rng, 0));
        OK(trueorbit_shuffle(rng, bytes, size, COUNT));
        for (size_t i = 0; i < COUNT * size; i++) {
            CHECK(bytes[i] == (size_t)order[i / size] + i % size);
        }
    }
    trueorbit_free(rng);
}

static void a_draw_may_replace_its_own_parameter(void) {
    const double given[4] = {0.5, 2, 30, 400};
    const double scale = 1;
    double apart[4];
    trueorbit_rng *rng = opened(CHAIN, 0);
    OK(trueorbit_draw(rng, TRUEORBIT_DRAW_GAMMA, given, 4, &scale, 1, apart, 8, 4));
    for (size_t shift = 0; shift < 2; shift++) {
        double x[5];
        memcpy(x, given, sizeof given);
        OK(trueorbit_seek(rng, 0));
        OK(trueorbit_draw(rng, TRUEORBIT_DRAW_GAMMA, x, 4, &scale, 1, x + shift, 8, 4));
        for (size_t i = 0; i < 4; i++) {
            CHECK(x[i + shift] == apart[i]);
        }
    }
    trueorbit_free(rng);
}

#define REFUSES(call, part) FAILS(call, TRUEORBIT_INVALID, part)

static void a_bad_argument_is_named_and_takes_no_words(void) {
    const double good[4] = {1, 0, 0, 1};
    const double bad[3] = {1, 2, NAN};
    double x[6];
    int64_t k[3] = {0};
    trueorbit_rng *rng = opened(CHAIN, 0);
    trueorbit_weights *weights = NULL;
    trueorbit_multinormal *law = NULL;
    REFUSES(trueorbit_fill_poisson(rng, -1, NULL, 0), "mean -1");
    REFUSES(trueorbit_fill_binomial(rng, -3, 0.5, k, 1), "trials -3");
    REFUSES(trueorbit_fill_distinct(rng, -3, k, 1), "n -3");
    REFUSES(trueorbit_fill_gamma(rng, 1, 1, NULL, 1), "out is a null");
    REFUSES(trueorbit_fill_beta(NULL, 1, 1, x, 1), "rng is a null");
    REFUSES(trueorbit_fill_choice(rng, NULL, k, 1), "weights is a null");
    REFUSES(trueorbit_fill_multivariate_normal(rng, NULL, x, 1), "law is a null");
    REFUSES(trueorbit_shuffle(rng, x, 8, (size_t)-1), "count -1");
    REFUSES(trueorbit_weights_new(bad, 3, &weights), "weights[2] NaN");
    REFUSES(trueorbit_weights_new(NULL, 3, &weights), "weights is a null");
    REFUSES(trueorbit_multinormal_new(good, 2, good, 3, &law), "covariance");
    REFUSES(trueorbit_multinormal_new(good, 2, good, 4, NULL), "is a null");
    REFUSES(trueorbit_draw(rng, DISTRIBUTIONS, good, 1, good, 1, x, 8, 1), "distribution 13");
    REFUSES(trueorbit_draw(rng, TRUEORBIT_DRAW_GAMMA, bad, 3, good, 1, x, 8, 3), "shape[2] NaN");
    REFUSES(trueorbit_draw(rng, TRUEORBIT_DRAW_GAMMA, good, 2, good, 1, x, 8, 3), "shape");
    REFUSES(trueorbit_draw(rng, TRUEORBIT_DRAW_GAMMA, good, 1, NULL, 1, x, 8, 3), "b is a null");
    REFUSES(trueorbit_draw(rng, TRUEORBIT_DRAW_POISSON, good, 1, NULL, 0, k, 4, 3), "4 bytes");
    REFUSES(trueorbit_draw(rng, TRUEORBIT_DRAW_DISTINCT, k, 2, NULL, 0, k, 8, 1), "n has 2");
    REFUSES(trueorbit_draw(rng, TRUEORBIT_DRAW_MULTIVARIATE_NORMAL, good, 2, good, 4, x, 24, 2),
            "room for 3 values: it must have 2");
    REFUSES(trueorbit_state_draw(NULL, 0, good, 1, good, 1, x, 8, 1), "state is a null");
    CHECK(position_of(rng) == 0 && weights == NULL && law == NULL);
    trueorbit_free(rng);
}

int main(void) {
    for_each_sample(sample_comes_each_way_in_any_rounding_mode);
    items_of_any_size_are_shuffled_alike();
    a_draw_may_replace_its_own_parameter();
    a_bad_argument_is_named_and_takes_no_words();
    return 0;
}
