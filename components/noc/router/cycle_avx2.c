/* The cycle with AVX2. This file alone is compiled for it, and is called only where the host has it. */
#include <immintrin.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,bmi,bmi2,popcnt"))), apply_to = function)
#else
#pragma GCC target("avx2,bmi,bmi2,popcnt")
#endif

#define VECTOR_BYTES 32
#define top_bits(vector) ((uint32_t)_mm256_movemask_epi8((__m256i)(vector)))
#include "components/noc/router/switch_vector.h"

#include "components/noc/router/cycle.h"

void noc_cycle_avx2(noc_patch *patch, weft_cycles now)
{
    run_cycle(patch, now, 3);
}

#ifdef __clang__
#pragma clang attribute pop
#endif
