/* trueorbit: exact random streams that provably never overlap. Not for cryptography.
 *
 * Each function that can fail returns a status, and then leaves its generator where it was. A null
 * pointer is such a failure, unless a comment gives it a meaning. A generator serves one thread at
 * a time. No call leaves a socket or a signal handler behind, nor any thread but a name's look-up
 * that outlasts its deadline. The values are the same in any floating-point mode. */
#ifndef TRUEORBIT_H
#define TRUEORBIT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The sizes of the arrays that text is written to, with the final NUL. */
#define TRUEORBIT_FAMILY_SIZE 25
#define TRUEORBIT_ID_SIZE 64
#define TRUEORBIT_CHECKPOINT_SIZE 96

/* Later releases may add more, so take any status but TRUEORBIT_OK as a failure. */
typedef int trueorbit_status;
enum {
    TRUEORBIT_OK = 0,
    TRUEORBIT_INVALID = 1,       /* a null pointer, or a bad id, name or setting */
    TRUEORBIT_OUT_OF_RANGE = 2,  /* past the end of a chain or the limit of an orbit, or n = 0 */
    TRUEORBIT_OUT_OF_MEMORY = 3, /* the system refused what a long orbit needs */
    TRUEORBIT_UNSUPPORTED = 4,   /* a bad TRUEORBIT_KERNEL, or a library with no client */
    TRUEORBIT_UNAVAILABLE = 5,   /* no server could be reached */
    TRUEORBIT_NOT_FOUND = 6,     /* a job that must exist does not */
    TRUEORBIT_REFUSED = 7,       /* a wrong token, or a limit of the server */
    TRUEORBIT_INTERNAL = 8       /* a fault in the library or the server */
};

/* The message of this thread's last failure, in UTF-8. It is never null; the next overwrites it. */
const char *trueorbit_last_error(void);

/* Jobs */

/* Writes the family of the job of this name, which is created if it is new. `server` is HOST:PORT,
 * or replicas with commas between. Null means TRUEORBIT_SERVER, or else 127.0.0.1:50051. */
trueorbit_status trueorbit_job(const char *server, const char *name,
                               char family[TRUEORBIT_FAMILY_SIZE]);

/* The same with every setting. Null means TRUEORBIT_TOKEN for `token`, TRUEORBIT_CA for `ca`, and
 * 30 seconds for `deadline`. Unless `must_exist` is 0, a new name is TRUEORBIT_NOT_FOUND. */
trueorbit_status trueorbit_job_with(const char *server, const char *token, const char *ca,
                                    const double *deadline, const char *name, int must_exist,
                                    char family[TRUEORBIT_FAMILY_SIZE]);

/* Generators. They need no server. Each of these five leaves null in its last argument on a
 * failure. */

typedef struct trueorbit_rng trueorbit_rng;

/* A task's stream in either layout. A task is below 2^48. */
trueorbit_status trueorbit_chain(const char *family, uint64_t task, trueorbit_rng **rng);
trueorbit_status trueorbit_orbit(const char *family, uint64_t task, trueorbit_rng **rng);
/* The stream of an id, such as "chain1-c487b7a416fb68039b8b431d-17". */
trueorbit_status trueorbit_open(const char *id, trueorbit_rng **rng);
/* Goes on from a checkpoint. That holds no settings, so set the threads and the limit again. */
trueorbit_status trueorbit_resume(const char *checkpoint, trueorbit_rng **rng);
/* A second generator with the same position and settings, which gives the same numbers. */
trueorbit_status trueorbit_copy(const trueorbit_rng *rng, trueorbit_rng **copy);

/* Null is allowed. */
void trueorbit_free(trueorbit_rng *rng);

/* Places. A position counts words. */

trueorbit_status trueorbit_id(const trueorbit_rng *rng, char id[TRUEORBIT_ID_SIZE]);
/* The id, then @, then the position. Every later release, in any language, resumes it. */
trueorbit_status trueorbit_checkpoint(const trueorbit_rng *rng,
                                      char checkpoint[TRUEORBIT_CHECKPOINT_SIZE]);
trueorbit_status trueorbit_position(const trueorbit_rng *rng, uint64_t *position);
/* The position just past the last word: 2^53 for a chain, and the limit for an orbit. */
trueorbit_status trueorbit_end(const trueorbit_rng *rng, uint64_t *end);
/* Moves to any position up to the end. An orbit pays for the move at its next draw. */
trueorbit_status trueorbit_seek(trueorbit_rng *rng, uint64_t position);
/* Moves to the start of that task of the same family, with the same layout and settings. It gives
 * what a new generator would, at less cost. */
trueorbit_status trueorbit_set_task(trueorbit_rng *rng, uint64_t task);

/* Settings. Neither changes the numbers. */

/* Computes long fills on up to this many threads instead of one. */
trueorbit_status trueorbit_set_threads(trueorbit_rng *rng, int threads);
/* Ends an orbit after this many words, at most 2^31, instead of 2^25. A chain ignores it. */
trueorbit_status trueorbit_set_limit(trueorbit_rng *rng, uint64_t words);

/* Draws. A double takes two words and a float one, so the values are the same in any pieces. For
 * a single value, give its address and a count of 1. With a count of 0, `out` may be null. */

trueorbit_status trueorbit_fill_words(trueorbit_rng *rng, uint32_t *out, size_t count);

/* In [0, 1); in (0, 1); of mean 0 and variance 1; and of mean 1. */
trueorbit_status trueorbit_fill_uniform(trueorbit_rng *rng, double *out, size_t count);
trueorbit_status trueorbit_fill_open_uniform(trueorbit_rng *rng, double *out, size_t count);
trueorbit_status trueorbit_fill_normal(trueorbit_rng *rng, double *out, size_t count);
trueorbit_status trueorbit_fill_exponential(trueorbit_rng *rng, double *out, size_t count);

trueorbit_status trueorbit_fill_uniform_f32(trueorbit_rng *rng, float *out, size_t count);
trueorbit_status trueorbit_fill_open_uniform_f32(trueorbit_rng *rng, float *out, size_t count);
trueorbit_status trueorbit_fill_normal_f32(trueorbit_rng *rng, float *out, size_t count);
trueorbit_status trueorbit_fill_exponential_f32(trueorbit_rng *rng, float *out, size_t count);

/* An exactly uniform integer from 0 to n - 1. It takes two words, and now and then more. */
trueorbit_status trueorbit_below(trueorbit_rng *rng, uint64_t n, uint64_t *out);

/* Distributions. docs/format.md defines each, and gives the range of its parameters. A bad one is
 * TRUEORBIT_INVALID, even with a count of 0. The values are the same in any pieces. */

/* From low to high, and the integers from low to high - 1. */
trueorbit_status trueorbit_fill_between(trueorbit_rng *rng, double low, double high, double *out,
                                        size_t count);
trueorbit_status trueorbit_fill_integers(trueorbit_rng *rng, int64_t low, int64_t high,
                                         int64_t *out, size_t count);

trueorbit_status trueorbit_fill_poisson(trueorbit_rng *rng, double mean, int64_t *out,
                                        size_t count);
trueorbit_status trueorbit_fill_binomial(trueorbit_rng *rng, int64_t trials, double probability,
                                         int64_t *out, size_t count);

trueorbit_status trueorbit_fill_lognormal(trueorbit_rng *rng, double log_mean, double log_sigma,
                                          double *out, size_t count);
trueorbit_status trueorbit_fill_gamma(trueorbit_rng *rng, double shape, double scale, double *out,
                                      size_t count);
trueorbit_status trueorbit_fill_beta(trueorbit_rng *rng, double a, double b, double *out,
                                     size_t count);

/* Shuffles `count` items of `size` bytes each. */
trueorbit_status trueorbit_shuffle(trueorbit_rng *rng, void *items, size_t size, size_t count);
/* Choice without replacement: the first `count` items of a shuffle of 0 to n - 1. */
trueorbit_status trueorbit_fill_distinct(trueorbit_rng *rng, int64_t n, int64_t *out, size_t count);

/* The next two are prepared once, and threads may share them. As with generators, a failure leaves
 * null, and null may be freed. */

/* A choice is an index from 0. The weights need not sum to 1. */
typedef struct trueorbit_weights trueorbit_weights;
trueorbit_status trueorbit_weights_new(const double *weights, size_t count,
                                       trueorbit_weights **made);
void trueorbit_weights_free(trueorbit_weights *weights);
trueorbit_status trueorbit_fill_choice(trueorbit_rng *rng, const trueorbit_weights *weights,
                                       int64_t *out, size_t count);

/* A multivariate normal. For a mean of n values the covariance has n * n, and may be singular.
 * `count` is that of the doubles in `out`, so it is a multiple of n: one vector follows another. */
typedef struct trueorbit_multinormal trueorbit_multinormal;
trueorbit_status trueorbit_multinormal_new(const double *mean, size_t mean_count,
                                           const double *covariance, size_t covariance_count,
                                           trueorbit_multinormal **made);
void trueorbit_multinormal_free(trueorbit_multinormal *law);
trueorbit_status trueorbit_fill_multivariate_normal(trueorbit_rng *rng,
                                                    const trueorbit_multinormal *law, double *out,
                                                    size_t count);

/* The distributions of trueorbit_draw, with their parameters, which are doubles unless marked. */
enum {
    TRUEORBIT_DRAW_UNIFORM = 0,              /* low, high: to doubles */
    TRUEORBIT_DRAW_INTEGERS = 1,             /* int64_t low, int64_t high: to int64_t */
    TRUEORBIT_DRAW_POISSON = 2,              /* mean: to int64_t */
    TRUEORBIT_DRAW_BINOMIAL = 3,             /* int64_t trials, probability: to int64_t */
    TRUEORBIT_DRAW_NORMAL = 4,               /* mean, sigma: to doubles */
    TRUEORBIT_DRAW_EXPONENTIAL = 5,          /* scale: to doubles */
    TRUEORBIT_DRAW_LOGNORMAL = 6,            /* mean, sigma: to doubles */
    TRUEORBIT_DRAW_GAMMA = 7,                /* shape, scale: to doubles */
    TRUEORBIT_DRAW_BETA = 8,                 /* a, b: to doubles */
    TRUEORBIT_DRAW_CHOICE = 9,               /* all the weights: to int64_t */
    TRUEORBIT_DRAW_MULTIVARIATE_NORMAL = 10, /* the mean, the covariance: to vectors of doubles */
    TRUEORBIT_DRAW_SHUFFLE = 11,             /* none: items of any size */
    TRUEORBIT_DRAW_DISTINCT = 12             /* one int64_t n: to int64_t */
};

/* Any of those, into `count` items of `size` bytes each. `a` and `b` are the parameters, and one
 * that is not needed is ignored. Up to the beta, each has one value, or one for each item. */
trueorbit_status trueorbit_draw(trueorbit_rng *rng, int distribution, const void *a, size_t a_count,
                                const void *b, size_t b_count, void *out, size_t size,
                                size_t count);

#ifdef __cplusplus
}
#endif

#endif
