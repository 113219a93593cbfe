/* Presets as users choose, copy and change them. */
#include "tests/components/riscv/guests.h"

static command_result run_with(const char *elf, const char *pipeline)
{
    return WEFT("run", "virt", "--elf", elf, "--set", text_of("pipeline=%s", pipeline));
}

static uint64_t execute_stalls(command_result run)
{
    cr_assert_eq(run.status, 0, "%s", run.err);
    return integer_at(run.json, "result/components/cpu[0]/execute_stalls");
}

Test(presets, a_copy_can_be_changed_and_a_setting_overrides_it)
{
    const char *elf = assemble(32, "mulh a0, a0, a0");
    const char *source = WEFT("describe", "--source", "ibex").out;
    cr_assert_eq(execute_stalls(run_with(elf, "ibex")), 3);
    cr_assert_eq(execute_stalls(run_with(elf, temp_file("mine.yaml", text_of("%scsr_latency: 11\n", source)))), 3 + 10);
    cr_assert_eq(
        execute_stalls(WEFT("run", "virt", "--elf", elf, "--set", "pipeline=ibex", "--set", "cpu.multiply_latency=7")),
        7);
}

Test(presets, a_platform_finds_one_beside_it_and_its_own_keys_win)
{
    const char *elf = assemble(32, "mulh a0, a0, a0");
    temp_file("slow.yaml", "multiply_latency: 9\nhigh_multiply_extra: ${2 * 10}\n");
    const char *platform = temp_file(
        "soc.yaml",
        text_of("format: 1\ncomponents:\n  xbar: {type: crossbar}\n"
                "  ram: {type: ram, bus: xbar, base: 0x80000000, size: 1MiB}\n"
                "  finisher: {type: finisher, bus: xbar, base: 0x100000}\n"
                "  cpu: {type: riscv, count: 1, multiply_latency: 3, preset: slow.yaml, bus: xbar, program: program}\n"
                "  program: {type: program, bus: xbar, elf: '%s'}\n",
                elf));
    cr_assert_eq(execute_stalls(WEFT("run", platform)), 2 + 20);
}

Test(presets, mistakes_are_placed)
{
    const char *elf = assemble(32, "");
    assert_contains(run_with(elf, "ibx").err, "did you mean \"ibex\"");
    assert_contains(run_with(elf, "absent.yaml").err, "absent.yaml");
    assert_contains(run_with(elf, temp_file("list.yaml", "- 1\n")).err, "list.yaml:1:1");
    assert_contains(run_with(elf, temp_file("key.yaml", "load_late: 1\nlod_latency: 2\n")).err, "key.yaml:2:1");
    assert_contains(run_with(elf, temp_file("range.yaml", "load_late: 99\n")).err, "range.yaml:1:12");
}

/* Recalls take cores back at any point, and the predictors and scoreboards must go back with them. */
Test(presets, coherent_cores_that_run_ahead_agree_with_the_plain_hart)
{
    static const char *const presets[] = {"five-stage", "cv32e40p", "biriscv", "biriscv-dual"};
    for (size_t i = 0; i < sizeof presets / sizeof *presets; i++) {
        const char *digests[2];
        for (size_t plain = 0; plain < 2; plain++) {
            const command_result run =
                WEFT("run", "cmp", "--set", "width=1", "--set", "height=1", "--set", "workload=lu", "--set",
                     text_of("pipeline=%s", presets[i]), "--set",
                     plain ? "cluster.cpu.predecode=off" : "cluster.cpu.predecode=on", "--", "-n", "32", "-b", "4");
            cr_assert_eq(run.status, 0, "%s", run.err);
            digests[plain] = json_string_value(json_at(run.json, "digest"));
        }
        cr_assert_str_eq(digests[0], digests[1], "%s", presets[i]);
    }
}
