/* Values of `.Random.seed`, and what becomes of one as it is read or written. See R/seed.R. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "package.h"

/* The first element is the sum of the uniform's kind, the normal's and that of `sample`. */
enum { NORMAL = 100, SAMPLE = 10000 };
enum { OUR_KINDS = USER_UNIF + NORMAL * USER_NORM + SAMPLE * REJECTION };

/* Whether the seed that is held is the parent process's. */
static int is_inherited;

static void inherit(void) { is_inherited = 1; }

void notice_forks(void) { pthread_atfork(NULL, NULL, inherit); }

int is_watched;

void keep_watch(void) {
    if (!R_existsVarInFrame(R_GlobalEnv, R_SeedsSymbol)) return;
    if (!R_BindingIsActive(R_SeedsSymbol, R_GlobalEnv)) call_r("watch_seed");
    is_watched = 1;
}

static int kinds_of(SEXP value) {
    return TYPEOF(value) == INTSXP && XLENGTH(value) > 0 ? INTEGER(value)[0] : NA_INTEGER;
}

task_seed *seed_in(SEXP value) {
    if (kinds_of(value) % NORMAL != USER_UNIF || XLENGTH(value) != 1 + SEED_LENGTH) return NULL;
    task_seed *seed = (task_seed *)(INTEGER(value) + 1);
    return seed->stream.version == SEED_VERSION ? seed : NULL;
}

SEXP is_task_seed(SEXP value) { return Rf_ScalarLogical(seed_in(value) != NULL); }

SEXP seed_of_task(SEXP family, SEXP task) {
    const uint64_t number = (uint64_t)Rf_asReal(task);
    trueorbit_rng *rng = NULL;
    char id[TRUEORBIT_ID_SIZE];
    check(trueorbit_chain(CHAR(STRING_ELT(family, 0)), number, &rng));
    const trueorbit_status status = trueorbit_id(rng, id);
    trueorbit_free(rng);
    check(status);

    /* The id has the family in its plain form, however it was typed. */
    task_seed seed = {.stream.version = SEED_VERSION};
    const char *digits = strchr(id, '-') + 1;
    for (size_t part = 0; part < 3; part++) {
        char hex[9] = {0};
        memcpy(hex, digits + 8 * part, 8);
        seed.stream.family[part] = (uint32_t)strtoul(hex, NULL, 16);
    }
    split(number, seed.stream.task);

    SEXP value = Rf_allocVector(INTSXP, 1 + SEED_LENGTH);
    INTEGER(value)[0] = OUR_KINDS;
    memcpy(INTEGER(value) + 1, &seed, sizeof seed);
    return value;
}

/* Were it not shared, R from 4.3 on would write to the vector itself, past the binding. */
static SEXP shared(SEXP value) {
    MARK_NOT_MUTABLE(value);
    return value;
}

SEXP seed_to_read(SEXP held) {
    if (is_inherited) {
        held = Rf_duplicate(held);
        task_seed *seed = seed_in(held);
        if (seed) split(NO_TASK, seed->stream.task);
    }
    is_inherited = 0;
    return shared(held);
}

SEXP seed_to_hold(SEXP value, SEXP held) {
    const int kinds = kinds_of(value);
    double drawn = 0;
    if (kinds % NORMAL == USER_UNIF) {
        if ((seed_in(value) || seed_in(held)) && !is_in_force(&drawn)) call_r("refuse_rivals");
    } else if (kinds % SAMPLE / NORMAL == USER_NORM && Rf_asLogical(call_r("owns_normal"))) {
        value = Rf_duplicate(value);
        INTEGER(value)[0] += NORMAL * (INVERSION - USER_NORM);
    }
    is_inherited = is_watched = 0;
    return shared(value);
}
