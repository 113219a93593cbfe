/* The floating-point computations, for the plain hart and the threaded interpreter alike. */
#ifndef WEFT_RISCV_ISA_FLOATING_H
#define WEFT_RISCV_ISA_FLOATING_H

#include "components/riscv/fpu/fpu.h"
#include "components/riscv/isa/hart.h"

enum { RISCV_DYNAMIC_ROUNDING = 7 };

/* Above FPU_NEAREST_AWAY if the instruction is illegal. */
static inline uint32_t riscv_rounding(const riscv_hart *hart, uint32_t bits)
{
    const uint32_t mode = riscv_field(bits, 12, 3);
    return mode == RISCV_DYNAMIC_ROUNDING ? hart->frm : mode;
}

/* Whether it is a CSR instruction that uses `fflags`, or only reads `frm` or `fcsr`. Compilers put two around each
 * quiet comparison, and so before each square root. */
static inline bool riscv_uses_only_flags(uint32_t bits)
{
    enum { SYSTEM = 0x73, SWAP = 1, FFLAGS = 1, FRM, FCSR };
    const uint32_t number = bits >> 20, action = riscv_field(bits, 12, 2);
    const bool writes = action == SWAP || riscv_field(bits, 15, 5);
    return riscv_field(bits, 0, 7) == SYSTEM && action &&
           (number == FFLAGS || (!writes && (number == FRM || number == FCSR)));
}

/* riscv_float_NAME() gives rd from the instruction's bits, rs1 and rs2. */
#define RISCV_FLOAT_FUNCTION(name, rv64, rv32, format, cost, exists, meaning)                                          \
    static inline uint64_t riscv_float_##name(riscv_hart *hart, uint32_t bits, uint64_t a,                             \
                                              __attribute__((unused)) uint64_t b)                                      \
    {                                                                                                                  \
        __attribute__((unused)) const fpu_format f = (fpu_format)riscv_field(bits, 25, 1);                             \
        __attribute__((unused)) const fpu_rounding rm = (fpu_rounding)riscv_rounding(hart, bits);                      \
        __attribute__((unused)) const uint32_t variant = riscv_field(bits, 12, 3), kind = riscv_field(bits, 20, 5);    \
        __attribute__((unused)) const uint64_t c = hart->registers[RISCV_F0 + (bits >> 27)];                           \
        __attribute__((unused)) uint32_t *flags = &hart->fflags;                                                       \
        return (uint64_t)(meaning);                                                                                    \
    }
RISCV_FLOATS(RISCV_FLOAT_FUNCTION)
#undef RISCV_FLOAT_FUNCTION

#endif
