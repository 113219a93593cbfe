/* Bridges, and cores on buses. */
#include "tests/support/support.h"

static const char *const interconnects[] = {
    "type: crossbar",        "type: ahb, model: bfm", "type: ahb, model: atlm", "type: ahb, model: tlm",
    "type: ahb, model: rom", "type: simple-bus",      "type: very-simple-bus",  NULL,
};

static const char *bridged(const char *near, const char *far, const char *steps)
{
    return text_of("clock: 1ns\n"
                   "components:\n"
                   "  near: {%s}\n"
                   "  far: {%s}\n"
                   "  bridge: {type: bridge, from: near, to: far, latency: 2}\n"
                   "  a: {type: bus-script, bus: near, steps: [%s]}\n"
                   "  local: {type: ram, bus: near, base: 0, size: 0x100, latency: 0}\n"
                   "  remote: {type: ram, bus: far, base: 0x100, size: 0x100, latency: 0}\n",
                   near, far, steps);
}

Test(bridge, joins_any_two_interconnects)
{
    const char *steps = "[0, write, 0x100, 8, 0x1122334455], [0, add, 0x100, 4, 1], [0, read, 0x100, 8], "
                        "[0, read, 0x200]";
    for (const char *const *near = interconnects; *near; near++)
        for (const char *const *far = interconnects; *far; far++) {
            const run_result run = run_simulation(load_yaml(bridged(*near, *far, steps), NULL, NULL), NULL);
            cr_assert_eq(run.outcome, WEFT_FINISHED, "%s to %s", *near, *far);
            assert_contains(run.console, " 0x22334455\n");
            assert_contains(run.console, " 0x1122334456\n");
            assert_contains(run.console, " error\n");
        }
}

/* The first data phase begins at 3, the far bus is asked at 5 and answers at 9, and the bridge is ready at 11. After
 * a SPLIT there are three more cycles: for the arbiter to see HSPLIT, for the grant and for the address. */
Test(bridge, adds_its_latency_each_way)
{
    for (const char *const *model = WORDS("bfm", "rom"); *model; model++) {
        const char *bus = text_of("type: ahb, model: %s", *model), *read = "[0, read, 0x100]";
        cr_assert_str_eq(assert_one_result_of(bridged(bus, bus, read), NULL, NULL, 0).console, "a 0-12 0x0\n");
        const char *splitting = text_of("%s, slaves: [[bridge, 0, split]]", bus);
        cr_assert_str_eq(assert_one_result_of(bridged(splitting, bus, read), NULL, NULL, 0).console, "a 0-15 0x0\n");
    }
}

/* The request arrives at 5, waits for 8 and leaves at 16. The answer arrives at 26, waits for 28 and leaves at 36. */
Test(bridge, waits_for_the_edges_of_its_own_clock)
{
    const char *crossbar = "type: crossbar, request_latency: 5, response_latency: 5";
    cr_assert_str_eq(
        assert_one_result_of(bridged(crossbar, crossbar, "[0, read, 0x100]"), NULL, WORDS("bridge.clock=4ns"), 0)
            .console,
        "a 0-41 0x0\n");
}

static run_result run_head_on(const char *model, const char *when_slow)
{
    return run_simulation(
        load_yaml(text_of("components:\n"
                          "  side:\n"
                          "    count: 2\n"
                          "    index: s\n"
                          "    components:\n"
                          "      bus: {type: ahb, model: %s, masters: [[m, 0]], slaves: [[out, 0, %s]]}\n"
                          "      out: {type: bridge, from: bus, to: 'side[${1 - s}].bus'}\n"
                          "      m: {type: bus-script, bus: bus, steps: [[0, read, '${4 - 4 * s}']]}\n"
                          "      ram: {type: ram, bus: bus, base: '${4 * s}', size: 4}\n",
                          model, when_slow),
                  NULL, NULL),
        NULL);
}

Test(bridge, two_that_meet_head_on_deadlock_unless_they_split)
{
    for (const char *const *model = WORDS("bfm", "atlm", "tlm", "rom"); *model; model++) {
        const run_result held = run_head_on(*model, "wait");
        cr_assert_eq(held.outcome, WEFT_DEADLOCKED, "%s", *model);
        assert_contains(weft_error(held.simulation), "waits for side[0].out to answer side[0].m at 0x4");
        cr_assert_eq(run_head_on(*model, "split").outcome, WEFT_FINISHED, "%s", *model);
    }
    cr_assert_eq(run_head_on("rom", "retry").outcome, WEFT_DEADLOCKED);
}

static void need_firmware(void)
{
    if (run_program(WORDS("sh", "-c", "command -v riscv64-unknown-elf-gcc")).status != 0)
        cr_skip_test("needs riscv64-unknown-elf-gcc");
}

TestSuite(cores, .init = need_firmware);

static command_result sort_on(const char *example, const char *setting, const char *cores)
{
    const command_result run = WEFT("run", source_path(text_of("examples/platforms/%s.yaml", example)), "--set",
                                    setting, "--set", cores, "--workers", "1", "--", "-n", "64");
    cr_assert_eq(run.status, 0, "%s: %s", setting, run.err);
    assert_contains(run.out, "correct");
    return run;
}

Test(cores, run_a_program_over_each_bus)
{
    for (const char *const *bus = WORDS("bus=simple-bus", "bus=very-simple-bus", "model=atlm", "model=tlm"); *bus;
         bus++) {
        sort_on("cores-on-a-bus", *bus, "cores=1");
        const command_result run = sort_on("cores-on-a-bus", *bus, "cores=3");
        cr_assert(integer_at(run.json, "result/components/bus/master_wait_cycles/cpu[2]") > 0);
    }
}

Test(cores, take_the_same_time_under_rom_and_bfm)
{
    for (const char *const *example = WORDS("cores-on-a-bus", "bridged-buses"); *example; example++) {
        const command_result bfm = sort_on(*example, "model=bfm", "cores=3");
        const command_result rom = sort_on(*example, "model=rom", "cores=3");
        cr_assert_eq(integer_at(rom.json, "result/time_ps"), integer_at(bfm.json, "result/time_ps"));
        cr_assert_str_eq(rom.out, bfm.out);
    }
}

Test(cores, stay_coherent_through_a_bridge_with_one_result)
{
    const command_result run =
        ONE_RESULT(source_path("examples/platforms/bridged-buses.yaml"), "--until", "150us", "--", "-n", "64");
    cr_assert(integer_at(run.json, "result/components/to_memory/invalidations") > 0);
}

/* The write holds the far bus until the directory has heard that the other core has lost its copy. */
Test(cores, stay_coherent_through_two_bridges_to_a_bus)
{
    const char *yaml = "components:\n"
                       "  bus: {type: ahb, count: 3}\n"
                       "  link: {type: bridge, count: 2, from: 'bus[${index}]', to: 'bus[${index + 1}]'}\n"
                       "  cpu:\n"
                       "    type: riscv\n"
                       "    count: 3\n"
                       "    hart: ${index}\n"
                       "    bus: bus[${index}]\n"
                       "    program: program\n"
                       "    software_irq: clint.software[${index}]\n"
                       "  ram: {type: ram, bus: 'bus[2]', base: 0x8000_0000, size: 256MiB, coherent: on}\n"
                       "  clint: {type: clint, bus: 'bus[2]', base: 0x200_0000, harts: 3}\n"
                       "  uart: {type: uart, bus: 'bus[2]', base: 0x1000_0000}\n"
                       "  finisher: {type: finisher, bus: 'bus[2]', base: 0x10_0000}\n"
                       "  program: {type: program, bus: 'bus[0]', elf: 'builtin:radix', args: -n 64}\n";
    const run_result run = run_simulation(load_yaml(yaml, NULL, NULL), NULL);
    assert_contains(run.console, "correct");
    cr_assert(integer_at(run.json, "result/components/link[0]/invalidations") > 0);
}
