#include "components/riscv/isa/decode.h"

#include "components/riscv/fpu/fpu.h"

/* The letters after FI and FS say which file rd, rs1 and rs2 are in. */
typedef enum format {
    FORMAT_R,
    FORMAT_I,
    FORMAT_S,
    FORMAT_B,
    FORMAT_U,
    FORMAT_J,
    FORMAT_A,
    FORMAT_FI,
    FORMAT_FS,
    FORMAT_FFF,
    FORMAT_XFF,
    FORMAT_FXF,
    FORMAT_FFF_RM,
    FORMAT_XFF_RM,
    FORMAT_FXF_RM,
} format;

static const struct {
    uint8_t rd, rs1, rs2;
} first_register[] = {
    [FORMAT_FI] = {RISCV_F0, 0, 0},
    [FORMAT_FS] = {0, 0, RISCV_F0},
    [FORMAT_FFF] = {RISCV_F0, RISCV_F0, RISCV_F0},
    [FORMAT_XFF] = {0, RISCV_F0, RISCV_F0},
    [FORMAT_FXF] = {RISCV_F0, 0, RISCV_F0},
    [FORMAT_FFF_RM] = {RISCV_F0, RISCV_F0, RISCV_F0},
    [FORMAT_XFF_RM] = {0, RISCV_F0, RISCV_F0},
    [FORMAT_FXF_RM] = {RISCV_F0, 0, RISCV_F0},
};

#define ROW(name, rv64, rv32, shape, cost, ...) [RISCV_##name] = {FORMAT_##shape, RISCV_COST_##cost},
static const struct {
    uint8_t format, cost;
} rows[RISCV_OPERATIONS] = {RISCV_INSTRUCTIONS(ROW)};

/* Whether an encoding among the shifts by an immediate has a single operand, and its operation where the shift
 * would be: the counts, the sign extensions, `orc.b` and `rev8`. */
static bool is_unary(uint32_t bits)
{
    const uint32_t group = bits & 0xfc007000;
    return group == 0x60001000 || group == 0x28005000 || group == 0x68005000;
}

/* The bits that tell an instruction from the others of its major opcode. */
static uint32_t telling_bits(uint32_t bits, uint32_t xlen)
{
    const bool shift = riscv_field(bits, 12, 2) == 1;
    switch (riscv_field(bits, 2, 5)) {
    case 0x05: /* AUIPC */
    case 0x0d: /* LUI */
    case 0x1b: /* JAL */
        return 0x0000007f;
    case 0x04: /* OP-IMM */
        return !shift ? 0x0000707f : is_unary(bits) ? 0xfff0707f : xlen == 64 ? 0xfc00707f : 0xfe00707f;
    case 0x06: /* OP-IMM-32; only `slli.uw` shifts by up to 63 */
        return !shift ? 0x0000707f : is_unary(bits) ? 0xfff0707f : bits >> 26 == 2 ? 0xfc00707f : 0xfe00707f;
    case 0x0c: /* OP */
    case 0x0e: /* OP-32; rs2 of `zext.h` is 0 */
        return (bits & 0xfe007000) == 0x08004000 ? 0xfff0707f : 0xfe00707f;
    case 0x0b: /* AMO; rs2 of an LR is 0 */
        return (xlen == 64 ? 0xf800607f : 0xf800707f) | (bits >> 27 == 2 ? 0x01f00000 : 0);
    case 0x10: /* the four fused multiply-adds */
    case 0x11:
    case 0x12:
    case 0x13:
        return 0x0400007f;
    case 0x14: /* OP-FP */
        return 0xfc00007f;
    case 0x1c: /* SYSTEM; only `sfence.vma` has registers and no CSR */
        return riscv_field(bits, 12, 3) ? 0x0000707f : bits >> 25 == 0x09 ? 0xfe007fff : 0xffffffff;
    default:
        return 0x0000707f;
    }
}

/* An instruction that a width lacks gets a label whose low bits no encoding has. */
#define LABEL(name, match)                                                                                             \
    case (match) ? (uint32_t)(match):                                                                                  \
        (uint32_t) RISCV_##name << 2 : return RISCV_##name;
#define LABEL_64(name, rv64, rv32, ...) LABEL(name, rv64)
#define LABEL_32(name, rv64, rv32, ...) LABEL(name, rv32)

static riscv_operation operation_of(uint32_t bits, uint32_t xlen)
{
    const uint32_t key = bits & telling_bits(bits, xlen);
    if (xlen == 64) {
        switch (key) {
            RISCV_INSTRUCTIONS(LABEL_64)
        }
    } else {
        switch (key) {
            RISCV_INSTRUCTIONS(LABEL_32)
        }
    }
    return RISCV_ILLEGAL;
}

#define EXISTS(name, rv64, rv32, shape, cost, condition, meaning) (operation == RISCV_##name && (condition)) ||

static bool float_exists(riscv_operation operation, uint32_t bits, uint32_t xlen)
{
    const fpu_format f = (fpu_format)riscv_field(bits, 25, 1);
    const uint32_t variant = riscv_field(bits, 12, 3), kind = riscv_field(bits, 20, 5);
    return RISCV_FLOATS(EXISTS) false;
}

static int32_t immediate_of(uint32_t bits, format shape)
{
    const uint32_t sign = (uint32_t)((int32_t)bits >> 31);
    switch (shape) {
    case FORMAT_I:
    case FORMAT_FI:
        return (int32_t)bits >> 20;
    case FORMAT_S:
    case FORMAT_FS:
        return (int32_t)(sign << 11 | riscv_field(bits, 25, 6) << 5 | riscv_field(bits, 7, 5));
    case FORMAT_B:
        return (int32_t)(sign << 12 | riscv_field(bits, 7, 1) << 11 | riscv_field(bits, 25, 6) << 5 |
                         riscv_field(bits, 8, 4) << 1);
    case FORMAT_U:
        return (int32_t)(bits & 0xfffff000);
    case FORMAT_J:
        return (int32_t)(sign << 20 | (bits & 0xff000) | riscv_field(bits, 20, 1) << 11 |
                         riscv_field(bits, 21, 10) << 1);
    default:
        return 0;
    }
}

riscv_instruction riscv_decode(uint32_t bits, uint32_t xlen)
{
    riscv_instruction decoded = {.length = (uint8_t)riscv_length(bits), .bits = bits};
    if (decoded.length == 2) {
        decoded.bits &= 0xffff;
        bits = riscv_expand(decoded.bits, xlen);
    }
    const riscv_operation operation = operation_of(bits, xlen);
    const format shape = (format)rows[operation].format;
    if (operation == RISCV_ILLEGAL || (shape >= FORMAT_FFF && !float_exists(operation, bits, xlen)))
        return decoded;
    const uint32_t rd = first_register[shape].rd + riscv_field(bits, 7, 5);
    decoded.operation = (uint8_t)operation;
    decoded.immediate = immediate_of(bits, shape);
    decoded.rd = (uint8_t)(rd ? rd : RISCV_SINK);
    decoded.rs1 = (uint8_t)(first_register[shape].rs1 + riscv_field(bits, 15, 5));
    decoded.rs2 = (uint8_t)(first_register[shape].rs2 + riscv_field(bits, 20, 5));
    decoded.cost = rows[operation].cost;
    decoded.floating = shape >= FORMAT_FI;
    decoded.rounds = shape >= FORMAT_FFF_RM;
    return decoded;
}
