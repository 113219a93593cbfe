/* The C extension: each 16-bit instruction is another spelling of a 32-bit one. */
#include "components/riscv/isa/decode.h"

/* A major opcode with its funct3 and funct7. */
enum {
    LW = 0x2003,
    LD = 0x3003,
    FLW = 0x2007,
    FLD = 0x3007,
    STORE = 0x20, /* turns any of those loads into its store */
    ADDI = 0x13,
    ADDIW = 0x1b,
    ANDI = 0x7013,
    SLLI = 0x1013,
    SRLI = 0x5013,
    SRAI = 0x40005013,
    LUI = 0x37,
    ADD = 0x33,
    BEQ = 0x63,
    BNE = 0x1063,
    JAL = 0x6f,
    JALR = 0x67,
    EBREAK = 0x00100073,
};
enum { RA = 1, SP = 2 };

/* Moves `count` bits from position `from` to position `to`. */
static uint32_t move(uint32_t bits, uint32_t from, uint32_t count, uint32_t to)
{
    return riscv_field(bits, from, count) << to;
}

/* Bit 12 is the sign of every signed immediate; this spreads it from position `to` up. */
static uint32_t sign(uint32_t bits, uint32_t to)
{
    return (0 - riscv_field(bits, 12, 1)) << to;
}

/* Formats I and R: `last` is the immediate or rs2. */
static uint32_t encode(uint32_t code, uint32_t rd, uint32_t rs1, uint32_t last)
{
    return code | rd << 7 | rs1 << 15 | last << 20;
}

static uint32_t encode_store(uint32_t load, uint32_t rs1, uint32_t rs2, uint32_t offset)
{
    return encode(load | STORE, offset & 31, rs1, rs2) | offset >> 5 << 25;
}

/* The load whose width and register file go with funct3 in quadrants 0 and 2. */
static uint32_t load_of(uint32_t funct3, uint32_t xlen)
{
    return (funct3 & 3) == 1 ? FLD : (funct3 & 3) == 2 ? LW : xlen == 64 ? LD : FLW;
}

static bool is_double(uint32_t load)
{
    return load == LD || load == FLD;
}

static uint32_t quadrant_0(uint32_t bits, uint32_t funct3, uint32_t xlen)
{
    const uint32_t data = 8 + riscv_field(bits, 2, 3), base = 8 + riscv_field(bits, 7, 3);
    if (funct3 == 0) {
        const uint32_t offset = move(bits, 11, 2, 4) | move(bits, 7, 4, 6) | move(bits, 6, 1, 2) | move(bits, 5, 1, 3);
        return offset ? encode(ADDI, data, SP, offset) : 0;
    }
    if (funct3 == 4)
        return 0;
    const uint32_t load = load_of(funct3, xlen);
    const uint32_t offset =
        move(bits, 10, 3, 3) | (is_double(load) ? move(bits, 5, 2, 6) : move(bits, 6, 1, 2) | move(bits, 5, 1, 6));
    return funct3 < 4 ? encode(load, data, base, offset) : encode_store(load, base, data, offset);
}

static uint32_t jump(uint32_t bits, uint32_t rd)
{
    const uint32_t low = move(bits, 11, 1, 4) | move(bits, 9, 2, 8) | move(bits, 8, 1, 10) | move(bits, 7, 1, 6) |
                         move(bits, 6, 1, 7) | move(bits, 3, 3, 1) | move(bits, 2, 1, 5);
    return JAL | rd << 7 | low << 20 | (sign(bits, 0) & 0x801ff000);
}

static uint32_t branch(uint32_t bits, uint32_t code)
{
    const uint32_t offset =
        sign(bits, 8) | move(bits, 10, 2, 3) | move(bits, 5, 2, 6) | move(bits, 3, 2, 1) | move(bits, 2, 1, 5);
    return encode(code, (offset & 30) | riscv_field(bits, 12, 1), 8 + riscv_field(bits, 7, 3), 0) | offset >> 5 << 25;
}

static uint32_t arithmetic(uint32_t bits, uint32_t immediate)
{
    /* sub, xor, or, and, subw, addw */
    static const uint32_t codes[8] = {0x40000033, 0x4033, 0x6033, 0x7033, 0x4000003b, 0x3b};
    const uint32_t rd = 8 + riscv_field(bits, 7, 3);
    const uint32_t code = codes[move(bits, 12, 1, 2) | riscv_field(bits, 5, 2)];
    switch (riscv_field(bits, 10, 2)) {
    case 0:
        return encode(SRLI, rd, rd, immediate & 63);
    case 1:
        return encode(SRAI, rd, rd, immediate & 63);
    case 2:
        return encode(ANDI, rd, rd, immediate);
    default:
        return code ? encode(code, rd, rd, 8 + riscv_field(bits, 2, 3)) : 0;
    }
}

static uint32_t quadrant_1(uint32_t bits, uint32_t funct3, uint32_t xlen)
{
    const uint32_t rd = riscv_field(bits, 7, 5), immediate = sign(bits, 5) | riscv_field(bits, 2, 5);
    switch (funct3) {
    case 0:
        return encode(ADDI, rd, rd, immediate);
    case 1:
        return xlen == 32 ? jump(bits, RA) : rd ? encode(ADDIW, rd, rd, immediate) : 0;
    case 2:
        return encode(ADDI, rd, 0, immediate);
    case 3:
        if (immediate == 0)
            return 0;
        if (rd != SP)
            return LUI | rd << 7 | immediate << 12;
        return encode(ADDI, SP, SP,
                      sign(bits, 9) | move(bits, 6, 1, 4) | move(bits, 5, 1, 6) | move(bits, 3, 2, 7) |
                          move(bits, 2, 1, 5));
    case 4:
        return arithmetic(bits, immediate);
    case 5:
        return jump(bits, 0);
    default:
        return branch(bits, funct3 == 6 ? BEQ : BNE);
    }
}

static uint32_t quadrant_2(uint32_t bits, uint32_t funct3, uint32_t xlen)
{
    const uint32_t rd = riscv_field(bits, 7, 5), rs2 = riscv_field(bits, 2, 5), high = riscv_field(bits, 12, 1);
    if (funct3 == 0)
        return encode(SLLI, rd, rd, high << 5 | rs2);
    if (funct3 == 4) {
        if (rs2)
            return encode(ADD, rd, high ? rd : 0, rs2);
        return rd ? encode(JALR, high ? RA : 0, rd, 0) : high ? EBREAK : 0;
    }
    const uint32_t load = load_of(funct3, xlen);
    if (funct3 > 4)
        return encode_store(load, SP, rs2,
                            is_double(load) ? move(bits, 10, 3, 3) | move(bits, 7, 3, 6)
                                            : move(bits, 9, 4, 2) | move(bits, 7, 2, 6));
    if (rd == 0 && (load == LW || load == LD))
        return 0;
    return encode(load, rd, SP,
                  high << 5 | (is_double(load) ? move(bits, 5, 2, 3) | move(bits, 2, 3, 6)
                                               : move(bits, 4, 3, 2) | move(bits, 2, 2, 6)));
}

uint32_t riscv_expand(uint32_t bits, uint32_t xlen)
{
    const uint32_t funct3 = riscv_field(bits, 13, 3);
    switch (bits & 3) {
    case 0:
        return quadrant_0(bits, funct3, xlen);
    case 1:
        return quadrant_1(bits, funct3, xlen);
    default:
        return quadrant_2(bits, funct3, xlen);
    }
}
