// A second file that includes the header, and in the other language.
#include <trueorbit_gsl.h>

extern "C" gsl_rng *alloc_elsewhere(const char *id) { return trueorbit_gsl_alloc(id); }
