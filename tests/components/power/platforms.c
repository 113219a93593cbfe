/* Power on the shipped platforms, and islands of real cores. */
#include "tests/components/power/fixture.h"

#include <string.h>

enum { WORD_LIMIT = 24 };

/* One result on any number of workers, and apart from the energy, the same as with power off. */
static void assert_harmless(const char *const *words)
{
    const char *line[WORD_LIMIT] = {"run", "--set", "power=off"};
    for (size_t at = 0; words[at]; at++)
        line[3 + at] = words[at];
    const command_result off = run_weft(line);
    line[2] = "power=on";
    const command_result on = assert_one_result(line + 1);
    cr_assert(on.status == 0 && !strstr(on.err, "warning"), "%s", on.err);
    for (const char *const *key = WORDS("static_j", "dynamic_j", "wiring_j"); *key; key++)
        cr_assert_gt(energy_of(on.json, *key), 0, "%s has no %s", words[0], *key);
    cr_assert_str_eq(on.out, off.out);
    cr_assert(json_equal(json_at(on.json, "digest"), json_at(off.json, "digest")));
    json_object_del(json_at(on.json, "result"), "energy");
    cr_assert(json_equal(json_at(on.json, "result"), json_at(off.json, "result")));
}

Test(platforms, buses)
{
    assert_harmless(WORDS("ahb", "--set", "transfers=100"));
    assert_harmless(WORDS("simple-bus", "--until", "5us"));
}

Test(platforms, networks)
{
    assert_harmless(
        WORDS("noc", "--set", "width=3", "--set", "height=2", "--set", "warmup=50", "--set", "measure=100"));
    assert_harmless(WORDS("noc-stress", "--set", "width=2", "--set", "height=2", "--set", "model=untimed"));
}

Test(platforms, cores)
{
    assert_harmless(WORDS("mpsoc", "--set", "cores=2", "--until", "50us"));
    assert_harmless(WORDS("mpsoc", "--set", "cores=2", "--set", "model=cycle", "--until", "10us"));
    assert_harmless(WORDS("virt", "--elf", "builtin:radix", "--until", "50us"));
    assert_harmless(WORDS("manycore", "--set", "height=1", "--set", "cores_per_cluster=1", "--set", "memory=dram",
                          "--until", "20us"));
}

static const char *on_islands(const char *islands)
{
    return text_of("%s\n%s", WEFT("describe", "mpsoc", "--source").out, islands);
}

Test(platforms, cores_follow_their_islands_clock_and_stop_at_zero_volts)
{
    const char *yaml = on_islands("  slow: {type: island, members: ['cpu[0]'], steps: [[101us, 0.5V, 50MHz]]}\n"
                                  "  gated: {type: island, members: ['cpu[1]'], steps: [[51us, 0V], [151us, 1V]]}\n");
    const char *technology = technology_of("format: 1\ncomponents: {riscv: {static: 1mW, dynamic: {cycles: 1pJ}}}");
    const run_result on = assert_one_result_of(yaml, NULL, WORDS("cores=3", "workload=compute", "power=on", technology),
                                               201 * MICROSECOND);
    /* A wait for memory that spans a step or the end may move a few cycles. */
    const double cycles[] = {101 * 200 + 100 * 50, 101 * 200, 201 * 200},
                 scaled[] = {101 * 200 + 100 * 50 / 4.0, cycles[1], cycles[2]};
    const double leaked[] = {101 + 100 / 4.0, 101, 201};
    for (int core = 0; core < 3; core++) {
        const power_account *account = account_of(on, text_of("cpu[%d]", core));
        assert_near(real_at(on.json, text_of("result/components/cpu[%d]/cycles", core)), cycles[core], 0.005);
        assert_near(account->own.joules[ENERGY_DYNAMIC], scaled[core] * PICO, 0.005);
        assert_same(account->own.joules[ENERGY_STATIC], leaked[core] * 1e-9);
    }
    const run_result off = run_simulation(load_yaml(yaml, NULL, WORDS("cores=3", "workload=compute")),
                                          &(weft_run_options){.until = 201 * MICROSECOND, .workers = 1});
    cr_assert(json_equal(json_at(on.json, "digest"), json_at(off.json, "digest")));
}

Test(platforms, a_sleeping_core_leaks_less)
{
    const char *technology = technology_of("format: 1\ncomponents: {riscv: {static: {active: 10mW, sleep: 1mW}}}");
    const run_result run = run_simulation(load_yaml(on_islands(""), NULL, WORDS("cores=1", "power=on", technology)),
                                          &(weft_run_options){.until = 1000 * MICROSECOND, .workers = 1});
    const double asleep = real_at(run.json, "result/components/cpu[0]/sleep_cycles") * 5e-9;
    cr_assert_gt(asleep, 0.2e-3);
    assert_near(energy_of(run.json, "static_j"), 10e-3 * (1e-3 - asleep) + 1e-3 * asleep, 0.001);
    assert_near(account_of(run, "cpu[0]")->own.utilisation, 1 - asleep / 1e-3, 0.001);
}

static void assert_estimates_hold(const char *program, const char *arguments)
{
#define RUN(...)                                                                                                       \
    WEFT("run", "virt", "--workers", "1", "--elf", program, "--set", arguments, "--set", "power=on", "--set",          \
         "cpu.write_policy=through", "--set", "cpu.dcache_size=1KiB", "--set", "cpu.dmi_samples=200", "--set",         \
         "power.samples=200", "--set", __VA_ARGS__)
    const command_result exact = RUN("power.sampling=exact"), sampled = RUN("power.sampling=switcher"),
                         direct = RUN("cpu.dmi=on", "--set", "power.sampling=exact");
    cr_assert(exact.status == 0 && sampled.status == 0 && direct.status == 0, "%s", direct.err);
    cr_assert_gt(real_at(direct.json, "result/components/cpu[0]/dmi_accesses"),
                 0.5 * real_at(exact.json, "result/components/xbar/requests"));
    cr_assert_neq(energy_of(sampled.json, "wiring_j"), energy_of(exact.json, "wiring_j"));
    assert_near(energy_of(sampled.json, "total_j"), energy_of(exact.json, "total_j"), 0.01);
    assert_near(energy_of(direct.json, "total_j"), energy_of(exact.json, "total_j"), 0.01);
}

Test(platforms, dmi_and_the_switcher_are_within_one_percent)
{
    assert_estimates_hold("builtin:radix", "args=-n 16384");
    assert_estimates_hold("builtin:lu", "args=-n 64 -b 8");
}
