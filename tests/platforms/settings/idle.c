/* Settings that others leave without effect, and those that once did nothing. */
#include "tests/support/support.h"

#include <string.h>

static command_result run_with(const char *bench, const char *const *settings)
{
    const char *words[16] = {
        "run", source_path(text_of("tests/platforms/settings/%s.yaml", bench)), "--until", "30us", "--workers", "1"};
    for (size_t at = 6; *settings; at += 2) {
        words[at] = "--set";
        words[at + 1] = *settings++;
    }
    const command_result run = run_weft(words);
    cr_assert_eq(run.status, 0, "%s", run.err);
    return run;
}

static void need_guests(void)
{
    if (run_program(WORDS("sh", "-c", "command -v riscv64-unknown-elf-gcc")).status != 0)
        cr_skip_test("needs riscv64-unknown-elf-gcc");
}

Test(idle, a_setting_gets_one_warning_and_moves_nothing, .init = need_guests)
{
    /* A bench, what makes the setting idle, and the setting. */
    static const char *const cases[][3] = {
        {"memories", "ram.coherent=off", "ram.acknowledge_latency=9"},
        {"memories", "ram.parts=1", "ram.interleave=128"},
        {"memories", "dram.t_refi=0", "dram.t_rfc=100ns"},
        {"buses", "bus.model=atlm", "bus.whole_bursts=on"},
        {"network", "noc.traffic=table", "noc.load=0.3"},
        {"network", "noc.traffic=uniform", "noc.hotspot_share=0.9"},
        {"network", "noc.arbitration=priority", "noc.guarantee=0.7"},
        {"network", "noc.arbitration=round_robin", "noc.reserved_vcs=1"},
        {"network", "graph.rounds=1", "graph.measure=5"},
        {"network", "graph.rounds=1", "graph.width=5"},
        {"cores", "cpu.dcache_size=0", "cpu.dcache_line=64"},
        {"cores", "cpu.icache_size=0", "cpu.icache_line=64"},
        {"cores", "ram.coherent=on", "cpu.write_policy=back"},
        {"cores", "model=cycle", "cpu.write_policy=back"},
        {"cores", "power.sampling=exact", "power.drift=fail"},
    };
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++) {
        const char *const *each = cases[at], *key = strchr(each[2], '.') + 1;
        const command_result plain = run_with(each[0], WORDS(each[1])),
                             run = run_with(each[0], WORDS(each[1], each[2]));
        const char *warning = text_of(": %.*s has no effect", (int)strcspn(key, "="), key);
        assert_contains(run.err, warning);
        cr_assert_null(strstr(strstr(run.err, warning) + 1, warning), "%s", run.err);
        cr_assert(json_equal(json_at(run.json, "digest"), json_at(plain.json, "digest")), "%s", each[2]);
    }
}

Test(idle, a_warning_names_the_line)
{
    const char *file = temp_file("soc.yaml", "format: 1\ncomponents:\n  xbar: {type: crossbar}\n"
                                             "  ram: {type: ram, bus: xbar, base: 0, size: 1KiB,\n    line: 32}\n");
    assert_contains(WEFT("check", file).err, "soc.yaml:5:11: warning: ram: line has no effect unless coherent is on");
}

Test(idle, shipped_platforms_warn_of_nothing, .init = need_guests)
{
    static const char *const runs[][3] = {
        {"virt", "cores=2", "elf=builtin:lu"},          {"virt", "coherence=mesi", "elf=builtin:lu"},
        {"noc", "traffic=all_to_all", "model=untimed"}, {"manycore", "width=1", "height=1"},
        {"cmp", "model=untimed", "power=on"},           {"mpsoc", "model=cycle", "power=on"},
    };
    for (size_t at = 0; at < sizeof runs / sizeof *runs; at++) {
        const command_result run = WEFT("check", runs[at][0], "--set", runs[at][1], "--set", runs[at][2]);
        cr_assert(run.status == 0 && !strstr(run.err, "warning"), "%s: %s", runs[at][0], run.err);
    }
}

static uint64_t time_on_island(const char *settings)
{
    const char *yaml = text_of("components:\n"
                               "  xbar: {type: crossbar}\n"
                               "  ram: {type: ram, bus: xbar, base: 0x8000_0000, size: 16MiB}\n"
                               "  clint: {type: clint, bus: xbar}\n"
                               "  cpu: {type: riscv, bus: xbar, program: program}\n"
                               "  program: {type: program, bus: xbar, elf: 'builtin:radix', args: -n 256}\n"
                               "  little: {type: island, members: [cpu], %s}\n",
                               settings);
    return integer_at(run_simulation(load_yaml(yaml, NULL, NULL), NULL).json, "result/time_ps");
}

Test(idle, an_islands_clock_is_a_step_at_the_start, .init = need_guests)
{
    const uint64_t slow = time_on_island("clock: 100MHz");
    cr_assert_eq(slow, time_on_island("steps: [{at: 0, clock: 100MHz}]"));
    cr_assert_gt(slow, 8 * time_on_island("clock: 1GHz"));
}

static uint64_t time_under_load(const char *measure, const char *workers)
{
    const command_result run = WEFT("run", "manycore", "--workers", workers, "--set", "cores_per_cluster=1", "--set",
                                    "responses.traffic=uniform", "--set", "responses.load=0.5", "--set", measure,
                                    "--set", "responses.drain=10", "--", "-n", "256");
    return integer_at(run.json, "result/time_ps");
}

Test(idle, a_background_load_outlasts_its_window, .init = need_guests)
{
    cr_assert_eq(time_under_load("responses.measure=100", "2"), time_under_load("responses.measure=100000000", "1"));
}
