/* trueorbit as a GSL generator. It is all in this header, so the library itself links no GSL.
 *
 * gsl_rng_get gives a word, and gsl_rng_uniform the uniform double of two. gsl_rng_set(r, task)
 * moves to the start of that task of the same family. Failures go to GSL's error handler. */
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
    char id[TRUEORBIT_ID_SIZE + 20]; /* with room for any task */
    trueorbit_rng *rng = NULL;
    /* gsl_rng_alloc seeds a state of zeros, which has no family yet. */
    if (((trueorbit_state *)state)->opaque[0] == 0) {
        return;
    }
    trueorbit_status status = trueorbit_state_load((trueorbit_state *)state, &rng);
    if (status == TRUEORBIT_OK) {
        status = trueorbit_id(rng, id);
    }
    trueorbit_free(rng);
    if (status == TRUEORBIT_OK) {
        (void)snprintf(strrchr(id, '-') + 1, 21, "%lu", task);
        status = trueorbit_gsl_open_(state, id);
    }
    if (status != TRUEORBIT_OK) {
        trueorbit_gsl_report_();
    }
}

/* A draw has no status, and no number would be true, so the program ends if the handler returns. */
static inline void trueorbit_gsl_draw_(void *state, int kind, void *out) {
    if (trueorbit_state_fill((trueorbit_state *)state, kind, out, 1) != TRUEORBIT_OK) {
        trueorbit_gsl_report_();
        (void)fprintf(stderr, "trueorbit: %s\n", trueorbit_last_error());
        abort();
    }
}

static inline unsigned long trueorbit_gsl_get_(void *state) {
    uint32_t word = 0;
    trueorbit_gsl_draw_(state, TRUEORBIT_WORDS, &word);
    return word;
}

static inline double trueorbit_gsl_get_double_(void *state) {
    double uniform = 0;
    trueorbit_gsl_draw_(state, TRUEORBIT_UNIFORM, &uniform);
    return uniform;
}

/* Weak, so that all of a program's files share one: gsl_rng_memcpy compares its address. */
extern const gsl_rng_type trueorbit_gsl_type_ __attribute__((weak));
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
