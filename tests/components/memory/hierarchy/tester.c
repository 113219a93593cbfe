/* A seeded random tester. Its caches are written against the public ports alone, as a plugin's would be. On one worker
 * events come in an order that respects cause and effect, so one array can say what every load must find. */
#include "tests/support/support.h"

#include <stdio.h>
#include <string.h>

enum { LINE = 16, LINES = 256, SLOTS = 3, BASE = 0x1000 };

typedef struct truth {
    uint8_t bytes[LINES][LINE];
    uint32_t readers[LINES], writers[LINES];
} truth;

typedef struct slot {
    uint32_t line;
    uint8_t right;
    bool pending, dirty;
    weft_time held_until;
    uint8_t bytes[LINE];
} slot;

typedef struct tester {
    uint64_t steps, lines;
    bool checks;
    weft_uplink *cache;
    weft_process *process;
    weft_random random;
    truth *truth;
    slot slots[SLOTS];
    uint64_t loads, open;
} tester;

static void set_right(tester *self, slot *held, uint8_t right)
{
    truth *all = self->truth;
    all->readers[held->line] += (right == WEFT_SHARED_COPY) - (held->right == WEFT_SHARED_COPY);
    all->writers[held->line] += (right == WEFT_OWNED_COPY) - (held->right == WEFT_OWNED_COPY);
    held->right = right;
    if (self->checks && all->writers[held->line] && all->writers[held->line] + all->readers[held->line] > 1)
        weft_fault(self->process, weft_now(self->process), "line %u has a writer and another holder", held->line);
}

static void use(tester *self, slot *held, bool stores)
{
    uint8_t *right = self->truth->bytes[held->line];
    self->loads++;
    if (self->checks && memcmp(held->bytes, right, LINE) != 0)
        weft_fault(self->process, weft_now(self->process), "line %u is stale", held->line);
    const uint32_t at = weft_random_below(&self->random, LINE);
    if (stores) {
        right[at] = ++held->bytes[at];
        held->dirty = true;
    }
}

static slot *slot_of(tester *self, uint64_t address)
{
    slot *held = &self->slots[(address - BASE) / LINE % SLOTS];
    return held->line == (address - BASE) / LINE ? held : NULL;
}

static void ask(tester *self, uint32_t line, uint8_t right, bool upgrade, weft_time now)
{
    self->open++;
    weft_uplink_acquire(self->cache, &(weft_acquire){.address = BASE + line * LINE,
                                                     .pc = 2 * right,
                                                     .time = now + 1000,
                                                     .tag = right,
                                                     .right = right,
                                                     .upgrade = upgrade});
}

static void step(void *state, weft_time now)
{
    tester *self = state;
    const uint32_t line = weft_random_below(&self->random, self->steps / 64 % 2 ? (uint32_t)self->lines : 4);
    const uint32_t kind = weft_random_below(&self->random, 16);
    const uint8_t right = kind < 9 ? WEFT_SHARED_COPY : WEFT_OWNED_COPY;
    slot *held = &self->slots[line % SLOTS];
    if (kind == 0 && self->open < SLOTS) {
        ask(self, line, WEFT_NO_COPY, false, now);
    } else if (held->line == line && held->right >= right) {
        use(self, held, right == WEFT_OWNED_COPY);
    } else if (!held->pending) {
        if (held->line != line && held->right) {
            weft_uplink_release(self->cache, BASE + held->line * LINE, held->right, held->dirty ? held->bytes : NULL);
            set_right(self, held, WEFT_NO_COPY);
        }
        held->line = line;
        held->pending = true;
        ask(self, line, right, held->right == WEFT_SHARED_COPY, now);
    }
    if (--self->steps)
        weft_wake_at(self->process, now + 1000 * (1 + weft_random_below(&self->random, 24)));
}

static void grant(void *state, const weft_grant *given)
{
    tester *self = state;
    self->open--;
    if (given->tag == WEFT_NO_COPY)
        return;
    slot *held = slot_of(self, given->line);
    if (!held) {
        weft_fault(self->process, given->time, "a grant that nobody asked for");
        return;
    }
    if (given->data)
        memcpy(held->bytes, given->data, LINE);
    held->pending = false;
    held->dirty = given->dirty;
    held->held_until = weft_random_below(&self->random, 8) ? 0 : given->time + 30000;
    set_right(self, held, given->right);
    use(self, held, given->tag == WEFT_OWNED_COPY && weft_random_below(&self->random, 4));
}

static bool recall(void *state, weft_recall *wanted)
{
    tester *self = state;
    slot *held = slot_of(self, wanted->line);
    if (!held || held->right <= wanted->keep)
        return true;
    if (held->right == WEFT_OWNED_COPY && weft_now(self->process) < held->held_until)
        return false;
    wanted->had = true;
    wanted->data = held->right == WEFT_OWNED_COPY ? held->bytes : NULL;
    wanted->dirty = held->right == WEFT_OWNED_COPY && held->dirty;
    held->dirty = false;
    set_right(self, held, wanted->keep);
    return true;
}

static bool start(void *state)
{
    weft_wake_at(((tester *)state)->process, 0);
    return true;
}

static bool waiting(const void *state, char *text, size_t size)
{
    snprintf(text, size, "waits for a line");
    return ((const tester *)state)->open > 0;
}

static bool init(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.start = start, .wake = step, .waiting = waiting};
    tester *self = state;
    self->random = weft_random_stream(instance, 0);
    self->truth =
        self->checks ? weft_shared(instance, &behaviour, sizeof(truth)) : weft_alloc(instance, 1, sizeof(truth));
    self->process = weft_process_add(instance, NULL, &behaviour, self);
    self->cache =
        weft_uplink_create(instance, &(weft_uplink_setup){self->process, self, LINE, grant, recall, NULL, NULL});
    return self->truth && self->process && self->cache;
}

static const weft_component component = {
    .name = "tester",
    .help = "A cache that loads and stores at random",
    .state_size = sizeof(tester),
    .params = WEFT_PARAMS(WEFT_PARAM(COUNT, tester, steps, "1500", "how many"),
                          WEFT_PARAM(COUNT, tester, lines, "24", "over how many lines", .least = 4, .most = LINES),
                          WEFT_PARAM(FLAG, tester, checks, "on", "against the other testers, which needs one worker")),
    .ports = WEFT_PORTS(WEFT_UPLINK(tester, cache, "the cache above")),
    .statistics = WEFT_STATISTICS(WEFT_STATISTIC(COUNTER, tester, loads, "loads checked")),
    .init = init,
};
static const weft_component *const components[] = {&component, NULL};

/* Four nodes, with none, one or two levels of caches between their testers and their interfaces. */
static const char *hierarchy_of(uint64_t seed, bool checks)
{
    weft_random random = {seed};
    const char *yaml = text_of("clock: 1GHz\ncomponents:\n"
                               "  xbar: {type: crossbar}\n  ram: {type: ram, bus: xbar, base: 0x1000, size: 4KiB}\n"
                               "  policy: {type: replacement, policy: %s}\n",
                               WORDS("lru", "fifo", "random", "srrip")[seed % 4]);
    const bool meshes = seed % 3;
    for (const char *const *name = WORDS("requests", "forwards", "responses"); meshes && *name; name++)
        yaml = text_of("%s  %s: {type: noc, model: %s, width: 2, height: 2, link_delay: %u, flit_bits: 64}\n", yaml,
                       *name, seed % 3 == 1 ? "timed" : "untimed", 1U << weft_random_below(&random, 6));
    for (uint32_t node = 0; node < 4; node++) {
        const uint32_t levels = weft_random_below(&random, 3);
        yaml = text_of("%s  node%u:\n    clock: %s\n    components:\n      level0: {type: cache_interface, line: 16, "
                       "latency: %u%s}\n",
                       yaml, node, node % 2 ? "1GHz" : "700MHz", 1 + weft_random_below(&random, 8),
                       !meshes ? ""
                               : text_of(", request: \"requests.terminal[%u]\", forward: \"forwards.terminal[%u]\", "
                                         "response: \"responses.terminal[%u]\"",
                                         node, node, node));
        for (uint32_t level = 1; level <= levels; level++) {
            const bool prefetches = weft_random_below(&random, 2);
            yaml = text_of("%s      level%u: {type: cache, line: 16, size: %u, ways: 2, misses: %u, latency: 2, above: "
                           "level%u, replacement: policy%s}\n"
                           "      ahead%u: {type: next_line_prefetcher}\n",
                           yaml, level, 32U << weft_random_below(&random, 3), 1 + weft_random_below(&random, 4),
                           level - 1, prefetches ? text_of(", prefetcher: ahead%u", level) : "", level);
        }
        for (uint32_t i = 0; i < 2; i++)
            yaml = text_of("%s      tester%u: {type: tester, checks: %d, cache: level%u}\n", yaml, i, checks,
                           i ? weft_random_below(&random, levels + 1) : levels);
        if (node < 2)
            yaml = text_of(
                "%s      llc: {type: llc, line: 16, size: %u, ways: 2, latency: 3, interface: level0, memory: xbar}\n",
                yaml, 32U << weft_random_below(&random, 4));
    }
    return yaml;
}

static void add_transitions(json_t *sums, const json_t *results)
{
    const char *path, *name;
    json_t *statistics, *count;
    json_object_foreach (json_at(results, "result/components"), path, statistics)
        json_object_foreach (json_object_get(statistics, "transitions"), name, count)
            json_object_set_new(
                sums, name, json_integer(json_integer_value(json_object_get(sums, name)) + json_integer_value(count)));
}

Test(tester, every_load_finds_the_newest_value_and_every_transition_is_reached)
{
    json_t *sums = json_object(), *count;
    for (uint64_t seed = 1; seed <= seed_count(60, 5000); seed++) {
        weft_simulation *simulation = load_yaml(hierarchy_of(seed, true), components, NULL);
        weft_set_seed(simulation, seed);
        const run_result run = run_simulation(simulation, &(weft_run_options){.workers = 1, .until = 100000000000});
        cr_assert_eq(run.outcome, WEFT_FINISHED, "seed %lu: %s", seed, weft_error(run.simulation));
        cr_assert_lt(weft_end_time(run.simulation), 100000000000, "seed %lu never ends", seed);
        cr_assert_gt(integer_at(run.json, "result/components/node3.tester0/loads"), 10);
        add_transitions(sums, run.json);
    }
    const char *name;
    cr_assert_eq(json_object_size(sums), 30);
    json_object_foreach (sums, name, count)
        cr_expect_gt(json_integer_value(count), 0, "%s never happened", name);
    json_decref(sums);
}

Test(tester, one_result)
{
    for (uint64_t seed = 1; seed <= 3; seed++)
        cr_assert_eq(assert_one_result_of(hierarchy_of(seed, false), components, NULL, 0).outcome, WEFT_FINISHED);
}

/* Without a policy a set keeps its lines' ages in packed bytes. The policy keeps a plain stamp for each. */
Test(tester, packed_ages_choose_the_victims_of_the_lru_policy)
{
    for (const char *const *ways = WORDS("1", "3", "8", "9", "16", "21", "64"); *ways; ways++) {
        json_t *results[2];
        for (int plain = 0; plain < 2; plain++) {
            const char *cache = text_of("line: 16, ways: %s, size: \"${16 * %s}\"%s", *ways, *ways,
                                        plain ? ", replacement: policy" : "");
            const char *yaml =
                text_of("clock: 1GHz\ncomponents:\n"
                        "  xbar: {type: crossbar}\n  ram: {type: ram, bus: xbar, base: 0x1000, size: 4KiB}\n"
                        "  policy: {type: replacement, policy: lru}\n  node: {type: cache_interface, line: 16}\n"
                        "  llc: {type: llc, %s, interface: node, memory: xbar}\n"
                        "  l2: {type: cache, %s, above: node}\n"
                        "  tester: {type: tester, count: 3, lines: 100, cache: \"${index ? 'l2' : 'node'}\"}\n",
                        cache, cache);
            const run_result run = run_simulation(load_yaml(yaml, components, NULL), &(weft_run_options){.workers = 1});
            cr_assert_eq(run.outcome, WEFT_FINISHED, "%s", weft_error(run.simulation));
            results[plain] = json_at(run.json, "result");
        }
        cr_assert_gt(integer_at(results[0], "components/llc/lines_missed"), 200);
        cr_assert(json_equal(results[0], results[1]), "with %s ways", *ways);
    }
}
