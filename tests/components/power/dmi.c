/* DMI with an initiator that counts in memory: it reads a word, and writes it back one higher. */
#include "tests/components/power/fixture.h"

typedef struct counter {
    uint64_t address, accesses;
    bool dmi, writes;
    weft_process *process;
    weft_initiator *bus;
    weft_dmi *direct;
    weft_time time;
    uint32_t word;
    uint64_t done, direct_accesses, last_read;
} counter;

static weft_request next_request(counter *self)
{
    const bool writes = self->writes && self->done % 2;
    self->word += writes;
    return (weft_request){
        .address = self->address, .size = sizeof self->word, .command = writes ? WEFT_WRITE : WEFT_READ};
}

/* With DMI it runs ahead, up to a lookahead at a time, as a core does. */
static void go_on(void *state, weft_time now)
{
    counter *self = state;
    for (self->time = now; self->done < self->accesses; self->done++, self->direct_accesses++) {
        if (self->time >= (now / MICROSECOND + 1) * MICROSECOND) {
            weft_wake_at(self->process, self->time);
            return;
        }
        const weft_request request = next_request(self);
        if (!self->direct || !weft_dmi_access(self->direct, self->time, &request, &self->word, &self->time)) {
            weft_issue(self->bus, self->time, &request, &self->word);
            return;
        }
    }
    self->last_read = self->word;
    weft_active(self->process, self->time);
}

static void respond(void *state, weft_request *response, weft_time time)
{
    counter *self = state;
    self->word = (uint32_t)weft_request_value(response);
    self->done++;
    weft_wake_at(self->process, time);
}

static bool start(void *state)
{
    go_on(state, 0);
    return true;
}

static bool init(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.start = start, .wake = go_on};
    counter *self = state;
    self->process = weft_process_add(instance, NULL, &behaviour, self);
    self->bus = weft_initiator_create(
        instance, &(weft_initiator_setup){.process = self->process, .state = self, .response = respond});
    return self->process && self->bus;
}

static bool wire(void *state, weft_instance *instance)
{
    (void)instance;
    counter *self = state;
    self->direct = self->dmi ? weft_dmi_create(self->bus, 10) : NULL;
    return self->direct || !self->dmi;
}

static const weft_component counter_component = {
    .name = "counter",
    .state_size = sizeof(counter),
    .params = WEFT_PARAMS(WEFT_PARAM(ADDRESS, counter, address, "0", "of the word"),
                          WEFT_PARAM(COUNT, counter, accesses, "1000", "how many"),
                          WEFT_PARAM(FLAG, counter, dmi, "on", "use DMI"),
                          WEFT_PARAM(FLAG, counter, writes, "on", "or else only read")),
    .ports = WEFT_PORTS(WEFT_INITIATOR(counter, bus, "to the memory")),
    .statistics = WEFT_STATISTICS(WEFT_STATISTIC(COUNTER, counter, direct_accesses, "made without a packet"),
                                  WEFT_STATISTIC(COUNTER, counter, last_read, "the word at the end")),
    .init = init,
    .wire = wire,
};
static const weft_component *const counters[] = {&counter_component, NULL};

static const char *platform(const char *memory, const char *more)
{
    return text_of("clock: 1GHz\ncomponents:\n"
                   "  xbar: {type: crossbar}\n"
                   "  memory: {%s, bus: xbar, base: 0, size: 64KiB, latency: 10}\n"
                   "  owner: {type: counter, bus: xbar}\n%s",
                   memory, more);
}

static uint64_t statistic_of(run_result run, const char *path)
{
    return integer_at(run.json, text_of("result/components/%s", path));
}

Test(dmi, credits_all_that_it_bypasses)
{
    const char *yaml = platform("type: ram", "");
    const run_result direct = assert_one_result_of(yaml, counters, WORDS("power=on"), 0);
    const run_result plain = run_simulation(load_yaml(yaml, counters, WORDS("power=on", "owner.dmi=off")), NULL);
    /* 20 reads and 20 writes to learn from, then about one in ten. */
    assert_near((double)statistic_of(direct, "owner/direct_accesses"), 0.9 * 960, 0.05);
    cr_assert_eq(statistic_of(direct, "owner/direct_accesses") + statistic_of(direct, "xbar/requests"), 1000);
    cr_assert_eq(statistic_of(direct, "owner/last_read"), 500);
    cr_assert_eq(integer_at(direct.json, "result/time_ps"), 1000 * 20000);
    for (const char *const *path = WORDS("xbar", "memory"); *path; path++)
        assert_same(account_of(direct, *path)->own.joules[ENERGY_DYNAMIC],
                    account_of(plain, *path)->own.joules[ENERGY_DYNAMIC]);
    assert_same(account_of(direct, "memory")->own.utilisation, 0.5);
    assert_near(energy_of(direct.json, "wiring_j"), energy_of(plain.json, "wiring_j"), 0.25);
}

Test(dmi, a_second_initiator_withdraws_the_grant)
{
    const char *yaml =
        platform("type: ram", "  other: {type: bus-script, bus: xbar, steps: [[5us, add, 0x40], [30us, read, 0]]}\n");
    const run_result run = assert_one_result_of(yaml, counters, NULL, 0);
    /* An access takes 20 ns, and the owner learns of the other within 1 us. */
    const uint64_t direct = statistic_of(run, "owner/direct_accesses");
    cr_assert(direct > 150 && direct < 300, "%d", (int)direct);
    cr_assert_eq(statistic_of(run, "owner/last_read"), 500);
    assert_contains(run.console, "other 30000-30020 0x1f4");
    for (uint64_t seed = 1; seed <= seed_count(3, 100); seed++) {
        const run_result again =
            run_simulation(load_yaml(yaml, counters, NULL), &(weft_run_options){.workers = 3, .chaos = seed});
        cr_assert(json_equal(json_at(again.json, "result"), json_at(run.json, "result")), "seed %d", (int)seed);
    }
}

Test(dmi, all_may_read_a_rom_and_none_a_coherent_memory)
{
    const char *second = "  second: {type: counter, bus: xbar, writes: off}\n";
    run_result run = assert_one_result_of(platform("type: rom", second), counters, WORDS("owner.writes=off"), 0);
    cr_assert(statistic_of(run, "owner/direct_accesses") > 500 && statistic_of(run, "second/direct_accesses") > 500);
    run = run_simulation(load_yaml(platform("type: ram, coherent: on", ""), counters, NULL), NULL);
    cr_assert_eq(statistic_of(run, "owner/direct_accesses"), 0);
}

/* The second core starts late, so the first has the data memory to itself until then. */
Test(dmi, real_cores_give_one_result_across_a_withdrawal)
{
    const char *yaml = text_of("%s\n  late: {type: island, members: ['cpu[1]'], voltage: 0V, steps: [[150us, 1V]]}\n",
                               WEFT("describe", "mpsoc", "--source").out);
    const char *const *settings = WORDS("cores=2", "workload=memory", "power=on", "cpu.dmi=on", "cpu.dmi_samples=5");
    const run_result run = assert_one_result_of(yaml, NULL, settings, 0);
    cr_assert(run.outcome == WEFT_FINISHED && weft_exit_code(run.simulation) == 0);
    cr_assert_gt(statistic_of(run, "cpu[0]/dmi_accesses"), statistic_of(run, "cpu[1]/dmi_accesses") + 100);
    for (uint64_t seed = 1; seed <= seed_count(1, 10); seed++) {
        const run_result again =
            run_simulation(load_yaml(yaml, NULL, settings), &(weft_run_options){.workers = 3, .chaos = seed});
        cr_assert(json_equal(json_at(again.json, "result"), json_at(run.json, "result")), "seed %d", (int)seed);
    }
}
