/* What the package's C files have in common. */
#ifndef PACKAGE_H
#define PACKAGE_H

#include <R.h>
#include <Rinternals.h>
#include <trueorbit.h>

/* calls.c */

/* Calls a function of the package's namespace that takes no arguments. */
SEXP call_r(const char *function);
/* Signals an R condition with the message, unless the status is TRUEORBIT_OK. */
void check_with(trueorbit_status status, const char *message);
/* The same, with the library's message. */
void check(trueorbit_status status);

SEXP take_job(SEXP name, SEXP server, SEXP token, SEXP ca, SEXP deadline, SEXP must_exist);

/* seed.c */

/* `.Random.seed` after its first element, which holds R's kinds. Users store it, so it never
 * changes. Each number has its high half first. */
typedef struct {
    uint32_t version, family[3], task[2];
} stream_name;
typedef struct {
    stream_name stream;
    uint32_t position[2];
} task_seed;

enum { SEED_VERSION = 0x74726f31, SEED_LENGTH = sizeof(task_seed) / sizeof(int) };

static inline uint64_t joined(const uint32_t halves[2]) {
    return (uint64_t)halves[0] << 32 | halves[1];
}

static inline void split(uint64_t number, uint32_t halves[2]) {
    halves[0] = (uint32_t)(number >> 32);
    halves[1] = (uint32_t)number;
}

/* The task of a seed that R has taken off its stream. The family stays, for `set.seed`. */
#define NO_TASK UINT64_MAX

/* The seed in a value of `.Random.seed`, or null if that is another generator's. */
task_seed *seed_in(SEXP value);
void notice_forks(void);
/* Makes `.Random.seed` our binding again, if it was removed and then assigned. */
void keep_watch(void);
/* Whether that has been done since R last finished drawing. */
extern int is_watched;

SEXP is_task_seed(SEXP value);
SEXP seed_of_task(SEXP family, SEXP task);
SEXP seed_to_read(SEXP held);
SEXP seed_to_hold(SEXP value, SEXP held);

/* generator.c, with the functions that R_ext/Random.h declares */

/* Whether R's uniforms are ours. If not, this has drawn one of another generator. */
int is_in_force(double *drawn);
/* The task's generator, at the position of `.Random.seed`. */
trueorbit_rng *borrow_generator(void);
/* Moves `.Random.seed` to where that has got to. */
void return_generator(void);

/* distributions.c */

SEXP draw_values(SEXP distribution, SEXP a, SEXP b, SEXP count);

#endif
