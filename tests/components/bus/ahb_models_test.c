/* The AHB's faster models against `bfm`. */
#include "tests/support/support.h"

#include <inttypes.h>
#include <string.h>

/* A device whose data and latency depend on when, and in what order, it is accessed. */
typedef struct {
    uint64_t base, history;
    weft_target *bus;
} witness;

static weft_cycles witness_serve(void *state, weft_request *request, weft_time now)
{
    witness *self = state;
    cr_assert(now >= weft_now(weft_target_process(self->bus)));
    self->history = weft_hash(weft_hash(self->history, now), request->address);
    weft_request_set_value(request, self->history);
    if (self->history % 11 == 0)
        request->status = WEFT_REFUSED;
    return self->history % 7;
}

static bool witness_init(void *state, weft_instance *instance)
{
    witness *self = state;
    self->bus = weft_target_create(
        instance, &(weft_target_setup){.base = self->base, .size = 0x800, .state = self, .serve = witness_serve});
    return self->bus != NULL;
}

static const weft_component witness_component = {
    .name = "witness",
    .state_size = sizeof(witness),
    .params = WEFT_PARAMS(WEFT_PARAM(ADDRESS, witness, base, NULL, "")),
    .ports = WEFT_PORTS(WEFT_TARGET(witness, bus, "")),
    .init = witness_init,
};
static const weft_component *const components[] = {&witness_component, NULL};

typedef struct {
    uint64_t count, hash;
} transaction_log;

static bool wants_transactions(void *context, const weft_probe_info *probe)
{
    (void)context;
    return probe->kind == WEFT_PROBE_TRANSACTION;
}

static bool log_transaction(void *context, const weft_probe_info *probe, const weft_sample *sample)
{
    transaction_log *log = context;
    log->count++;
    log->hash += weft_hash(weft_hash(weft_hash(probe->number + 1, sample->index), sample->start), sample->time);
    return true;
}

static json_t *run_logged(weft_simulation *simulation, transaction_log *log)
{
    weft_observe(simulation, &(weft_observer){.context = log, .wants = wants_transactions, .sample = log_transaction});
    const run_result run = run_simulation(simulation, NULL);
    cr_assert_eq(run.outcome, WEFT_FINISHED, "%s", weft_error(simulation));
    return json_at(run.json, "result/components");
}

static const char *random_slave(weft_random *random, const char *name)
{
    static const char *const answers[] = {"wait", "retry", "split"};
    const uint32_t waits = weft_random_below(random, 2) ? 0 : weft_random_below(random, 4);
    const uint32_t answer = weft_random_below(random, 3);
    return text_of("[%s, %u, %s, %u]", name, waits, answers[answer], weft_random_below(random, 3) * 2);
}

/* One master in four sends bursts of requests without waiting for their responses. */
static const char *random_master(weft_random *random, uint32_t number)
{
    static const uint32_t longest[] = {4, 12, 40, 200}, pauses[] = {0, 3, 30, 300};
    if (weft_random_below(random, 4)) {
        const uint32_t bytes = longest[weft_random_below(random, 4)], pause = pauses[weft_random_below(random, 4)];
        const uint32_t locked = weft_random_below(random, 2) * 3;
        return text_of("  m%u: {type: bus-traffic, bus: bus, base: 0, size: 0x2100, transfers: 40, max_bytes: %u,\n"
                       "        pause: %u, locked: 0.%u, clock: %s}\n",
                       number, bytes, pause, locked, weft_random_below(random, 5) ? "1ns" : "700ps");
    }
    const char *steps = "";
    for (uint32_t i = 0, at = 0; i < 8; i++, at += weft_random_below(random, 2) * 50) {
        const uint32_t address = weft_random_below(random, 0x2100 / 32) * 32;
        steps = weft_random_below(random, 2) ? text_of("%s[%u, add, %u, 4, 1],", steps, at, address)
                                             : text_of("%s[%u, read, %u, 32, 0, off, 20],", steps, at, address);
    }
    return text_of("  m%u: {type: bus-script, bus: bus, steps: [%s]}\n", number, steps);
}

/* Two memories, a device, a bridge to a second bus, and a hole from 0x2000 on. */
static const char *random_platform(uint64_t seed)
{
    weft_random random = {seed};
    const uint32_t masters = 1 + weft_random_below(&random, 8), shuffled = weft_random_below(&random, 2);
    const char *initiators = "", *rows = "", *slaves = "";
    for (uint32_t i = 0; i < masters; i++) {
        initiators = text_of("%s%s", initiators, random_master(&random, i));
        const uint32_t priority = shuffled * weft_random_below(&random, 8) * 8 + i;
        rows = text_of("%s[m%u, %u, %s],", rows, i, priority, weft_random_below(&random, 10) ? "off" : "on");
    }
    for (const char *const *name = WORDS("fast", "slow", "device", "bridge"); *name; name++)
        slaves = text_of("%s%s,", slaves, random_slave(&random, *name));
    const uint32_t width = 2U << weft_random_below(&random, 3), latency = weft_random_below(&random, 20);
    const uint32_t crossing = weft_random_below(&random, 3);
    return text_of("params: {model: rom}\n"
                   "clock: 1ns\n"
                   "components:\n"
                   "  bus: {type: ahb, model: '${model}', whole_bursts: %s, width: %u, masters: [%s], slaves: [%s]}\n"
                   "%s"
                   "  fast: {type: ram, bus: bus, base: 0, size: 0x800, latency: 0}\n"
                   "  slow: {type: ram, bus: bus, base: 0x800, size: 0x800, latency: %u}\n"
                   "  device: {type: witness, bus: bus, base: 0x1000}\n"
                   "  bridge: {type: bridge, from: bus, to: far, base: 0x1800, size: 0x800, latency: %u}\n"
                   "  far: {type: ahb, model: '${model}', width: 16, clock: %s}\n"
                   "  remote: {type: ram, bus: far, base: 0x1800, size: 0x700}\n",
                   seed % 2 ? "off" : "on", width, rows, slaves, initiators, latency, crossing,
                   weft_random_below(&random, 2) ? "1ns" : "450ps");
}

Test(ahb_models, rom_equals_bfm_on_random_platforms)
{
    static const char *const kinds[] = {"bus/retries", "bus/splits", "bus/errors", "bus/preemptions"};
    uint64_t seen[4] = {0};
    for (uint64_t seed = 1; seed <= (thorough() ? 5000 : 200); seed++) {
        const char *yaml = random_platform(seed);
        transaction_log expected = {0}, actual = {0};
        json_t *bfm = run_logged(load_yaml(yaml, components, WORDS("model=bfm")), &expected);
        json_t *rom = run_logged(load_yaml(yaml, components, WORDS("model=rom")), &actual);
        cr_assert(expected.count >= 8 && actual.count == expected.count && actual.hash == expected.hash,
                  "seed %" PRIu64 " gives other times:\n%s", seed, yaml);
        for (const char *const *bus = WORDS("bus", "far"); *bus; bus++) {
            json_object_del(json_at(bfm, *bus), "prediction_updates");
            json_object_del(json_at(rom, *bus), "prediction_updates");
        }
        cr_assert(json_equal(bfm, rom), "seed %" PRIu64 " gives other data or statistics:\n%s", seed, yaml);
        for (size_t kind = 0; kind < 4; kind++)
            seen[kind] += integer_at(rom, kinds[kind]);
    }
    for (size_t kind = 0; kind < 4; kind++)
        cr_assert(seen[kind] > 1000, "only %" PRIu64 " %s", seen[kind], kinds[kind]);
}

Test(ahb_models, every_model_gives_one_result_on_a_random_platform)
{
    for (const char *const *model = WORDS("model=bfm", "model=atlm", "model=tlm", "model=rom"); *model; model++)
        cr_assert_eq(assert_one_result_of(random_platform(12), components, WORDS(*model), 0).outcome, WEFT_FINISHED);
}

Test(ahb_models, the_coarse_models_finish_every_transaction)
{
    for (uint64_t seed = 1; seed <= seed_count(40, 1000); seed++) {
        const char *yaml = random_platform(seed);
        transaction_log logs[3] = {0};
        run_logged(load_yaml(yaml, components, WORDS("model=rom")), &logs[0]);
        run_logged(load_yaml(yaml, components, WORDS("model=atlm")), &logs[1]);
        run_logged(load_yaml(yaml, components, WORDS("model=tlm")), &logs[2]);
        cr_assert(logs[1].count == logs[0].count && logs[2].count == logs[0].count, "seed %" PRIu64, seed);
    }
}

static transaction_log shipped_log(const char *model, const char *contention, uint64_t transfers)
{
    weft_simulation *simulation = load_yaml(file_contents(source_path("platforms/shipped/ahb.yaml"), NULL), NULL,
                                            WORDS(model, contention, text_of("transfers=%" PRIu64, transfers)));
    transaction_log log = {0};
    cr_assert_eq(integer_at(run_logged(simulation, &log), "low/completed"), transfers);
    return log;
}

Test(ahb_models, rom_equals_bfm_for_the_papers_masters)
{
    const uint64_t transfers = thorough() ? 100000 : 4000;
    for (int percent = 0; percent <= 50; percent += 10) {
        const char *contention = text_of("contention=0.%02d", percent);
        const transaction_log bfm = shipped_log("model=bfm", contention, transfers);
        const transaction_log rom = shipped_log("model=rom", contention, transfers);
        cr_assert(bfm.count >= transfers && rom.count == bfm.count && rom.hash == bfm.hash, "%s", contention);
    }
}

Test(ahb_models, all_four_agree_without_contention)
{
    const uint64_t hash = shipped_log("model=bfm", "contention=0", 2000).hash;
    cr_assert_eq(shipped_log("model=atlm", "contention=0", 2000).hash, hash);
    cr_assert_eq(shipped_log("model=tlm", "contention=0", 2000).hash, hash);
}

/* 64 beats, and a word of `a` every 8 cycles from cycle 4, each of which costs `b` two slots. The prediction made
 * at cycle 3 is that the last data phase begins at 66. By then eight words have come, so it moves to 82; then two
 * more, so to 86, which holds. */
Test(ahb_models, many_pre_emptions_cost_few_corrections)
{
    const run_result run = run_simulation(
        load_yaml("clock: 1ns\n"
                  "components:\n"
                  "  bus: {type: ahb}\n"
                  "  a: {type: bus-script, bus: bus, steps: [{count: 11, at: '${4 + 8 * index}', command: write, "
                  "address: 0}]}\n"
                  "  b: {type: bus-script, bus: bus, steps: [[0, write, 0, 256]]}\n"
                  "  ram: {type: ram, bus: bus, base: 0, size: 1KiB, latency: 0}\n",
                  NULL, NULL),
        NULL);
    assert_contains(run.console, "b 0-87\n");
    cr_assert_eq(integer_at(run.json, "result/components/bus/preemptions"), 10);
    cr_assert_eq(integer_at(run.json, "result/components/bus/prediction_updates/2"), 1);
}

Test(ahb_models, the_shipped_platform_gives_one_result)
{
    for (const char *const *model = WORDS("model=bfm", "model=atlm", "model=tlm", "model=rom"); *model; model++) {
        const command_result run = ONE_RESULT("ahb", "--set", *model, "--set", "transfers=100");
        cr_assert_eq(integer_at(run.json, "result/components/low/completed"), 100);
    }
}

/* Ten bytes of four cycles each. */
Test(ahb_models, a_master_can_end_the_run)
{
    const run_result run = run_simulation(
        load_yaml("clock: 1ns\n"
                  "components:\n"
                  "  bus: {type: ahb}\n"
                  "  first: {type: bus-traffic, bus: bus, base: 0, size: 4, max_bytes: 1, transfers: 10, stops: on}\n"
                  "  endless: {type: bus-traffic, bus: bus, base: 0, size: 4, max_bytes: 1}\n"
                  "  ram: {type: ram, bus: bus, base: 0, size: 4, latency: 0}\n",
                  NULL, NULL),
        NULL);
    cr_assert_eq(weft_end_time(run.simulation), 40000);
}

static const char *refusal_with(const char *settings, unsigned masters)
{
    return refusal_of(text_of("components:\n"
                              "  bus: {type: ahb, %s}\n"
                              "  m: {type: bus-traffic, count: %u, bus: bus, base: 0, size: 1KiB}\n",
                              settings, masters),
                      NULL, NULL);
}

Test(ahb_models, bad_settings_are_refused)
{
    assert_contains(refusal_with("", 17), "16 masters at most, and 17");
    assert_contains(refusal_with("masters: [{count: 1025, name: m, priority: '${index}'}]", 1), "more than 1024 rows");
    assert_contains(refusal_with("width: 12", 1), "not a power of two");
    assert_contains(refusal_with("masters: [[cpu, 1]]", 1), "no initiator called \"cpu\"");
    assert_contains(refusal_with("slaves: [[m, 1]]", 1), "no target called \"m\"");
    assert_contains(refusal_with("masters: [['m[0]', 1], ['m[1]', 1]]", 2), "both have priority 1");
    assert_contains(refusal_with("masters: [['m[1]', 1], [m, 2]]", 2), "a later row replaces this one for \"m[1]\"");
}

static const char *two_slaves(const char *rows)
{
    return text_of("components:\n"
                   "  bus: {type: ahb, slaves: [%s]}\n"
                   "  ram: {type: ram, count: 2, bus: bus, base: '${index * 1024}', size: 1KiB, latency: 0}\n"
                   "  m: {type: bus-script, bus: bus, steps: [[0, write, 0], [20, write, 1024]]}\n",
                   rows);
}

Test(ahb_models, a_later_row_refines_an_earlier_one_but_may_not_hide_it)
{
    /* A lone word takes 4 cycles and its wait states. */
    cr_assert_str_eq(run_simulation(load_yaml(two_slaves("[ram, 2], ['ram[1]', 5]"), NULL, NULL), NULL).console,
                     "m 0-6\nm 20-29\n");
    assert_contains(refusal_of(two_slaves("['ram[1]', 5], [ram, 2]"), NULL, NULL),
                    "a later row replaces this one for \"ram[1]\"");
}
