/* Seeded random instruction streams give the registers, flags and memory that they give on QEMU. */
#include "tests/components/program/guest.h"
#include "tests/components/program/stream.h"

#include <stdlib.h>
#include <string.h>

enum { LINE = 9 };

static const char *assemble(uint32_t xlen, uint64_t seed, const char *source)
{
    FILE *out = fopen(source, "w");
    cr_assert(out);
    stream_write(out, xlen, seed, 1500);
    cr_assert_eq(fclose(out), 0);
    const char *elf = temp_path("stream.elf");
    const command_result built = run_program(WORDS("riscv64-unknown-elf-gcc", text_of("-march=rv%ugc", xlen),
                                                   xlen == 32 ? "-mabi=ilp32d" : "-mabi=lp64d", "-nostdlib",
                                                   "-Wl,-N,-Ttext=0x80000000", source, "-o", elf));
    cr_assert_eq(built.status, 0, "%s", built.err);
    return elf;
}

/* The text of the last block whose mark comes before `offset`. */
static const char *block_before(const char *notes, size_t offset, const char *source)
{
    while (offset > 0 && strtoul(text_of("%.4s", notes + offset), NULL, 16) != STREAM_MARK)
        offset -= LINE;
    const unsigned long index = strtoul(notes + offset + 4, NULL, 16);
    const char *text = file_contents(source, NULL), *start = strstr(text, text_of("block%lu:", index));
    const char *end = strstr(text, text_of("block%lu:", index + 1));
    return start ? text_of("%.*s", end ? (int)(end - start) : 1000, start) : "";
}

static void compare_streams(uint32_t xlen)
{
    guest_needs("riscv64-unknown-elf-gcc");
    for (uint64_t seed = 1; seed <= (thorough() ? 20 : 1); seed++) {
        const char *source = temp_path("stream.s"), *elf = assemble(xlen, seed, source);
        const command_result qemu = guest_on_qemu(xlen, elf, "stream");
        const command_result weft = WEFT("run", "virt", "--workers", "1", "--elf", elf);
        cr_assert(qemu.status == 0 && strlen(qemu.err) > 100000, "%.200s", qemu.err);
        cr_assert_eq(weft.status, 0, "%s", weft.err);
        size_t same = 0;
        while (qemu.err[same] && qemu.err[same] == weft.out[same])
            same++;
        const size_t line = same / LINE * LINE;
        if (qemu.err[same] != weft.out[same])
            cr_assert_fail("seed %u: line %zu is %.8s, but %.8s on QEMU, after\n%s", (unsigned)seed, line / LINE + 1,
                           weft.out + line, qemu.err + line, block_before(qemu.err, line, source));
    }
}

Test(streams, rv32_matches_qemu)
{
    compare_streams(32);
}

Test(streams, rv64_matches_qemu)
{
    compare_streams(64);
}
