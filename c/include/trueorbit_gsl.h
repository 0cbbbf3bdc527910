/* trueorbit as a GSL generator. It is all in this header, so the library itself links no GSL.
 *
 * gsl_rng_get gives a word, and gsl_rng_uniform the uniform double of two. gsl_rng_set(r, task)
 * moves to the start of that task of the same family. Failures go to GSL's error handler.
 * After a task out of range, a draw ends the program until the generator is set again. */
#ifndef TRUEORBIT_GSL_H
#define TRUEORBIT_GSL_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <gsl/gsl_errno.h>
#include <gsl/gsl_rng.h>

#include "trueorbit_state.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Names that end in an underscore are private. */

/* Places in a state. The field of what is held has the next word's index in bits 0 to 15, and the
 * number of words in bits 32 to 47. */
enum {
    TRUEORBIT_GSL_VERSION_ = 0,
    TRUEORBIT_GSL_TASK_ = 4,
    TRUEORBIT_GSL_POSITION_ = 5,
    TRUEORBIT_GSL_HELD_ = 7,
    TRUEORBIT_GSL_WORDS_ = 8,
    TRUEORBIT_GSL_MOST_HELD_ = 512
};

static inline void trueorbit_gsl_report_(void) {
    gsl_error(trueorbit_last_error(), __FILE__, __LINE__, GSL_EINVAL);
}

static inline trueorbit_status trueorbit_gsl_open_(void *state, const char *text) {
    trueorbit_rng *rng = NULL;
    trueorbit_status status = text != NULL && strchr(text, '@') != NULL
                                  ? trueorbit_resume(text, &rng)
                                  : trueorbit_open(text, &rng);
    if (status == TRUEORBIT_OK) {
        status = trueorbit_state_store((trueorbit_state *)state, rng);
    }
    trueorbit_free(rng);
    return status;
}

static inline void trueorbit_gsl_set_(void *state, unsigned long task) {
    uint64_t *fields = ((trueorbit_state *)state)->opaque;
    /* gsl_rng_alloc seeds a state of zeros, which has no family yet. */
    if (fields[TRUEORBIT_GSL_VERSION_] != 0 &&
        trueorbit_state_set_task((trueorbit_state *)state, task) != TRUEORBIT_OK) {
        /* The handler may be off, and workers that stayed on one stream would share its numbers.
         * With this task and no words, every draw fails. An empty one gives the message. */
        fields[TRUEORBIT_GSL_TASK_] = task;
        fields[TRUEORBIT_GSL_HELD_] = 0;
        (void)trueorbit_state_fill((trueorbit_state *)state, TRUEORBIT_WORDS, NULL, 0);
        trueorbit_gsl_report_();
    }
}

/* A draw has no status, and no number would be true, so the program ends if the handler returns. */
#ifdef __GNUC__
__attribute__((cold))
#endif
static inline uint64_t trueorbit_gsl_compute_(void *state, size_t count) {
    uint32_t words[2] = {0, 0};
    if (trueorbit_state_fill((trueorbit_state *)state, TRUEORBIT_WORDS, words, count) !=
        TRUEORBIT_OK) {
        trueorbit_gsl_report_();
        (void)fprintf(stderr, "trueorbit: %s\n", trueorbit_last_error());
        if (((trueorbit_state *)state)->opaque[TRUEORBIT_GSL_TASK_] >> 48 != 0) {
            (void)fputs("trueorbit: that task was the seed given to gsl_rng_set\n", stderr);
        }
        abort();
    }
    return (uint64_t)words[1] << 32 | words[0];
}

/* One word or two, the first in the low half. Those that the state holds need no call. */
static inline uint64_t trueorbit_gsl_words_(void *state, size_t count) {
    uint64_t *fields = ((trueorbit_state *)state)->opaque;
    const uint64_t next = fields[TRUEORBIT_GSL_HELD_] & 0xffff;
    const uint64_t filled = fields[TRUEORBIT_GSL_HELD_] >> 32 & 0xffff;
    uint64_t words = 0;
    if (next + count > filled || filled > TRUEORBIT_GSL_MOST_HELD_ ||
        memcmp(&fields[TRUEORBIT_GSL_VERSION_], "trorbit1", sizeof *fields) != 0) {
        return trueorbit_gsl_compute_(state, count);
    }
    memcpy(&words, (const char *)&fields[TRUEORBIT_GSL_WORDS_] + 4 * next, 4 * count);
    fields[TRUEORBIT_GSL_HELD_] += count;
    fields[TRUEORBIT_GSL_POSITION_] += count;
    return words;
}

static inline unsigned long trueorbit_gsl_get_(void *state) {
    return trueorbit_gsl_words_(state, 1);
}

/* Each step is exact, so no flag or mode can change it. */
static inline double trueorbit_gsl_get_double_(void *state) {
    return (double)(int64_t)(trueorbit_gsl_words_(state, 2) >> 11) / (double)(INT64_C(1) << 53);
}

/* One for all of a program's files and libraries, as gsl_rng_memcpy compares its address. */
#ifdef _WIN32
extern __declspec(selectany) const gsl_rng_type trueorbit_gsl_type_;
#else
extern const gsl_rng_type trueorbit_gsl_type_ __attribute__((weak, visibility("default")));
#endif
/* NOLINTNEXTLINE(misc-definitions-in-headers) */
const gsl_rng_type trueorbit_gsl_type_ = {
    "trueorbit",        0xffffffffUL,       0, sizeof(trueorbit_state),
    trueorbit_gsl_set_, trueorbit_gsl_get_, trueorbit_gsl_get_double_};

/* A generator for a stream's id or a checkpoint, to be freed by gsl_rng_free. On a failure it
 * calls the error handler, and gives null if that returns. */
static inline gsl_rng *trueorbit_gsl_alloc(const char *id) {
    gsl_rng *r = gsl_rng_alloc(&trueorbit_gsl_type_);
    if (r != NULL && trueorbit_gsl_open_(r->state, id) != TRUEORBIT_OK) {
        gsl_rng_free(r);
        trueorbit_gsl_report_();
        return NULL;
    }
    return r;
}

#ifdef __cplusplus
}
#endif

#endif
