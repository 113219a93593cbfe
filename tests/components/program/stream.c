/* x29 points to a pool of awkward operands, x30 to scratch memory and x31 to the next note. */
#include "tests/components/program/stream.h"

#include <inttypes.h>
#include <string.h>

enum { POOL = 256, SCRATCH = 1024, PASSES = 3, BLOCK_LIMIT = 8 };

/* One of the mnemonics stands for '@'. Capitals are drawn anew at each place:
 *   D  an integer register to write, and E the same one again    X  one to read    B  a base, and A the same again
 *   G  a floating-point register to write    F  one to read    R  a rounding mode    T  the format, s or d
 *   I  a 12-bit immediate    U  a 20-bit one    H  a shift    V  a number below 32    M  a static rounding mode's
 * number O  an offset of any alignment    Q  an aligned one    P  an offset in the pool */
typedef struct form {
    uint32_t weight, least_xlen;
    const char *mnemonics, *text;
} form;

static const form forms[] = {
    {10, 32, "add sub sll slt sltu xor srl sra or and mul mulh mulhsu mulhu div divu rem remu", "@ D, X, X"},
    {3, 32, "add sub xor or and", "@ D, E, X"},
    {5, 64, "addw subw sllw srlw sraw mulw divw divuw remw remuw", "@ D, X, X"},
    {4, 32, "addi slti sltiu xori ori andi", "@ D, X, I"},
    {2, 32, "addi andi", "@ D, E, V - 16"},
    {2, 32, "slli srli srai", "@ D, X, H"},
    {2, 32, "slli srli srai", "slli D, X, H; @ E, E, H"},
    {2, 64, "slliw srliw sraiw addiw", "@ D, X, V"},
    {1, 32, "lui auipc", "@ D, U"},
    {1, 32, "lui auipc", "@ D, U; addi E, E, I"},
    {6, 32, "lw", "@ D, P(x29)"},
    {8, 64, "ld", "@ D, P(x29)"},
    {3, 32, "lb lbu lh lhu lw", "addi B, x30, O; @ D, O(A)"},
    {3, 32, "sb sh sw", "addi B, x30, O; @ X, O(A)"},
    {2, 32, "lw", "addi B, x30, Q; sw X, Q(A); @ D, Q(A)"},
    {2, 64, "ld lwu", "addi B, x30, O; sd X, Q(A); @ D, Q(A)"},
    {2, 32, "swap add xor and or min max minu maxu", "addi B, x30, Q; amo@.w D, X, (A)"},
    {2, 64, "swap add xor and or min max minu maxu", "addi B, x30, Q; amo@.d D, X, (A)"},
    {1, 32, "w", "lr.@ D, (x30); sc.@ D, X, (x30); sc.@ D, X, (x30)"},
    {1, 64, "d", "lr.@ D, (x30); sc.@ D, X, (x30)"},
    {4, 32, "beq bne blt bge bltu bgeu", "@ X, X, 1f; addi D, X, I; 1:"},
    {2, 32, "beqz bnez", "slt D, X, X; @ E, 1f; addi D, X, I; 1:"},
    {1, 32, "jal", "@ D, 1f; addi D, X, I; 1:"},
    {1, 32, "jalr", "lla B, 1f + 1; @ D, 0(A); addi D, X, I; 1:"},
    {1, 32, "ecall fence fence.i", "@"},
    {1, 32, "csrrw csrrs csrrc", "@ D, mscratch, X"},
    {1, 32, "csrrwi csrrsi csrrci", "@ D, fflags, V"},
    {2, 32, "fsrmi", "@ D, M"},
    {2, 32, "fsflags", "@ zero"},
    {12, 32, "fld", "@ G, P(x29)"},
    {2, 32, "flw fld", "addi B, x30, O; @ G, Q(A)"},
    {2, 32, "fsw fsd", "addi B, x30, O; @ F, Q(A)"},
    {8, 32, "fadd fsub fmul fdiv", "@.T G, F, F, R"},
    {6, 32, "fmadd fmsub fnmsub fnmadd", "@.T G, F, F, F, R"},
    {2, 32, "fsqrt", "@.T G, F, R"},
    {3, 32, "fsgnj fsgnjn fsgnjx fmin fmax", "@.T G, F, F"},
    {2, 32, "feq flt fle", "@.T D, F, F"},
    {1, 32, "fclass.s fclass.d fmv.x.w", "@ D, F"},
    {2, 32, "w wu", "fcvt.@.T D, F, R"},
    {2, 64, "l lu", "fcvt.@.T D, F, R"},
    {1, 32, "w wu", "fcvt.s.@ G, X, R"},
    {1, 64, "l lu", "fcvt.T.@ G, X, R"},
    {1, 32, "fcvt.d.w fcvt.d.wu fmv.w.x", "@ G, X"},
    {1, 64, "fmv", "@.d.x G, X; @.x.d D, F"},
    {2, 32, "fcvt", "@.s.d G, F, R; @.d.s G, F"},
};

typedef struct writer {
    FILE *out;
    weft_random random;
    uint32_t xlen;
    uint32_t integers, floats; /* the registers that the block has written, as bits */
    uint32_t destination, base;
} writer;

static uint32_t below(writer *self, uint32_t count)
{
    return weft_random_below(&self->random, count);
}

/* Half are those that compressed instructions reach, which also makes dependences common. */
static uint32_t any_register(writer *self, uint32_t count)
{
    return below(self, 2) ? 8 + below(self, 8) : below(self, count);
}

static void write_choice(writer *self, const char *words)
{
    uint32_t count = 1;
    for (const char *at = words; *at; at++)
        count += *at == ' ';
    for (uint32_t skipped = below(self, count); skipped > 0; skipped--)
        words += strcspn(words, " ") + 1;
    fwrite(words, 1, strcspn(words, " "), self->out);
}

static bool write_register(writer *self, char letter)
{
    const bool floating = letter == 'F' || letter == 'G';
    uint32_t number = any_register(self, floating ? 32 : 29);
    if (letter == 'D')
        self->destination = number;
    else if (letter == 'B')
        number = self->base = number > 0 ? number : 2;
    else if (letter == 'E' || letter == 'A')
        number = letter == 'E' ? self->destination : self->base;
    else if (!floating && letter != 'X')
        return false;
    if (letter != 'X' && letter != 'F')
        *(floating ? &self->floats : &self->integers) |= 1U << number;
    return fprintf(self->out, "%c%u", floating ? 'f' : 'x', number) > 0;
}

static bool write_number(writer *self, char letter)
{
    const struct {
        char letter;
        uint32_t count;
        int32_t step, least;
    } ranges[] = {{'I', 4096, 1, -2048}, {'U', 1 << 20, 1, 0},         {'H', self->xlen, 1, 0}, {'V', 32, 1, 0},
                  {'M', 5, 1, 0},        {'O', SCRATCH / 2 - 8, 1, 0}, {'Q', 16, 8, 0},         {'P', POOL, 8, 0}};
    for (size_t i = 0; i < sizeof ranges / sizeof *ranges; i++)
        if (ranges[i].letter == letter)
            return fprintf(self->out, "%d", ranges[i].least + ranges[i].step * (int32_t)below(self, ranges[i].count)) >
                   0;
    return false;
}

static void write_instruction(writer *self)
{
    const form *chosen;
    do
        chosen = &forms[below(self, sizeof forms / sizeof *forms)];
    while (chosen->least_xlen > self->xlen || below(self, 12) >= chosen->weight);
    for (const char *at = chosen->text; *at; at++) {
        if (*at == '@' || *at == 'R' || *at == 'T')
            write_choice(self, *at == '@' ? chosen->mnemonics : *at == 'T' ? "s d" : "dyn dyn rne rtz rdn rup rmm");
        else if (!write_register(self, *at) && !write_number(self, *at))
            fputc(*at, self->out);
    }
    fputc('\n', self->out);
}

static void write_block(writer *self, uint32_t index)
{
    fprintf(self->out, "block%u:\n", index);
    self->integers = self->floats = 0;
    for (uint32_t left = 1 + below(self, BLOCK_LIMIT); left > 0; left--)
        write_instruction(self);
    fprintf(self->out, "note %u\n", STREAM_MARK << 16 | index);
    for (uint32_t i = 0; i < 32; i++) {
        if (self->integers >> i & 1)
            fprintf(self->out, "keep %s, x%u\n", self->xlen == 32 ? "sw" : "sd", i);
        if (self->floats >> i & 1)
            fprintf(self->out, "keep fsd, f%u\n", i);
    }
}

/* An integer at some edge, or a double or boxed single whose exponent is near one end or the middle. */
static uint64_t awkward_operand(writer *self)
{
    const uint64_t dense = weft_random_next(&self->random), run = UINT64_MAX >> below(self, 64);
    const uint64_t bits =
        (const uint64_t[]){dense, dense, run, ~run, 0, run + 1, ~(uint64_t)0x7fffffff}[below(self, 7)];
    const uint32_t kind = below(self, 3), width = kind == 1 ? 23 : 52, top = kind == 1 ? 255 : 2047;
    if (kind == 0)
        return bits;
    const uint32_t near = below(self, 1U << below(self, 7)), place = below(self, 6);
    const uint64_t field = place == 0 ? near : place == 1 ? top - near : top / 2 - 2 + near;
    const uint64_t sign = below(self, 2), box = kind == 1 ? UINT64_MAX << 32 : 0;
    return box | (sign * (top + 1) + field) << width | (bits & ((UINT64_C(1) << width) - 1));
}

static const char prologue[] =
    ".option norelax\n"
    ".macro keep store, register; \\store \\register, 0(x31); addi x31, x31, 8; .endm\n"
    ".macro note mark; li x30, \\mark; sw x30, 0(x31); frcsr x30; sw x30, 4(x31)\n"
    "addi x31, x31, 8; lla x30, scratch; .endm\n"
    ".macro host call; li a0, \\call; .balign 16; .option push; .option norvc\n"
    "slli x0, x0, 31; ebreak; srai x0, x0, 7; .option pop; .endm\n"
    ".globl _start; _start: li x1, 1 << 13; csrs mstatus, x1; lla x1, handler; csrw mtvec, x1\n"
    "lla x29, pool; lla x30, scratch; lla x31, notes; csrw mscratch, x0\n";

static const char epilogue[] = "lla x1, passes; lw x2, 0(x1); addi x2, x2, -1; sw x2, 0(x1); beqz x2, 1f\n"
                               "lla x1, block0; jr x1\n"
                               "1: lla s0, notes; mv s1, x31; lla s2, text; jal print\n"
                               "lla s0, scratch; lla s1, notes; jal print\n"
                               "lla a1, text; host 4; lla a1, success; host 0x20\n"
                               "print: lw t0, 0(s0); li t1, 28; lla t3, digits\n"
                               "1: srl t2, t0, t1; andi t2, t2, 15; add t2, t2, t3; lbu t2, 0(t2); sb t2, 0(s2)\n"
                               "addi s2, s2, 1; addi t1, t1, -4; bgez t1, 1b\n"
                               "li t2, 10; sb t2, 0(s2); addi s2, s2, 1; addi s0, s0, 4; bltu s0, s1, print; ret\n"
                               ".balign 4; handler: csrr x30, mcause; keep sw, x30\n"
                               "csrr x30, mepc; addi x30, x30, 4; csrw mepc, x30; lla x30, scratch; mret\n"
                               ".data; digits: .ascii \"0123456789abcdef\"\n";

void stream_write(FILE *out, uint32_t xlen, uint64_t seed, uint32_t blocks)
{
    writer self = {.out = out, .random = {seed}, .xlen = xlen};
    fputs(prologue, out);
    for (uint32_t i = 0; i < 32; i++)
        fprintf(out, "fld f%u, %u(x29); lw x%u, %u(x29)\n", i, 8 * i, i < 29 ? i : 0, 8 * (32 + i));
    for (uint32_t i = 0; i < blocks; i++)
        write_block(&self, i);
    fputs(epilogue, out);
    fprintf(out, "success: .%s 0x20026, 0\npasses: .word %d\n.balign 64\npool:\n", xlen == 32 ? "word" : "dword",
            PASSES);
    for (uint32_t i = 0; i < POOL; i++)
        fprintf(out, ".dword 0x%" PRIx64 "\n", awkward_operand(&self));
    const uint32_t notes = PASSES * blocks * (1 + 3 * BLOCK_LIMIT) * 8;
    fprintf(out, ".bss; .balign 64; scratch: .space %d; notes: .space %u; text: .space %u\n", SCRATCH, notes,
            3 * (notes + SCRATCH));
}
