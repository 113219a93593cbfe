/* The floating-point computations, for the plain hart and the threaded interpreter alike. */
#ifndef COMPONENTS_CPU_FLOATING_H
#define COMPONENTS_CPU_FLOATING_H

#include "components/cpu/hart.h"
#include "components/fpu/fpu.h"

enum { RISCV_DYNAMIC_ROUNDING = 7 };

/* Above FPU_NEAREST_AWAY if the instruction is illegal. */
static inline uint32_t riscv_rounding(const riscv_hart *hart, uint32_t bits)
{
    const uint32_t mode = riscv_field(bits, 12, 3);
    return mode == RISCV_DYNAMIC_ROUNDING ? hart->frm : mode;
}

#define RISCV_FLOAT_CASE(name, rv64, rv32, format, unit, exists, meaning)                                              \
    case RISCV_##name:                                                                                                 \
        return (uint64_t)(meaning);

/* Inlined, so that a constant `operation` leaves one call. */
static inline __attribute__((always_inline)) uint64_t riscv_compute_float(riscv_hart *hart, uint32_t operation,
                                                                          uint32_t bits, uint64_t a, uint64_t b)
{
    const fpu_format f = (fpu_format)riscv_field(bits, 25, 1);
    const fpu_rounding rm = (fpu_rounding)riscv_rounding(hart, bits);
    const uint32_t variant = riscv_field(bits, 12, 3), kind = riscv_field(bits, 20, 5);
    const uint64_t c = hart->registers[RISCV_F0 + (bits >> 27)];
    uint32_t *flags = &hart->fflags;
    switch (operation) {
        RISCV_FLOATS(RISCV_FLOAT_CASE)
    default:
        return 0;
    }
}

#undef RISCV_FLOAT_CASE

#endif
