/* What cannot be saved or restored. */
#include "programs.h"

#include <string.h>
#include <unistd.h>

static const char marked[] = MACROS "li s0, RAM; sw s0, (s0); spin 100; begin a; spin 10; end a";

static void assert_refused(command_result run, const char *message)
{
    cr_assert_eq(run.status, 2, "%s", run.err);
    assert_contains(run.err, message);
}

Test(refusals, of_files_that_are_cut_short_or_altered)
{
    const char *const *common = WORDS("virt", "--elf", assemble(64, marked));
    size_t size = 0;
    RUN(common, "--save", temp_path("whole"));
    char *bytes = (char *)file_contents(temp_path("whole"), &size);
    const size_t cuts[] = {10, 26, 60, size / 2, size - 1};
    for (size_t i = 0; i < sizeof cuts / sizeof *cuts; i++)
        assert_refused(run_both(common, WORDS("--restore", temp_bytes("short", bytes, cuts[i]))),
                       "cut short or altered");
    const struct {
        size_t at;
        const char *message;
    } flips[] = {{0, "not a checkpoint"},
                 {24, "needs a later Weft"},
                 {31, "altered"},
                 {size / 2, "altered"},
                 {size - 1, "altered"}};
    for (size_t i = 0; i < sizeof flips / sizeof *flips; i++) {
        bytes[flips[i].at] ^= 2;
        assert_refused(run_both(common, WORDS("--restore", temp_bytes("altered", bytes, size))), flips[i].message);
        bytes[flips[i].at] ^= 2;
    }
    assert_refused(run_both(common, WORDS("--restore", temp_file("empty", ""))), "not a checkpoint");
    assert_refused(run_both(common, WORDS("--restore", temp_path("absent"))), "No such file");
}

Test(refusals, of_other_programs_harts_and_platforms)
{
    const char *file = temp_path("checkpoint"), *elf = assemble(64, marked);
    const char *const *common = WORDS("virt", "--restore", file);
    RUN(WORDS("virt", "--elf", elf), "--save", file);
    assert_refused(run_both(common, WORDS("--elf", assemble(64, "nop"))), "made for another program");
    assert_refused(run_both(common, WORDS("--elf", elf, "--set", "cores=2")),
                   "made for 1 hart, and this platform runs the program on 2");
    assert_refused(run_both(common, WORDS("--elf", elf, "--set", "cpu.hart=5")), "no hart 5");
    assert_refused(run_both(common, WORDS("--elf", elf, "--set", "ram=1MiB")), "memory");
    assert_refused(run_both(common, WORDS("--elf", elf, "--set", "uart.base=0x30000000")), "uart@10000000");
    assert_refused(run_both(common, WORDS("--elf", elf, "--until", "10ns")), "give a later --until");
    assert_refused(WEFT("run", "noc", "--fast-forward"), "this platform has none");
    assert_refused(WEFT("run", "virt", "--elf", elf, "--reach", "quick"), "no model \"quick\"");
    assert_refused(WEFT("run", "virt", "--elf", elf, "--reach", "cycle"), "cannot stop for a region");
}

Test(refusals, of_a_run_that_ends_first_keep_the_old_file)
{
    const char *file = temp_file("checkpoint", "old");
    assert_refused(WEFT("run", "virt", "--elf", assemble(64, "nop"), "--save", file), "ended before a region opened");
    cr_assert_eq(WEFT("run", "virt", "--elf", assemble(64, ".word 0"), "--save", file).status, 3);
    cr_assert_str_eq(file_contents(file, NULL), "old");
}

Test(refusals, of_an_open_file_that_is_gone)
{
    for (const char *const *guest = WORDS("tools/forward/bare64", "tools/forward/linux"); *guest; guest++) {
        const char *const *common = WORDS("virt", "--elf", built_guest(*guest), "--host-dir", temp_path(""));
        RUN(common, "--save", temp_path("checkpoint"), "--", "log");
        temp_file("log", "");
        assert_refused(run_both(common, WORDS("--restore", temp_path("checkpoint"))),
                       "log\" open: it has become shorter");
        unlink(temp_path("log"));
        assert_refused(run_both(common, WORDS("--restore", temp_path("checkpoint"))), "log\" open: No such file");
    }
}

/* The divider declares its state, and the adder does not. */
Test(refusals, of_a_plugin_that_declares_no_state_name_it)
{
    const char *elf = assemble(32, MACROS "li s0, 0x30000000; li a1, 100; sw a1, (s0); begin a\n"
                                          "lw a1, (s0); expect a1, 100; end a\n");
    const char *file = temp_path("checkpoint");
    const char *divider = temp_file(
        "divider.yaml", text_of("format: 1\n%s  extra: {type: divider, bus: xbar, base: 0x30000000}\n", board));
    const char *const *declared = WORDS(divider, "--plugin", build_path("examples/divider.so"), "--elf", elf);
    RUN(declared, "--save", file);
    RUN(declared, "--restore", file);
    const char *adder =
        temp_file("adder.yaml",
                  text_of("format: 1\n%s  extra: {type: adder, bus: xbar, memory: xbar, base: 0x30000000}\n", board));
    const char *const *undeclared = WORDS(adder, "--plugin", build_path("examples/accelerator.so"), "--elf", elf);
    assert_refused(run_both(undeclared, WORDS("--save", file)), "\"extra\" (adder) does not declare its state");
    cr_assert_eq(in_region(RUN(undeclared, "--fast-forward"), "a", "entries"), 1);
}
