#include "tests/components/power/fixture.h"

static run_result run_round(const char *yaml, const char *more_technology, weft_time until)
{
    const char *technology = technology_of(text_of("%s%s", ROUND_TECHNOLOGY, more_technology));
    return assert_one_result_of(yaml, NULL, WORDS("power=on", technology), until);
}

static const char write_then_read[] = "[0, write, 0x30, 4, 0xff], [100, read, 0x30]";

Test(by_hand, a_write_and_a_read)
{
    const run_result run = run_round(scripted(write_then_read, ""), ROUND_CROSSBAR, 0);
    /* The read leaves at 100 ns, crosses in 5, takes 10 and is back in 5. */
    cr_assert_eq(integer_at(run.json, "result/time_ps"), 120000);
    assert_same(energy_of(run.json, "static_j"), 2e-3 * 120e-9);
    assert_same(account_of(run, "ram")->own.joules[ENERGY_DYNAMIC], (10 + 20) * PICO);
    assert_same(account_of(run, "xbar")->own.joules[ENERGY_DYNAMIC], (2 * 1 + 8 * 0.5) * PICO);
    /* On each of two buses: 2 address bits once, 8 bits of write data and 8 of read data. */
    assert_same(energy_of(run.json, "wiring_j"), 2 * (2 + 8 + 8) * TRANSITION);
    assert_same(energy_of(run.json, "total_j"), (240 + 36 + 3.24) * PICO);
    assert_same(account_of(run, "ram")->own.utilisation, 20.0 / 120);
    assert_same(energy_of(run.json, "area_mm2"), 4);
}

static double transitions_on_a_bus(const char *steps, const char *wires)
{
    const run_result run = run_round(scripted(steps, ""), text_of("  crossbar: {wires: %s}\n", wires), 0);
    return account_of(run, "xbar")->own.transitions / 2;
}

Test(by_hand, shared_lines)
{
    /* The read finds 0xff still on the data lines. */
    cr_assert_eq(transitions_on_a_bus(write_then_read, "bidirectional"), 2 + 8 + 0);
    /* 0x30, 0xff and 0x30 follow each other on the same lines, and 0xff returns on others. */
    cr_assert_eq(transitions_on_a_bus(write_then_read, "multiplexed"), 2 + 6 + 6 + 8);
    cr_assert_eq(transitions_on_a_bus(write_then_read, "bidirectional multiplexed"), 2 + 6 + 6 + 6);
}

Test(by_hand, bursts_and_byte_lanes)
{
    /* The words 0x0f, 0xf0 and 0. */
    cr_assert_eq(transitions_on_a_bus("[0, write, 0, 12, 0xf00000000f]", "separate"), 4 + 8 + 4);
    /* Lane 1 rises, lane 0 rises while lane 1 holds, and then both fall. */
    cr_assert_eq(
        transitions_on_a_bus("[0, write, 1, 1, 0xff], [50, write, 0, 1, 0x03], [100, write, 0, 4, 0]", "separate"),
        (1 + 8) + (1 + 2) + 10);
}

Test(by_hand, a_bus_is_as_long_as_its_lowest_common_parent_makes_it)
{
    const run_result run = run_round("components:\n"
                                     "  tile:\n"
                                     "    components:\n"
                                     "      xbar: {type: crossbar}\n"
                                     "      script: {type: bus-script, bus: xbar, steps: [[0, read, 1, 1]]}\n"
                                     "  ram: {type: ram, bus: tile.xbar, base: 0, size: 64KiB}\n",
                                     ROUND_CROSSBAR, 0);
    /* One transition within the tile's 1 mm2, and one within the chip's 4. */
    assert_same(energy_of(run.json, "wiring_j"), TRANSITION / 2 + TRANSITION);
}

static const char three_reads[] = "[0, read, 0], [1.5us, read, 0], [2.5us, read, 0]";

Test(by_hand, a_voltage_step)
{
    const run_result run =
        run_round(scripted(three_reads, "  low: {type: island, members: [ram], steps: [[1us, 0.5V], [2us, 2V]]}\n"),
                  ROUND_CROSSBAR, 0);
    const power_account *ram = account_of(run, "ram");
    assert_same(ram->own.joules[ENERGY_DYNAMIC], 10 * (1 + 0.25 + 4) * PICO);
    assert_same(ram->own.joules[ENERGY_STATIC], 2e-3 * (1 + 0.25 + 4 * 0.52) * 1e-6);
    assert_same(account_of(run, "xbar")->own.joules[ENERGY_DYNAMIC], 3 * 3 * PICO);
    cr_assert_null(weft_warning(run.simulation, 0));
}

Test(by_hand, an_island_switched_off)
{
    const run_result run =
        run_round(scripted(three_reads, "  gate: {type: island, members: [ram], steps: [[1us, 0V], [2us, 1V]]}\n"),
                  ROUND_CROSSBAR, 0);
    const power_account *ram = account_of(run, "ram");
    assert_same(ram->own.joules[ENERGY_DYNAMIC], 2 * 10 * PICO);
    assert_same(ram->own.joules[ENERGY_STATIC], 2e-3 * 1.52e-6);
    assert_contains(weft_warning(run.simulation, 0), "ram worked while its island was at 0 V");
}

Test(by_hand, the_supply_of_the_chip)
{
    const char *technology = technology_of(ROUND_TECHNOLOGY ROUND_CROSSBAR);
    const run_result run = run_simulation(
        load_yaml(scripted(write_then_read, ""), NULL, WORDS("power=on", technology, "power.voltage=500mV")), NULL);
    assert_same(energy_of(run.json, "total_j"), (240 + 36 + 3.24) * PICO / 4);
}

static run_result one_flit(const char *model, unsigned to)
{
    const char *trace = temp_file("trace.csv", text_of("cycle,source,destination,flits\n0,0,%u,1\n", to));
    return run_round(
        text_of("components:\n"
                "  noc: {type: noc, model: %s, width: 4, height: 1, flit_bits: 64, traffic: trace, trace: %s}\n",
                model, trace),
        "  noc: {area: 4mm2 * routers, dynamic: {flit_hops: 5pJ}}\n", 0);
}

Test(by_hand, a_flit_across_three_links)
{
    for (const char *const *model = WORDS("timed", "untimed"); *model; model++) {
        /* Tiles of 4 mm2 are 2 mm apart, which is 0.3 pJ a transition; half of the 64 bits change. */
        const run_result far = one_flit(*model, 3), local = one_flit(*model, 0);
        assert_same(energy_of(far.json, "wiring_j"), 3 * 32 * 0.3 * PICO);
        assert_same(energy_of(far.json, "dynamic_j"), 4 * 5 * PICO);
        cr_assert_eq(energy_of(local.json, "wiring_j"), 0);
        assert_same(energy_of(local.json, "dynamic_j"), 5 * PICO);
    }
}

/* Works from 0 to 1 us and from 3 to 4 us, and sleeps otherwise. */
typedef struct worker {
    weft_process *process;
    weft_meter *meter;
    uint64_t jobs;
} worker;

static void change_mode(void *state, weft_time now)
{
    worker *self = state;
    const bool sleeps = now != 3 * MICROSECOND;
    self->jobs += sleeps;
    if (self->meter)
        weft_meter_mode(self->meter, now, sleeps);
    weft_wake_at(self->process, now + (sleeps ? 2 : 1) * MICROSECOND);
}

static bool start_worker(void *state)
{
    weft_wake_at(((worker *)state)->process, MICROSECOND);
    return true;
}

static bool init_worker(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.start = start_worker, .wake = change_mode};
    worker *self = state;
    self->process = weft_process_add(instance, NULL, &behaviour, self);
    return self->process;
}

static bool wire_worker(void *state, weft_instance *instance)
{
    static const char *const modes[] = {"working", "resting", NULL};
    worker *self = state;
    self->meter = weft_meter_add(instance, self->process, modes);
    return true;
}

static const weft_component worker_component = {
    .name = "worker",
    .state_size = sizeof(worker),
    .statistics = WEFT_STATISTICS(WEFT_STATISTIC(COUNTER, worker, jobs, "jobs done")),
    .init = init_worker,
    .wire = wire_worker,
};
static const weft_component *const workers[] = {&worker_component, NULL};

Test(by_hand, modes_of_a_users_component)
{
    const char *technology =
        technology_of(ROUND_TECHNOLOGY "  worker: {static: {working: 10mW, resting: 1mW}, dynamic: {jobs: 1nJ}}\n"
                                       "instances:\n"
                                       "  team[1]: {dynamic: {jobs: 3nJ}}\n");
    const run_result run = assert_one_result_of("components:\n"
                                                "  team: {type: worker, count: 2}\n"
                                                "  low: {type: island, members: ['team[0]'], steps: [[2us, 0.5V]]}\n",
                                                workers, WORDS("power=on", technology), 5 * MICROSECOND);
    const power_account *first = account_of(run, "team[0]"), *second = account_of(run, "team[1]");
    assert_same(first->own.joules[ENERGY_STATIC], (10 + 1 + (1 + 10 + 1) / 4.0) * 1e-9);
    assert_same(first->own.joules[ENERGY_DYNAMIC], 1.25e-9);
    assert_same(second->own.joules[ENERGY_STATIC], (2 * 10 + 3 * 1) * 1e-9);
    assert_same(second->own.joules[ENERGY_DYNAMIC], 6e-9);
    assert_same(second->own.utilisation, 0.4);
}

Test(by_hand, what_the_technology_lacks_is_named)
{
    const char *yaml = "components: {a: {type: worker}}";
    run_result run = run_simulation(load_yaml(yaml, workers, WORDS("power=on")), &(weft_run_options){.until = 1});
    assert_contains(weft_warning(run.simulation, 0), "lacks all coefficients of worker");
    const char *technology = technology_of("format: 1\ncomponents: {worker: {static: {working: 1mW}}}");
    run = run_simulation(load_yaml(yaml, workers, WORDS("power=on", technology)), &(weft_run_options){.until = 1});
    assert_contains(weft_warning(run.simulation, 0), "lacks voltage, capacitance, rent, resting of worker");
    run = run_simulation(load_yaml(yaml, workers, WORDS("power.technology=/no/such/file")),
                         &(weft_run_options){.until = 1});
    cr_assert(run.outcome == WEFT_FINISHED && !weft_warning(run.simulation, 0) && !json_at(run.json, "result/energy"));
}

Test(by_hand, wires_that_leave_the_chip)
{
    const run_result run =
        run_round(scripted(write_then_read, ""),
                  ROUND_CROSSBAR "instances: {ram: {off_chip: 40mm}}\noff_chip_capacitance: 0.1pF/mm\n", 0);
    /* The chip is down to 1 mm2, which halves its bus. The other has 4 pF a wire. */
    assert_same(energy_of(run.json, "area_mm2"), 1);
    assert_same(energy_of(run.json, "wiring_j"), (2 + 8 + 8) * (TRANSITION / 2 + 2 * PICO));
}

Test(by_hand, a_transition_costs_the_square_of_the_nominal_voltage)
{
    const char *technology = technology_of("{format: 1, voltage: 3V, capacitance: 0.3pF/mm, rent: 0.3, components:\n"
                                           "  {bus-script: {area: 1mm2}, ram: {area: 3mm2}, crossbar: {}}}\n");
    const run_result run = assert_one_result_of(scripted(write_then_read, ""), NULL, WORDS("power=on", technology), 0);
    assert_same(energy_of(run.json, "wiring_j"), 2 * (2 + 8 + 8) * 9 * TRANSITION);
}

Test(by_hand, a_slice_of_the_last_level_is_priced_by_its_size)
{
    const run_result run =
        assert_one_result_of("components:\n"
                             "  near: {type: crossbar}\n"
                             "  script: {type: bus-script, bus: near, steps: [[0, read, 0]]}\n"
                             "  bridge: {type: cache_bridge, bus: near, base: 0, size: 1MiB, cache: node}\n"
                             "  node: {type: cache_interface}\n"
                             "  llc: {type: llc, size: 1MiB, interface: node, memory: far}\n"
                             "  far: {type: crossbar}\n"
                             "  ram: {type: ram, bus: far, base: 0, size: 1MiB}\n",
                             NULL, WORDS("power=on"), 0);
    cr_assert_null(weft_warning(run.simulation, 0), "%s", weft_warning(run.simulation, 0));
    /* A miss looks at 16 tags twice, and a line of 64 bytes is filled and read. The size's root is 1,024. */
    assert_same(account_of(run, "llc")->own.joules[ENERGY_DYNAMIC], (2 * 16 * 0.3 + 64 * 1.024 * (1.5 + 1.2)) * PICO);
    assert_same(account_of(run, "llc")->own.area / account_of(run, "script")->own.area, (0.05 + 2.2 * 1.048576) / 0.25);
}
