/* A library that was built with TRUEORBIT_CLIENT=OFF. */
#include "support.h"

int main(void) {
    char family[TRUEORBIT_FAMILY_SIZE];
    trueorbit_rng *rng = NULL;
    uint32_t word = 0;
    FAILS(trueorbit_job(NULL, "pi", family), TRUEORBIT_UNSUPPORTED, "trueorbit job NAME");
    OK(trueorbit_resume(CHAIN "@126", &rng));
    OK(trueorbit_fill_words(rng, &word, 1));
    CHECK(word == 0x9ab5466f);
    trueorbit_free(rng);
    return 0;
}
