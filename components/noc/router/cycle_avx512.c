/* The cycle with AVX-512. This file alone is compiled for it, and is called only where the host has it. */
#include <immintrin.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512bw,avx2,bmi,bmi2,popcnt"))), apply_to = function)
#else
#pragma GCC target("avx512bw,avx2,bmi,bmi2,popcnt")
#endif

#define VECTOR_BYTES 64
#define top_bits(vector) (_mm512_movepi8_mask((__m512i)(vector)))
#include "components/noc/router/switch_vector.h"

#include "components/noc/router/cycle.h"

void noc_cycle_avx512(noc_patch *patch, weft_cycles now)
{
    run_cycle(patch, now, 3);
}

#ifdef __clang__
#pragma clang attribute pop
#endif
