/* Programs, and what they can do. The platform gives its guests no host folder. */
#include "tests/fuzz/fuzz.h"

#include <elf.h>
#include <string.h>

enum { RAM = 0, ROM = 0x10000, PROLOGUE_WORDS = 16, BODY_LIMIT = 2048 };

static const char platform[] = "format: 1\n"
                               "clock: 1GHz\n"
                               "components:\n"
                               "  xbar: {type: crossbar, request_latency: 1, response_latency: 1}\n"
                               "  ram: {type: ram, bus: xbar, base: 0, size: 64KiB, latency: 1}\n"
                               "  rom: {type: rom, bus: xbar, base: 0x10000, size: 4KiB, latency: 1}\n"
                               "  high: {type: ram, bus: xbar, base: 0x8000_0000, size: 64MiB}\n"
                               "  cpu: {type: riscv, bus: xbar, program: program}\n"
                               "  program: {type: program, bus: xbar, elf: input.elf, args: one two, latency: 10ns}\n";

/* Returns the digest, or 0 if the program is refused. */
static uint64_t run_guest(const void *elf, size_t size, const char *setting)
{
    fuzz_file("input.elf", elf, size);
    weft_simulation *simulation = fuzz_simulation();
    fuzz_require(weft_platform_load_text(simulation, "fuzz.yaml", platform, (const char *const[]){setting, NULL}),
                 "the platform loads");
    uint64_t digest = 0;
    if (weft_build(simulation)) {
        fuzz_require(weft_run(simulation, &(weft_run_options){.until = 5000000, .workers = 1}) != WEFT_FAILED,
                     "no guest makes the simulator fail");
        digest = weft_result_digest(simulation) | 1;
    }
    weft_destroy(simulation);
    return digest;
}

void fuzz_elf(const char *data, size_t size)
{
    run_guest(data, size, NULL);
}

/* The two classes of ELF differ only in their types. */
#define HEADERS(bits, address, size, offset)                                                                           \
    {.e_ident = {ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS##bits, ELFDATA2LSB, EV_CURRENT},                         \
     .e_type = ET_EXEC,                                                                                                \
     .e_machine = EM_RISCV,                                                                                            \
     .e_version = EV_CURRENT,                                                                                          \
     .e_entry = (address),                                                                                             \
     .e_phoff = sizeof(Elf##bits##_Ehdr),                                                                              \
     .e_ehsize = sizeof(Elf##bits##_Ehdr),                                                                             \
     .e_phentsize = sizeof(Elf##bits##_Phdr),                                                                          \
     .e_phnum = 1},                                                                                                    \
    {                                                                                                                  \
        .p_type = PT_LOAD, .p_flags = PF_R | PF_X, .p_offset = (offset), .p_vaddr = (address), .p_paddr = (address),   \
        .p_filesz = (size), .p_memsz = (size)                                                                          \
    }

typedef struct wrapped {
    union {
        struct {
            Elf32_Ehdr file;
            Elf32_Phdr segment;
        } narrow;
        struct {
            Elf64_Ehdr file;
            Elf64_Phdr segment;
        } wide;
    };
    uint32_t prologue[PROLOGUE_WORDS];
    char body[BODY_LIMIT];
} wrapped;

/* The input follows the prologue in an executable, whose width comes from the input's size. */
static uint64_t run_wrapped(const uint32_t prologue[PROLOGUE_WORDS], uint32_t address, const char *data, size_t size,
                            const char *setting)
{
    enum { OFFSET = offsetof(wrapped, prologue), SIZE = sizeof(wrapped) - OFFSET };
    wrapped elf = {.wide = {HEADERS(64, address, SIZE, OFFSET)}};
    if (size % 2 == 0)
        elf.narrow = (wrapped){.narrow = {HEADERS(32, address, SIZE, OFFSET)}}.narrow;
    memcpy(elf.prologue, prologue, sizeof elf.prologue);
    memcpy(elf.body, data, size < BODY_LIMIT ? size : BODY_LIMIT);
    const uint64_t digest = run_guest(&elf, sizeof elf, setting);
    fuzz_require(digest != 0, "the executable loads");
    return digest;
}

void fuzz_instructions(const char *data, size_t size)
{
    /* Turns floating point on, and has every trap go on two bytes further. */
    static const uint32_t prologue[PROLOGUE_WORDS] = {
        0x00000297, /* auipc t0, 0 */
        0x01828293, /* addi t0, t0, 24 */
        0x30529073, /* csrw mtvec, t0 */
        0x000062b7, /* lui t0, 6 */
        0x3002a073, /* csrs mstatus, t0 */
        0x02c0006f, /* j the body */
        0x341022f3, /* csrr t0, mepc */
        0x00228293, /* addi t0, t0, 2 */
        0x34129073, /* csrw mepc, t0 */
        0x30200073, /* mret */
    };
    fuzz_require(run_wrapped(prologue, ROM, data, size, "cpu.predecode=on") ==
                     run_wrapped(prologue, ROM, data, size, "cpu.predecode=off"),
                 "decoding ahead does not change the result");
}

void fuzz_semihosting(const char *data, size_t size)
{
    /* Each word of the body is a call: a byte for the operation, and a half for its argument. Memory
     * starts at 0, so that small numbers are pointers into the input. */
    static const uint32_t prologue[PROLOGUE_WORDS] = {
        0x04000413, /* li s0, the body */
        0x00044503, /* lbu a0, 0(s0) */
        0x00245583, /* lhu a1, 2(s0) */
        0x01f01013, /* slli x0, x0, 31 */
        0x00100073, /* ebreak */
        0x40705013, /* srai x0, x0, 7 */
        0x00440413, /* addi s0, s0, 4 */
        0xfe9ff06f, /* j the lbu */
    };
    run_wrapped(prologue, RAM, data, size, NULL);
}
