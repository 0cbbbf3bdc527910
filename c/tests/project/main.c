#include <trueorbit.h>

int main(void) {
    trueorbit_rng *rng = NULL;
    uint32_t word = 0;
    trueorbit_resume("chain1-c487b7a416fb68039b8b431d-17@126", &rng);
    trueorbit_fill_words(rng, &word, 1);
    trueorbit_free(rng);
    return word != 0x9ab5466f;
}
