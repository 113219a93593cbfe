/* Executables that load, and those that are refused. */
#include "components/program/image.h"
#include "tests/components/program/guest.h"

#include <elf.h>
#include <stdlib.h>
#include <string.h>

typedef struct tiny_elf {
    Elf32_Ehdr header;
    Elf32_Phdr segment;
    uint32_t code[4];
} tiny_elf;

/* Tells the test finisher that all is well. Its virtual address is not where it is loaded. */
static tiny_elf tiny(void)
{
    return (tiny_elf){
        .header = {.e_ident = {ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS32, ELFDATA2LSB, EV_CURRENT},
                   .e_type = ET_EXEC,
                   .e_machine = EM_RISCV,
                   .e_version = EV_CURRENT,
                   .e_entry = 0x80000000,
                   .e_phoff = offsetof(tiny_elf, segment),
                   .e_ehsize = sizeof(Elf32_Ehdr),
                   .e_phentsize = sizeof(Elf32_Phdr),
                   .e_phnum = 1},
        .segment = {.p_type = PT_LOAD,
                    .p_offset = offsetof(tiny_elf, code),
                    .p_vaddr = 0x1000,
                    .p_paddr = 0x80000000,
                    .p_filesz = 16,
                    .p_memsz = 16,
                    .p_flags = PF_R | PF_X},
        .code = {0x001002b7 /* lui t0, 0x100 */, 0x00005337 /* lui t1, 5 */, 0x55530313 /* addi t1, t1, 0x555 */,
                 0x0062a023 /* sw t1, 0(t0) */},
    };
}

static void expect_refusal(const char *path, const char *reason)
{
    assert_contains(refusal_of("clock: 200MHz\n"
                               "params: {elf: ''}\n"
                               "components:\n"
                               "  xbar: {type: crossbar}\n"
                               "  ram: {type: ram, bus: xbar, base: 0x8000_0000, size: 16MiB}\n"
                               "  program: {type: program, bus: xbar, elf: '${elf}'}\n",
                               NULL, WORDS(text_of("elf=%s", path))),
                    reason);
}

#define EXPECT_REFUSAL(field, value, reason)                                                                           \
    do {                                                                                                               \
        tiny_elf changed = tiny();                                                                                     \
        changed.field = value;                                                                                         \
        expect_refusal(temp_bytes("changed.elf", &changed, sizeof changed), reason);                                   \
    } while (0)

Test(loader, loads_at_physical_addresses)
{
    const tiny_elf elf = tiny();
    const command_result run = WEFT("run", "virt", "--elf", temp_bytes("tiny.elf", &elf, sizeof elf));
    cr_expect_eq(run.status, 0, "%s", run.err);
    cr_expect_eq(integer_at(run.json, "result/instructions"), 4);
}

Test(loader, only_a_run_needs_a_program)
{
    cr_expect_eq(WEFT("check", "virt", "--set", "elf=").status, 0);
    const command_result run = WEFT("run", "virt", "--set", "elf=");
    cr_expect_eq(run.status, 2);
    assert_contains(run.err, "--elf FILE");
}

Test(loader, says_what_is_wrong_with_a_file)
{
    expect_refusal(temp_path("absent.elf"), "No such file");
    expect_refusal(temp_file("empty.elf", ""), "is empty");
    expect_refusal(temp_file("hello.c", "int main(void);\n"), "is not an ELF file");
    EXPECT_REFUSAL(header.e_machine, EM_ARM, "another machine");
    EXPECT_REFUSAL(header.e_type, ET_REL, "object file");
    EXPECT_REFUSAL(header.e_type, ET_DYN, "link it statically");
    EXPECT_REFUSAL(segment.p_type, PT_INTERP, "no code to load");
    EXPECT_REFUSAL(segment.p_type, PT_NOTE, "no code to load");
    EXPECT_REFUSAL(header.e_entry, 0x1000, "starts at 0x1000");
    EXPECT_REFUSAL(segment.p_paddr, 0x10000, "no memory at 0x10000; link it for the platform's memory");
    EXPECT_REFUSAL(segment.p_memsz, 0x1000001, "no memory at 0x81000000; give the platform more memory");
}

Test(loader, refuses_every_truncation)
{
    const tiny_elf elf = tiny();
    for (size_t size = 1; size < sizeof elf; size++) {
        image_file file;
        const char *problem = image_read(&file, &elf, size);
        cr_assert(problem && strstr(problem, "truncated"), "%zu bytes: %s", size, problem ? problem : "accepted");
        image_free(&file);
    }
}

Test(loader, shows_the_way_out_of_picolibcs_default_addresses)
{
    const command_result run = WEFT("run", "virt", "--elf", guest_program("misplaced"));
    cr_expect_eq(run.status, 2);
    assert_contains(run.err, "--defsym=__flash=0x80000000");
}

Test(loader, names_addresses_as_nm_does)
{
    size_t size;
    const char *path = guest_program("hosted64"), *bytes = file_contents(path, &size);
    const char *line = strstr(run_program(WORDS("riscv64-unknown-elf-nm", path)).out, " T main\n");
    cr_assert(line);
    const unsigned long long address = strtoull(line - 16, NULL, 16);

    image_file file;
    cr_assert_null(image_read(&file, bytes, size));
    cr_expect_eq(file.image.xlen, 64);
    char text[64];
    weft_image_describe(&file.image, address + 6, text, sizeof text);
    cr_expect_str_eq(text, text_of("0x%llx (main+0x6)", address + 6));
    weft_image_describe(&file.image, 0x90000000, text, sizeof text);
    cr_expect_str_eq(text, "0x90000000");
    image_free(&file);
}

/* The headers are at the start of the file, and the tables at its end. */
Test(loader, keeps_within_a_damaged_file)
{
    size_t size;
    const char *original = file_contents(guest_program("hosted32"), &size);
    uint8_t *bytes = malloc(size);
    cr_assert(bytes);
    weft_random random = {1};
    for (uint32_t left = thorough() ? 200000 : 300; left > 0; left--) {
        memcpy(bytes, original, size);
        for (uint32_t changes = 1 + weft_random_below(&random, 8); changes > 0; changes--) {
            const uint32_t at = weft_random_below(&random, 2U << weft_random_below(&random, 13));
            bytes[weft_random_below(&random, 2) ? at : size - 1 - at] = (uint8_t)weft_random_next(&random);
        }
        image_file file;
        const bool accepted = !image_read(&file, bytes, size);
        for (size_t i = 0; accepted && i < file.image.segment_count; i++)
            cr_assert_leq(file.segments[i].size, size - (size_t)(file.segments[i].bytes - file.bytes));
        for (size_t i = 0; accepted && i < file.image.symbol_count; i++)
            if (strlen(file.symbols[i].name) >= size)
                cr_assert_fail("a name runs past the file");
        image_free(&file);
    }
    free(bytes);
}
