/* This CPU's peak rate of 512-bit IFMA instructions, in millions a second.
 *
 *   cc -O2 -march=native multiplier.c -o multiplier
 */
#include <stdio.h>
#include <time.h>

#ifndef __AVX512IFMA__
#error "this CPU has no IFMA"
#endif

enum { SUMS = 15, ROUNDS = 30000000 };

int main(void) {
    clock_t start = clock();
    /* Enough independent sums to hide the multiplier's latency. In assembly, so none is spilled. */
    for (long round = 0; round < ROUNDS; round++)
        __asm__ volatile(".irp sum,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15\n"
                         "vpmadd52luq %%zmm0, %%zmm0, %%zmm\\sum\n"
                         ".endr" ::
                             : "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", "xmm8",
                               "xmm9", "xmm10", "xmm11", "xmm12", "xmm13", "xmm14", "xmm15");
    double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
    fprintf(stderr, "%.0f million a second\n", (double)SUMS * ROUNDS / seconds / 1e6);
    return 0;
}
