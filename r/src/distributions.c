/* The library's distributions. R has no 64-bit integers, so they come and go as doubles. */
#include <limits.h>
#include <string.h>

#include "package.h"

/* Which of the parameters and the values are `int64_t`. */
enum { WHOLE_A = 1, WHOLE_B = 2, WHOLE_VALUES = 4 };

static const struct {
    const char *name;
    int code, wholes;
} distributions[] = {
    {"uniform", TRUEORBIT_DRAW_UNIFORM, 0},
    {"integers", TRUEORBIT_DRAW_INTEGERS, WHOLE_A | WHOLE_B | WHOLE_VALUES},
    {"poisson", TRUEORBIT_DRAW_POISSON, WHOLE_VALUES},
    {"binomial", TRUEORBIT_DRAW_BINOMIAL, WHOLE_A | WHOLE_VALUES},
    {"lognormal", TRUEORBIT_DRAW_LOGNORMAL, 0},
    {"gamma", TRUEORBIT_DRAW_GAMMA, 0},
    {"beta", TRUEORBIT_DRAW_BETA, 0},
    {"choice", TRUEORBIT_DRAW_CHOICE, WHOLE_VALUES},
    {"multivariate_normal", TRUEORBIT_DRAW_MULTIVARIATE_NORMAL, 0},
    {"distinct", TRUEORBIT_DRAW_DISTINCT, WHOLE_A | WHOLE_VALUES},
};

static size_t index_of(const char *name) {
    for (size_t i = 0; i < sizeof distributions / sizeof *distributions; i++)
        if (strcmp(distributions[i].name, name) == 0) return i;
    Rf_error("no distribution is named %s", name);
}

static const void *parameter(SEXP numbers, int is_whole) {
    const double *given = REAL(numbers);
    const size_t count = (size_t)XLENGTH(numbers);
    if (!is_whole) return given;
    int64_t *wholes = (int64_t *)R_alloc(count, sizeof *wholes);
    for (size_t i = 0; i < count; i++) wholes[i] = (int64_t)given[i];
    return wholes;
}

/* From the bits of `int64_t`s to integers if all fit, as in rpois, and else to doubles. */
static SEXP from_wholes(SEXP values, int64_t first_index) {
    double *numbers = REAL(values);
    int all_fit = 1;
    for (R_xlen_t i = 0, count = XLENGTH(values); i < count; i++) {
        int64_t whole = 0;
        memcpy(&whole, &numbers[i], sizeof whole);
        whole += first_index;
        all_fit &= -INT_MAX <= whole && whole <= INT_MAX;
        numbers[i] = (double)whole;
    }
    return all_fit ? Rf_coerceVector(values, INTSXP) : values;
}

SEXP draw_values(SEXP distribution, SEXP a, SEXP b, SEXP count) {
    const size_t index = index_of(CHAR(STRING_ELT(distribution, 0)));
    const int code = distributions[index].code, wholes = distributions[index].wholes;
    const R_xlen_t width = code == TRUEORBIT_DRAW_MULTIVARIATE_NORMAL ? XLENGTH(a) : 1;
    const double items = Rf_asReal(count);
    if (items * (double)width > (double)R_XLEN_T_MAX)
        check_with(TRUEORBIT_INVALID, "that is more values than a vector holds: draw fewer");

    SEXP values = PROTECT(Rf_allocVector(REALSXP, (R_xlen_t)items * width));
    const void *first = parameter(a, wholes & WHOLE_A), *second = parameter(b, wholes & WHOLE_B);
    check(trueorbit_draw(borrow_generator(), code, first, (size_t)XLENGTH(a), second,
                         (size_t)XLENGTH(b), REAL(values), (size_t)width * sizeof(double),
                         (size_t)items));
    return_generator();
    const int are_indices = code == TRUEORBIT_DRAW_CHOICE || code == TRUEORBIT_DRAW_DISTINCT;
    if (wholes & WHOLE_VALUES) values = from_wholes(values, are_indices ? 1 : 0);
    UNPROTECT(1);
    return values;
}
