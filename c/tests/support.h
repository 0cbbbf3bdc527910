/* What the tests in C and C++ share: checks, and the reader of the one vector file. */
#ifndef SUPPORT_H
#define SUPPORT_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <trueorbit_state.h>

#define VECTORS "../../tests/vectors/format1.txt"
#define FAMILY "c487b7a416fb68039b8b431d"
#define CHAIN "chain1-" FAMILY "-17"
#define ORBIT "orbit1-" FAMILY "-17"
#define CHAIN_END (UINT64_C(1) << 53)

#define CHECK(condition) check(!!(condition), #condition, __FILE__, __LINE__)
#define OK(call) CHECK((call) == TRUEORBIT_OK)
#define FAILS(call, status, part) CHECK((call) == (status) && strstr(trueorbit_last_error(), part))

static inline void check(int holds, const char *what, const char *file, int line) {
    if (holds == 0) {
        (void)fprintf(stderr, "%s:%d: %s\nlast error: %s\n", file, line, what,
                      trueorbit_last_error());
        abort();
    }
}

static inline trueorbit_rng *opened(const char *id, uint64_t position) {
    trueorbit_rng *rng = NULL;
    OK(trueorbit_open(id, &rng));
    OK(trueorbit_seek(rng, position));
    return rng;
}

static inline uint64_t position_of(const trueorbit_rng *rng) {
    uint64_t position = 0;
    OK(trueorbit_position(rng, &position));
    return position;
}

/* The kinds are those of trueorbit_state.h, and then this. */
enum { BELOW = TRUEORBIT_EXPONENTIAL_F32 + 1, KINDS, MOST_VALUES = 256 };

typedef struct known_answer {
    int kind;
    uint64_t n; /* for BELOW */
    char stream[TRUEORBIT_ID_SIZE];
    uint64_t offset;
    size_t count;
    uint64_t bits[MOST_VALUES];
} known_answer;

/* One value of any kind, whose bits are in `bits` if that was 0 before. */
typedef union any_value {
    uint64_t bits;
    uint32_t word;
    double f64;
    float f32;
} any_value;

static inline int kind_named(const char *name) {
    static const char *const names[] = {"words",         "uniform64", "open64", "normal64",
                                        "exponential64", "uniform32", "open32", "normal32",
                                        "exponential32", "below:"};
    for (int kind = 0; kind < KINDS; kind++) {
        if (strncmp(name, names[kind], strlen(names[kind])) == 0) {
            return kind;
        }
    }
    return TRUEORBIT_WORDS;
}

/* Calls `test` on each line that is of a stream, and checks that every kind came up. */
static inline void for_each_answer(void (*test)(const known_answer *)) {
    FILE *file = fopen(VECTORS, "r");
    char line[8192];
    unsigned seen = 0;
    CHECK(file != NULL);
    while (fgets(line, sizeof line, file) != NULL) {
        known_answer answer;
        const int is_of_bits = strstr(line, " bits ") != NULL;
        const char *field = strtok(line, " \n");
        /* Comments and bare seeds do not start with a letter, and bits are in no stream. */
        if (field == NULL || field[0] < 'a' || is_of_bits) {
            continue;
        }
        answer.kind = kind_named(field);
        answer.n = answer.kind == BELOW ? strtoull(strchr(field, ':') + 1, NULL, 10) : 0;
        field = answer.kind == TRUEORBIT_WORDS ? field : strtok(NULL, " ");
        (void)snprintf(answer.stream, sizeof answer.stream, "%s", field);
        answer.offset = strtoull(strtok(NULL, " "), NULL, 10);
        for (answer.count = 0; (field = strtok(NULL, " \n")) != NULL; answer.count++) {
            CHECK(answer.count < MOST_VALUES);
            answer.bits[answer.count] = strtoull(field, NULL, answer.kind == BELOW ? 10 : 16);
        }
        test(&answer);
        seen |= 1U << answer.kind;
    }
    CHECK(fclose(file) == 0 && seen == (1U << KINDS) - 1);
}

static inline size_t size_of_kind(int kind) {
    return kind == TRUEORBIT_WORDS || (kind >= TRUEORBIT_UNIFORM_F32 && kind != BELOW) ? 4 : 8;
}

/* The C library's draw of any kind. BELOW gives one value. */
static inline trueorbit_status draw(trueorbit_rng *rng, int kind, uint64_t n, void *out,
                                    size_t count) {
    switch (kind) {
    case TRUEORBIT_WORDS: return trueorbit_fill_words(rng, (uint32_t *)out, count);
    case TRUEORBIT_UNIFORM: return trueorbit_fill_uniform(rng, (double *)out, count);
    case TRUEORBIT_OPEN_UNIFORM: return trueorbit_fill_open_uniform(rng, (double *)out, count);
    case TRUEORBIT_NORMAL: return trueorbit_fill_normal(rng, (double *)out, count);
    case TRUEORBIT_EXPONENTIAL: return trueorbit_fill_exponential(rng, (double *)out, count);
    case TRUEORBIT_UNIFORM_F32: return trueorbit_fill_uniform_f32(rng, (float *)out, count);
    case TRUEORBIT_OPEN_UNIFORM_F32:
        return trueorbit_fill_open_uniform_f32(rng, (float *)out, count);
    case TRUEORBIT_NORMAL_F32: return trueorbit_fill_normal_f32(rng, (float *)out, count);
    case TRUEORBIT_EXPONENTIAL_F32: return trueorbit_fill_exponential_f32(rng, (float *)out, count);
    default: return trueorbit_below(rng, n, (uint64_t *)out);
    }
}

/* The seeded choices of a property test: from 0 to n - 1. */
static inline size_t choose(size_t n) {
    static uint64_t seed = 1;
    seed = seed * 6364136223846793005U + 1442695040888963407U;
    return (size_t)(seed >> 33) % n;
}

#endif
