/* The vector file's known answers for the distributions, for the tests in C and C++. */
#ifndef SAMPLE_H
#define SAMPLE_H

#include "support.h"

enum { DISTRIBUTIONS = TRUEORBIT_DRAW_DISTINCT + 1 };

typedef struct known_sample {
    int distribution;
    char start[TRUEORBIT_CHECKPOINT_SIZE];
    uint64_t end;
    /* Each parameter is read both ways. */
    size_t parameters;
    double real[MOST_VALUES];
    int64_t whole[MOST_VALUES];
    size_t dimension; /* of the multivariate normal, and otherwise 1 */
    size_t count;
    uint64_t bits[MOST_VALUES];
} known_sample;

static inline const char *next_field(void) {
    const char *field = strtok(NULL, " \n");
    CHECK(field != NULL);
    return field;
}

/* Reads the rest of a line that strtok has begun. */
static inline void read_sample(known_sample *sample) {
    static const char *const names[DISTRIBUTIONS] = {
        "uniform", "integers", "poisson", "binomial", "normal",  "exponential", "lognormal",
        "gamma",   "beta",     "choice",  "multivariate_normal", "shuffle",     "distinct"};
    const char *field = next_field();
    for (sample->distribution = 0; strcmp(field, names[sample->distribution]) != 0;) {
        sample->distribution++;
        CHECK(sample->distribution < DISTRIBUTIONS);
    }
    const int base = strstr("integers poisson binomial choice shuffle distinct", field) ? 10 : 16;
    field = next_field();
    (void)snprintf(sample->start, sizeof sample->start, "%s@%s", field, next_field());
    sample->end = strtoull(next_field(), NULL, 10);
    sample->parameters = strtoul(next_field(), NULL, 10);
    CHECK(sample->parameters <= MOST_VALUES);
    for (size_t i = 0; i < sample->parameters; i++) {
        field = next_field();
        sample->real[i] = strtod(field, NULL);
        sample->whole[i] = strtoll(field, NULL, 10);
    }
    sample->dimension = 1;
    while (sample->distribution == TRUEORBIT_DRAW_MULTIVARIATE_NORMAL &&
           sample->dimension * (sample->dimension + 1) < sample->parameters) {
        sample->dimension++;
    }
    for (sample->count = 0; (field = strtok(NULL, " \n")) != NULL; sample->count++) {
        CHECK(sample->count < MOST_VALUES);
        sample->bits[sample->count] = strtoull(field, NULL, base);
    }
}

/* Calls `test` on each line of a distribution, and checks that every one came up. */
static inline void for_each_sample(void (*test)(const known_sample *)) {
    FILE *file = fopen(VECTORS, "r");
    char line[8192];
    unsigned seen = 0;
    CHECK(file != NULL);
    while (fgets(line, sizeof line, file) != NULL) {
        const char *first = strtok(line, " ");
        if (first != NULL && strcmp(first, "Draw") == 0) {
            static known_sample sample;
            read_sample(&sample);
            test(&sample);
            seen |= 1U << sample.distribution;
        }
    }
    CHECK(fclose(file) == 0 && seen == (1U << DISTRIBUTIONS) - 1);
}

#endif
