#include "tools/gdb/registers.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { PC = 32, FIRST_FLOAT = 33, FIRST_CSR = 65, PRIVILEGE = FIRST_CSR + 4096 };

static bool is_float(uint64_t number)
{
    return number >= FIRST_FLOAT && number < FIRST_CSR;
}

static uint32_t size_of(const riscv_hart *hart, uint64_t number)
{
    return is_float(number) ? 8 : hart->xlen / 8;
}

bool registers_read(const riscv_hart *hart, uint64_t number, packet *reply)
{
    uint64_t value;
    if (number == PC)
        value = hart->pc;
    else if (number < FIRST_CSR)
        value = hart->registers[is_float(number) ? number - FIRST_FLOAT + RISCV_F0 : number];
    else if (number == PRIVILEGE)
        value = hart->mode;
    else if (number > PRIVILEGE || !riscv_read_csr(hart, (uint32_t)(number - FIRST_CSR), &value))
        return false;
    for (uint32_t i = 0; i < size_of(hart, number); i++)
        packet_put_hex(reply, &(uint8_t){(uint8_t)(value >> 8 * i)}, 1);
    return true;
}

bool registers_write(riscv_hart *hart, uint64_t number, const char **at)
{
    uint8_t bytes[8] = {0};
    if (number >= PRIVILEGE || !packet_take_hex(at, bytes, size_of(hart, number)))
        return false;
    uint64_t value = 0;
    for (uint32_t i = 0; i < sizeof bytes; i++)
        value |= (uint64_t)bytes[i] << 8 * i;
    if (number >= FIRST_CSR)
        return riscv_write_csr(hart, (uint32_t)(number - FIRST_CSR), value);
    if (is_float(number))
        hart->registers[number - FIRST_FLOAT + RISCV_F0] = value;
    else if (number == PC)
        hart->pc = value & ~UINT64_C(1);
    else if (number > 0)
        hart->registers[number] = riscv_narrow(hart, value);
    return true;
}

WEFT_PRINTF(2) static void append(char *text, const char *format, ...)
{
    const size_t length = strlen(text);
    va_list values;
    va_start(values, format);
    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): wrong for a file that is compiled twice */
    vsnprintf(text + length, REGISTERS_DESCRIPTION_LIMIT - length, format, values);
    va_end(values);
}

void registers_describe(const riscv_hart *hart, char *text)
{
    static const struct {
        const char *name;
        uint32_t number;
    } csrs[] = {
        {"fflags", 1},      {"frm", 2},          {"fcsr", 3},         {"mstatus", 0x300},  {"misa", 0x301},
        {"mie", 0x304},     {"mtvec", 0x305},    {"mscratch", 0x340}, {"mepc", 0x341},     {"mcause", 0x342},
        {"mtval", 0x343},   {"mip", 0x344},      {"mcycle", 0xb00},   {"minstret", 0xb02}, {"time", 0xc01},
        {"mhartid", 0xf14}, {"medeleg", 0x302},  {"mideleg", 0x303},  {"sstatus", 0x100},  {"sie", 0x104},
        {"stvec", 0x105},   {"sscratch", 0x140}, {"sepc", 0x141},     {"scause", 0x142},   {"stval", 0x143},
        {"sip", 0x144},     {"stimecmp", 0x14d}, {"satp", 0x180},
    };
    enum { FLOAT_CSRS = 3 };
    const uint32_t xlen = hart->xlen;

    *text = 0;
    append(text, "<target><architecture>riscv:rv%u</architecture><osabi>none</osabi>", xlen);
    append(text, "<feature name='org.gnu.gdb.riscv.cpu'>");
    for (uint32_t i = 0; i < 32; i++)
        append(text, "<reg name='x%u' bitsize='%u'/>", i, xlen);
    append(text, "<reg name='pc' bitsize='%u' type='code_ptr'/></feature>", xlen);
    append(text, "<feature name='org.gnu.gdb.riscv.fpu'>");
    for (uint32_t i = 0; i < 32; i++)
        append(text, "<reg name='f%u' bitsize='64' type='ieee_double'/>", i);
    for (size_t i = 0; i < sizeof csrs / sizeof *csrs; i++) {
        if (!riscv_read_csr(hart, csrs[i].number, &(uint64_t){0}))
            continue;
        if (i == FLOAT_CSRS)
            append(text, "</feature><feature name='org.gnu.gdb.riscv.csr'>");
        /* Otherwise GDB would turn the counters back after calling a function. */
        append(text, "<reg name='%s' bitsize='%u' regnum='%u' save-restore='no'/>", csrs[i].name, xlen,
               FIRST_CSR + csrs[i].number);
    }
    append(text, "</feature><feature name='org.gnu.gdb.riscv.virtual'>");
    append(text, "<reg name='priv' bitsize='%u' regnum='%u' save-restore='no'/></feature></target>", xlen, PRIVILEGE);
}
