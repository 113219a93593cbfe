/* The one list of RISC-V instructions. Decoding, the plain hart and the threaded interpreter all expand it.
 *
 * A row holds a name, the encoding on RV64 and on RV32 (0 for none), a format, and the meaning. RV32 keeps its
 * registers sign-extended to 64 bits, so that its `add` is RV64's `addw`, and no meaning asks for the width.
 * Compressed instructions are expanded first. */
#ifndef WEFT_RISCV_ISA_INSTRUCTIONS_H
#define WEFT_RISCV_ISA_INSTRUCTIONS_H

#include "components/riscv/isa/arithmetic.h"

/* clang-format off */

/* rd = meaning. `a` is rs1; `b` is rs2 in format R, and otherwise the immediate. */
#define RISCV_COMPUTATIONS(X)                                                                        \
    X(LUI,    0x00000037, 0x00000037, U, ALU,      b)                                                \
    X(ADDI,   0x00000013, 0,          I, ALU,      a + b)                                            \
    X(ADDIW,  0x0000001b, 0x00000013, I, ALU,      riscv_word(a + b))                                \
    X(SLTI,   0x00002013, 0x00002013, I, ALU,      (int64_t)a < (int64_t)b)                          \
    X(SLTIU,  0x00003013, 0x00003013, I, ALU,      a < b)                                            \
    X(XORI,   0x00004013, 0x00004013, I, ALU,      a ^ b)                                            \
    X(ORI,    0x00006013, 0x00006013, I, ALU,      a | b)                                            \
    X(ANDI,   0x00007013, 0x00007013, I, ALU,      a & b)                                            \
    X(SLLI,   0x00001013, 0,          I, ALU,      a << (b & 63))                                    \
    X(SRLI,   0x00005013, 0,          I, ALU,      a >> (b & 63))                                    \
    X(SRAI,   0x40005013, 0,          I, ALU,      (int64_t)a >> (b & 63))                           \
    X(SLLIW,  0x0000101b, 0x00001013, I, ALU,      riscv_word((uint32_t)a << (b & 31)))              \
    X(SRLIW,  0x0000501b, 0x00005013, I, ALU,      riscv_word((uint32_t)a >> (b & 31)))              \
    X(SRAIW,  0x4000501b, 0x40005013, I, ALU,      (int32_t)a >> (b & 31))                           \
    X(ADD,    0x00000033, 0,          R, ALU,      a + b)                                            \
    X(SUB,    0x40000033, 0,          R, ALU,      a - b)                                            \
    X(ADDW,   0x0000003b, 0x00000033, R, ALU,      riscv_word(a + b))                                \
    X(SUBW,   0x4000003b, 0x40000033, R, ALU,      riscv_word(a - b))                                \
    X(SLT,    0x00002033, 0x00002033, R, ALU,      (int64_t)a < (int64_t)b)                          \
    X(SLTU,   0x00003033, 0x00003033, R, ALU,      a < b)                                            \
    X(XOR,    0x00004033, 0x00004033, R, ALU,      a ^ b)                                            \
    X(OR,     0x00006033, 0x00006033, R, ALU,      a | b)                                            \
    X(AND,    0x00007033, 0x00007033, R, ALU,      a & b)                                            \
    X(SLL,    0x00001033, 0,          R, ALU,      a << (b & 63))                                    \
    X(SRL,    0x00005033, 0,          R, ALU,      a >> (b & 63))                                    \
    X(SRA,    0x40005033, 0,          R, ALU,      (int64_t)a >> (b & 63))                           \
    X(SLLW,   0x0000103b, 0x00001033, R, ALU,      riscv_word((uint32_t)a << (b & 31)))              \
    X(SRLW,   0x0000503b, 0x00005033, R, ALU,      riscv_word((uint32_t)a >> (b & 31)))              \
    X(SRAW,   0x4000503b, 0x40005033, R, ALU,      (int32_t)a >> (b & 31))                           \
    X(MUL,    0x02000033, 0,          R, MULTIPLY, a * b)                                            \
    X(MULW,   0x0200003b, 0x02000033, R, MULTIPLY, riscv_word(a * b))                                \
    X(MULH,   0x02001033, 0,          R, MULTIPLY, (riscv_wide)(int64_t)a * (int64_t)b >> 64)        \
    X(MULHSU, 0x02002033, 0,          R, MULTIPLY, (riscv_wide)(int64_t)a * b >> 64)                 \
    X(MULHU,  0x02003033, 0,          R, MULTIPLY, (riscv_unsigned_wide)a * b >> 64)                 \
    X(MULHW,  0,          0x02001033, R, MULTIPLY, riscv_word(a * b >> 32))                          \
    X(MULHSUW, 0,         0x02002033, R, MULTIPLY, riscv_word(a * (uint32_t)b >> 32))                \
    X(MULHUW, 0,          0x02003033, R, MULTIPLY, riscv_word((a & UINT32_MAX) * (uint32_t)b >> 32)) \
    X(DIV,    0x02004033, 0,          R, DIVIDE,   riscv_quotient(a, b))                             \
    X(DIVU,   0x02005033, 0,          R, DIVIDE,   b ? a / b : UINT64_MAX)                           \
    X(REM,    0x02006033, 0,          R, DIVIDE,   a - riscv_quotient(a, b) * b)                     \
    X(REMU,   0x02007033, 0,          R, DIVIDE,   b ? a % b : a)                                    \
    X(DIVW,   0x0200403b, 0x02004033, R, DIVIDE,   riscv_word(riscv_word_quotient(a, b)))            \
    X(DIVUW,  0x0200503b, 0x02005033, R, DIVIDE,   riscv_word(riscv_unsigned_quotient(a, b)))        \
    X(REMW,   0x0200603b, 0x02006033, R, DIVIDE,   riscv_word(a - riscv_word_quotient(a, b) * b))    \
    X(REMUW,  0x0200703b, 0x02007033, R, DIVIDE,   riscv_word(a - riscv_unsigned_quotient(a, b) * b)) \
    RISCV_BIT_COMPUTATIONS(X)

/* Zba, Zbb, Zbs and Zicond, in that order. */
#define RISCV_BIT_COMPUTATIONS(X)                                                            \
    X(ADDUW,    0x0800003b, 0,          R, ALU, (uint32_t)a + b)                             \
    X(SH1ADD,   0x20002033, 0,          R, ALU, (a << 1) + b)                                \
    X(SH1ADDW,  0,          0x20002033, R, ALU, riscv_word((a << 1) + b))                    \
    X(SH1ADDUW, 0x2000203b, 0,          R, ALU, ((a & UINT32_MAX) << 1) + b)                 \
    X(SH2ADD,   0x20004033, 0,          R, ALU, (a << 2) + b)                                \
    X(SH2ADDW,  0,          0x20004033, R, ALU, riscv_word((a << 2) + b))                    \
    X(SH2ADDUW, 0x2000403b, 0,          R, ALU, ((a & UINT32_MAX) << 2) + b)                 \
    X(SH3ADD,   0x20006033, 0,          R, ALU, (a << 3) + b)                                \
    X(SH3ADDW,  0,          0x20006033, R, ALU, riscv_word((a << 3) + b))                    \
    X(SH3ADDUW, 0x2000603b, 0,          R, ALU, ((a & UINT32_MAX) << 3) + b)                 \
    X(SLLIUW,   0x0800101b, 0,          I, ALU, (a & UINT32_MAX) << (b & 63))                \
    X(ANDN,     0x40007033, 0x40007033, R, ALU, a & ~b)                                      \
    X(ORN,      0x40006033, 0x40006033, R, ALU, a | ~b)                                      \
    X(XNOR,     0x40004033, 0x40004033, R, ALU, ~(a ^ b))                                    \
    X(CLZ,      0x60001013, 0,          I, ALU, a ? __builtin_clzll(a) : 64)                 \
    X(CLZW,     0x6000101b, 0x60001013, I, ALU, __builtin_clzll(a << 32 | 1U << 31))         \
    X(CTZ,      0x60101013, 0,          I, ALU, a ? __builtin_ctzll(a) : 64)                 \
    X(CTZW,     0x6010101b, 0x60101013, I, ALU, __builtin_ctzll(a | UINT64_C(1) << 32))      \
    X(CPOP,     0x60201013, 0,          I, ALU, __builtin_popcountll(a))                     \
    X(CPOPW,    0x6020101b, 0x60201013, I, ALU, __builtin_popcount((uint32_t)a))             \
    X(MAX,      0x0a006033, 0x0a006033, R, ALU, (int64_t)a < (int64_t)b ? b : a)             \
    X(MAXU,     0x0a007033, 0x0a007033, R, ALU, a < b ? b : a)                               \
    X(MIN,      0x0a004033, 0x0a004033, R, ALU, (int64_t)a < (int64_t)b ? a : b)             \
    X(MINU,     0x0a005033, 0x0a005033, R, ALU, a < b ? a : b)                               \
    X(SEXTB,    0x60401013, 0x60401013, I, ALU, (int8_t)a)                                   \
    X(SEXTH,    0x60501013, 0x60501013, I, ALU, (int16_t)a)                                  \
    X(ZEXTH,    0x0800403b, 0x08004033, R, ALU, (uint16_t)a)                                 \
    X(ROL,      0x60001033, 0,          R, ALU, riscv_rotate(a, 0 - b))                      \
    X(ROLW,     0x6000103b, 0x60001033, R, ALU, riscv_rotate_word(a, 0 - b))                 \
    X(ROR,      0x60005033, 0,          R, ALU, riscv_rotate(a, b))                          \
    X(RORW,     0x6000503b, 0x60005033, R, ALU, riscv_rotate_word(a, b))                     \
    X(RORI,     0x60005013, 0,          I, ALU, riscv_rotate(a, b))                          \
    X(RORIW,    0x6000501b, 0x60005013, I, ALU, riscv_rotate_word(a, b))                     \
    X(ORCB,     0x28705013, 0,          I, ALU, riscv_fill_bytes(a))                         \
    X(ORCBW,    0,          0x28705013, I, ALU, riscv_word(riscv_fill_bytes(a)))             \
    X(REV8,     0x6b805013, 0,          I, ALU, __builtin_bswap64(a))                        \
    X(REV8W,    0,          0x69805013, I, ALU, riscv_word(__builtin_bswap32((uint32_t)a)))  \
    X(BCLR,     0x48001033, 0,          R, ALU, a & ~(UINT64_C(1) << (b & 63)))              \
    X(BCLRW,    0,          0x48001033, R, ALU, riscv_word(a & ~(1U << (b & 31))))           \
    X(BCLRI,    0x48001013, 0,          I, ALU, a & ~(UINT64_C(1) << (b & 63)))              \
    X(BCLRIW,   0,          0x48001013, I, ALU, riscv_word(a & ~(1U << (b & 31))))           \
    X(BEXT,     0x48005033, 0,          R, ALU, a >> (b & 63) & 1)                           \
    X(BEXTW,    0,          0x48005033, R, ALU, a >> (b & 31) & 1)                           \
    X(BEXTI,    0x48005013, 0,          I, ALU, a >> (b & 63) & 1)                           \
    X(BEXTIW,   0,          0x48005013, I, ALU, a >> (b & 31) & 1)                           \
    X(BINV,     0x68001033, 0,          R, ALU, a ^ UINT64_C(1) << (b & 63))                 \
    X(BINVW,    0,          0x68001033, R, ALU, riscv_word(a ^ 1U << (b & 31)))              \
    X(BINVI,    0x68001013, 0,          I, ALU, a ^ UINT64_C(1) << (b & 63))                 \
    X(BINVIW,   0,          0x68001013, I, ALU, riscv_word(a ^ 1U << (b & 31)))              \
    X(BSET,     0x28001033, 0,          R, ALU, a | UINT64_C(1) << (b & 63))                 \
    X(BSETW,    0,          0x28001033, R, ALU, riscv_word(a | 1U << (b & 31)))              \
    X(BSETI,    0x28001013, 0,          I, ALU, a | UINT64_C(1) << (b & 63))                 \
    X(BSETIW,   0,          0x28001013, I, ALU, riscv_word(a | 1U << (b & 31)))              \
    X(CZEROEQZ, 0x0e005033, 0x0e005033, R, ALU, b ? a : 0)                                   \
    X(CZERONEZ, 0x0e007033, 0x0e007033, R, ALU, b ? 0 : a)

/* Taken if the meaning holds for rs1 and rs2. */
#define RISCV_BRANCHES(X)                                      \
    X(BEQ,  0x0063, 0x0063, B, ALU, a == b)                    \
    X(BNE,  0x1063, 0x1063, B, ALU, a != b)                    \
    X(BLT,  0x4063, 0x4063, B, ALU, (int64_t)a < (int64_t)b)   \
    X(BGE,  0x5063, 0x5063, B, ALU, (int64_t)a >= (int64_t)b)  \
    X(BLTU, 0x6063, 0x6063, B, ALU, a < b)                     \
    X(BGEU, 0x7063, 0x7063, B, ALU, a >= b)

/* The size in bytes, then rd from the bytes `a`. */
#define RISCV_LOADS(X)                                         \
    X(LB,  0x0003, 0x0003, I,  ALU, 1, (int8_t)a)              \
    X(LH,  0x1003, 0x1003, I,  ALU, 2, (int16_t)a)             \
    X(LW,  0x2003, 0x2003, I,  ALU, 4, (int32_t)a)             \
    X(LD,  0x3003, 0,      I,  ALU, 8, a)                      \
    X(LBU, 0x4003, 0x4003, I,  ALU, 1, a)                      \
    X(LHU, 0x5003, 0x5003, I,  ALU, 2, a)                      \
    X(LWU, 0x6003, 0,      I,  ALU, 4, a)                      \
    X(FLW, 0x2007, 0x2007, FI, ALU, 4, fpu_box((uint32_t)a))   \
    X(FLD, 0x3007, 0x3007, FI, ALU, 8, a)

#define RISCV_STORES(X)                 \
    X(SB,  0x0023, 0x0023, S,  ALU, 1)  \
    X(SH,  0x1023, 0x1023, S,  ALU, 2)  \
    X(SW,  0x2023, 0x2023, S,  ALU, 4)  \
    X(SD,  0x3023, 0,      S,  ALU, 8)  \
    X(FSW, 0x2027, 0x2027, FS, ALU, 4)  \
    X(FSD, 0x3027, 0x3027, FS, ALU, 8)

/* The request that memory performs. Each row stands for the word and the doubleword. */
#define RISCV_ATOMICS(X)                                                          \
    X(LR,      0x1000202f, 0x1000202f, A, ALU, WEFT_LOAD_RESERVED, WEFT_SWAP)     \
    X(SC,      0x1800202f, 0x1800202f, A, ALU, WEFT_STORE_CONDITIONAL, WEFT_SWAP) \
    X(AMOSWAP, 0x0800202f, 0x0800202f, A, ALU, WEFT_ATOMIC, WEFT_SWAP)            \
    X(AMOADD,  0x0000202f, 0x0000202f, A, ALU, WEFT_ATOMIC, WEFT_ADD)             \
    X(AMOXOR,  0x2000202f, 0x2000202f, A, ALU, WEFT_ATOMIC, WEFT_XOR)             \
    X(AMOAND,  0x6000202f, 0x6000202f, A, ALU, WEFT_ATOMIC, WEFT_AND)             \
    X(AMOOR,   0x4000202f, 0x4000202f, A, ALU, WEFT_ATOMIC, WEFT_OR)              \
    X(AMOMIN,  0x8000202f, 0x8000202f, A, ALU, WEFT_ATOMIC, WEFT_MIN)             \
    X(AMOMAX,  0xa000202f, 0xa000202f, A, ALU, WEFT_ATOMIC, WEFT_MAX)             \
    X(AMOMINU, 0xc000202f, 0xc000202f, A, ALU, WEFT_ATOMIC, WEFT_MIN_UNSIGNED)    \
    X(AMOMAXU, 0xe000202f, 0xe000202f, A, ALU, WEFT_ATOMIC, WEFT_MAX_UNSIGNED)

/* Each row stands for single and double, which `f` tells apart. The format names the registers, rd first, and
 * ends in _RM if funct3 is a rounding mode `rm`. `c` is rs3, `variant` is funct3 and `kind` is the rs2 field.
 * The first expression says whether the encoding exists, and the second is rd. */
#define RISCV_FLOATS(X)                                                                                               \
    X(FMADD,  0x00000043, 0x00000043, FFF_RM, FLOAT, true, fpu_fused(f, FPU_MADD, a, b, c, rm, flags))                \
    X(FMSUB,  0x00000047, 0x00000047, FFF_RM, FLOAT, true, fpu_fused(f, FPU_MSUB, a, b, c, rm, flags))                \
    X(FNMSUB, 0x0000004b, 0x0000004b, FFF_RM, FLOAT, true, fpu_fused(f, FPU_NMSUB, a, b, c, rm, flags))               \
    X(FNMADD, 0x0000004f, 0x0000004f, FFF_RM, FLOAT, true, fpu_fused(f, FPU_NMADD, a, b, c, rm, flags))               \
    X(FADD,   0x00000053, 0x00000053, FFF_RM, FLOAT, true, fpu_add(f, a, b, rm, flags))                               \
    X(FSUB,   0x08000053, 0x08000053, FFF_RM, FLOAT, true, fpu_subtract(f, a, b, rm, flags))                          \
    X(FMUL,   0x10000053, 0x10000053, FFF_RM, FLOAT, true, fpu_multiply(f, a, b, rm, flags))                          \
    X(FDIV,   0x18000053, 0x18000053, FFF_RM, FLOAT_DIVIDE, true, fpu_divide(f, a, b, rm, flags))                     \
    X(FSQRT,  0x58000053, 0x58000053, FFF_RM, FLOAT_DIVIDE, kind == 0, fpu_square_root(f, a, rm, flags))              \
    X(FSGNJ,  0x20000053, 0x20000053, FFF, ALU, variant < 3, fpu_inject_sign(f, (fpu_injection)variant, a, b))        \
    X(FMINMAX, 0x28000053, 0x28000053, FFF, ALU, variant < 2, fpu_min_max(f, variant, a, b, flags))                   \
    X(FCMP,   0xa0000053, 0xa0000053, XFF, ALU, variant < 3, fpu_compare(f, (fpu_relation)variant, a, b, flags))      \
    X(FCVT,   0x40000053, 0x40000053, FFF_RM, FLOAT, kind == 1U - f, fpu_convert(f, a, rm, flags))                    \
    X(FCVTXF, 0xc0000053, 0xc0000053, XFF_RM, FLOAT, kind < xlen / 16,                                                \
      fpu_to_integer(f, (fpu_integer)kind, a, rm, flags))                                                             \
    X(FCVTFX, 0xd0000053, 0xd0000053, FXF_RM, FLOAT, kind < xlen / 16,                                                \
      fpu_from_integer(f, (fpu_integer)kind, a, rm, flags))                                                           \
    X(FMVXF,  0xe0000053, 0xe0000053, XFF, ALU, kind == 0 && (variant == 1 || (variant == 0 && 32U << f <= xlen)),    \
      variant ? fpu_classify(f, a) : f == FPU_SINGLE ? riscv_word(a) : a)                                             \
    X(FMVFX,  0xf0000053, 0xf0000053, FXF, ALU, kind == 0 && variant == 0 && 32U << f <= xlen,                        \
      f == FPU_SINGLE ? fpu_box((uint32_t)a) : a)

/* These move the pc or touch the hart's control state; their meanings are in hart.c and csr.c. */
#define RISCV_CONTROLS(X)                          \
    X(AUIPC,   0x00000017, 0x00000017, U, ALU, _)  \
    X(JAL,     0x0000006f, 0x0000006f, J, ALU, _)  \
    X(JALR,    0x00000067, 0x00000067, I, ALU, _)  \
    X(FENCE,   0x0000000f, 0x0000000f, R, ALU, _)  \
    X(FENCE_I, 0x0000100f, 0x0000100f, R, ALU, _)  \
    X(ECALL,   0x00000073, 0x00000073, R, ALU, _)  \
    X(EBREAK,  0x00100073, 0x00100073, R, ALU, _)  \
    X(MRET,    0x30200073, 0x30200073, R, ALU, _)  \
    X(SRET,    0x10200073, 0x10200073, R, ALU, _)  \
    X(SFENCE_VMA, 0x12000073, 0x12000073, R, ALU, _) \
    X(WFI,     0x10500073, 0x10500073, R, ALU, _)  \
    X(CSRRW,   0x00001073, 0x00001073, R, ALU, _)  \
    X(CSRRS,   0x00002073, 0x00002073, R, ALU, _)  \
    X(CSRRC,   0x00003073, 0x00003073, R, ALU, _)  \
    X(CSRRWI,  0x00005073, 0x00005073, R, ALU, _)  \
    X(CSRRSI,  0x00006073, 0x00006073, R, ALU, _)  \
    X(CSRRCI,  0x00007073, 0x00007073, R, ALU, _)

#define RISCV_INSTRUCTIONS(X) \
    RISCV_COMPUTATIONS(X) RISCV_BRANCHES(X) RISCV_LOADS(X) RISCV_STORES(X) RISCV_ATOMICS(X) RISCV_FLOATS(X) \
    RISCV_CONTROLS(X)

/* clang-format on */

#endif
