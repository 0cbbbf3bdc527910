/* A generator as plain data, for hosts that copy bytes and call no destructor. The GSL generator
 * and the Fortran module are built on it. Other programs want trueorbit.h alone.
 *
 * A state may be copied, sent and saved as it is, and every later release reads it. It holds a few
 * hundred words, and the library keeps each thread's latest orbits to compute more from. */
#ifndef TRUEORBIT_STATE_H
#define TRUEORBIT_STATE_H

#include "trueorbit.h"

#ifdef __cplusplus
extern "C" {
#endif

/* One that is all zeros has no stream, and using it is TRUEORBIT_INVALID. */
typedef struct trueorbit_state {
    uint64_t opaque[264];
} trueorbit_state;

/* What to fill an array with: uint32_t, then four kinds of double, then four of float. */
enum {
    TRUEORBIT_WORDS = 0,
    TRUEORBIT_UNIFORM = 1,
    TRUEORBIT_OPEN_UNIFORM = 2,
    TRUEORBIT_NORMAL = 3,
    TRUEORBIT_EXPONENTIAL = 4,
    TRUEORBIT_UNIFORM_F32 = 5,
    TRUEORBIT_OPEN_UNIFORM_F32 = 6,
    TRUEORBIT_NORMAL_F32 = 7,
    TRUEORBIT_EXPONENTIAL_F32 = 8
};

/* Stream, position and settings, from a generator and to a new one. For what has no function
 * here: load a generator, use it, store it and free it. */
trueorbit_status trueorbit_state_store(trueorbit_state *state, const trueorbit_rng *rng);
trueorbit_status trueorbit_state_load(const trueorbit_state *state, trueorbit_rng **rng);

/* Moves to the start of another task of the same family, with the same layout and settings. */
trueorbit_status trueorbit_state_set_task(trueorbit_state *state, uint64_t task);

/* As the draws of trueorbit.h, with the same values. Here `n` is below 2^63. */
trueorbit_status trueorbit_state_fill(trueorbit_state *state, int kind, void *out, size_t count);
trueorbit_status trueorbit_state_below(trueorbit_state *state, uint64_t n, uint64_t *out);
trueorbit_status trueorbit_state_draw(trueorbit_state *state, int distribution, const void *a,
                                      size_t a_count, const void *b, size_t b_count, void *out,
                                      size_t size, size_t count);

#ifdef __cplusplus
}
#endif

#endif
