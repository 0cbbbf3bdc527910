/* Calls between R and C: the entry points, conditions, and taking a job. */
#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

#include "package.h"

static SEXP in_namespace(SEXP call) {
    PROTECT(call);
    SEXP name = PROTECT(Rf_mkString("trueorbit"));
    SEXP result = Rf_eval(call, PROTECT(R_FindNamespace(name)));
    UNPROTECT(3);
    return result;
}

SEXP call_r(const char *function) { return in_namespace(Rf_lang1(Rf_install(function))); }

void check_with(trueorbit_status status, const char *message) {
    if (status == TRUEORBIT_OK) return;
    SEXP text = PROTECT(Rf_ScalarString(Rf_mkCharCE(message, CE_UTF8)));
    SEXP code = PROTECT(Rf_ScalarInteger(status));
    in_namespace(Rf_lang3(Rf_install("fail"), text, code));
    UNPROTECT(2);
}

void check(trueorbit_status status) { check_with(status, trueorbit_last_error()); }

static const char *text_or_null(SEXP text) {
    return Rf_isNull(text) ? NULL : CHAR(STRING_ELT(text, 0));
}

SEXP take_job(SEXP name, SEXP server, SEXP token, SEXP ca, SEXP deadline, SEXP must_exist) {
    char family[TRUEORBIT_FAMILY_SIZE];
    check(trueorbit_job_with(text_or_null(server), text_or_null(token), text_or_null(ca),
                             Rf_isNull(deadline) ? NULL : REAL(deadline), text_or_null(name),
                             Rf_asLogical(must_exist), family));
    return Rf_mkString(family);
}

/* By way of the one type of function that compilers let any other be cast to. */
#define ADDRESS(function) ((DL_FUNC)(void (*)(void))(function))
#define CALL(function, arguments) {#function, ADDRESS(function), arguments}
#define HOOK(function, arguments) {#function, ADDRESS(function), arguments, NULL}

attribute_visible void R_init_trueorbit(DllInfo *dll) {
    static const R_CMethodDef hooks[] = {
        HOOK(user_unif_rand, 0),
        HOOK(user_norm_rand, 0),
        HOOK(user_unif_init, 1),
        HOOK(user_unif_nseed, 0),
        HOOK(user_unif_seedloc, 0),
        {NULL, NULL, 0, NULL},
    };
    static const R_CallMethodDef calls[] = {
        CALL(take_job, 6),
        CALL(draw_values, 4),
        CALL(is_task_seed, 1),
        CALL(seed_of_task, 2),
        CALL(seed_to_read, 1),
        CALL(seed_to_hold, 2),
        {NULL, NULL, 0},
    };
    R_registerRoutines(dll, hooks, calls, NULL, NULL);
    R_useDynamicSymbols(dll, FALSE);
    notice_forks();
}
