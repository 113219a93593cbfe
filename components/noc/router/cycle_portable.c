/* The cycle with 16-byte vectors, which the compiler maps to whatever the host has. */
#include <stdint.h>

#define VECTOR_BYTES 16
typedef uint8_t sixteen_bytes __attribute__((vector_size(VECTOR_BYTES)));

static inline uint64_t top_bits(sixteen_bytes vector)
{
    typedef uint64_t two_words __attribute__((vector_size(VECTOR_BYTES)));
    const sixteen_bytes weights = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    const two_words halves = (two_words)(vector & weights);
    const uint64_t adder = UINT64_C(0x0101010101010101);
    return halves[0] * adder >> 56 | halves[1] * adder >> 56 << 8;
}

#include "components/noc/router/switch_vector.h"

#include "components/noc/router/cycle.h"

void noc_cycle_portable(noc_patch *patch, weft_cycles now)
{
    run_cycle(patch, now, 3);
}
