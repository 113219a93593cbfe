/* Random caches read and increment a few counters. Memory is multi-copy atomic if every copy of a value has been
 * dropped by the time that anyone, the writer included, learns of a newer one. */
#include "tests/components/memory/coherence/clusters.h"

enum { LINES = 3, REQUESTS = 60, MOST_VALUES = 2048, OUTSTANDING = 3 };

typedef struct {
    weft_initiator *bus;
    weft_process *process;
    weft_random random;
    weft_time period;
    uint64_t issued, answered, increments[LINES];
    bool holds[LINES];
    uint64_t held[LINES], seen[LINES];
    bool went_back, wrote[LINES][MOST_VALUES];
    weft_time first_known[LINES][MOST_VALUES], last_held[LINES][MOST_VALUES];
} agent;

static void issue(agent *self, weft_time time)
{
    const uint64_t one = 1, line = weft_random_below(&self->random, LINES);
    const bool adds = weft_random_below(&self->random, 3) == 0;
    self->issued++;
    self->increments[line] += adds;
    weft_issue(self->bus, time + weft_random_below(&self->random, 2) * self->period,
               &(weft_request){.address = line * 64,
                               .size = adds ? 8 : 64,
                               .command = adds ? WEFT_ATOMIC : WEFT_READ,
                               .operation = WEFT_ADD,
                               .flags = adds ? 0 : WEFT_SHARED},
               &one);
}

static void drop(agent *self, uint64_t line, weft_time time)
{
    if (self->holds[line])
        self->last_held[line][self->held[line]] = time;
    self->holds[line] = false;
}

static void respond(void *state, weft_request *response, weft_time time)
{
    agent *self = state;
    const weft_time now = weft_now(self->process);
    const bool added = response->command == WEFT_ATOMIC;
    const uint64_t line = response->address / 64, value = weft_request_value(response) + added;
    self->went_back |= value < self->seen[line];
    self->seen[line] = value;
    self->wrote[line][value] |= added;
    if (!self->first_known[line][value])
        self->first_known[line][value] = now;
    drop(self, line, now);
    self->holds[line] = !added;
    self->held[line] = value;
    self->answered++;
    if (self->issued < REQUESTS)
        issue(self, time);
}

static void invalidate(void *state, const weft_request *message, weft_time time)
{
    drop(state, message->address / 64, time);
}

static void wake(void *state, weft_time now)
{
    for (int i = 0; i < OUTSTANDING; i++)
        issue(state, now);
}

static bool start(void *state)
{
    weft_wake_at(((agent *)state)->process, 0);
    return true;
}

static bool init(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.start = start, .wake = wake};
    agent *self = state;
    self->random = weft_random_stream(instance, 0);
    self->period = weft_period(instance);
    self->process = weft_process_add(instance, NULL, &behaviour, self);
    self->bus = weft_initiator_create(
        instance, &(weft_initiator_setup){
                      .process = self->process, .state = self, .response = respond, .invalidate = invalidate});
    return self->bus != NULL;
}

static const weft_component agent_component = {.name = "agent",
                                               .help = "A random cache",
                                               .state_size = sizeof(agent),
                                               .ports = WEFT_PORTS(WEFT_INITIATOR(agent, bus, "the counters")),
                                               .init = init};
static const weft_component *const components[] = {&agent_component, NULL};

/* A writer's own copy is as new as its write from the moment that it issues it, so only others' copies count. */
static void check_line(agent *const *agents, size_t count, uint64_t line)
{
    uint64_t total = 0;
    for (size_t i = 0; i < count; i++) {
        total += agents[i]->increments[line];
        drop(agents[i], line, WEFT_NEVER);
    }
    weft_time newer_known = WEFT_NEVER;
    for (uint64_t value = total + 1; value-- > 0;) {
        weft_time known = WEFT_NEVER;
        for (size_t i = 0; i < count; i++) {
            const agent *own = agents[i];
            if (own->last_held[line][value] > newer_known && !own->wrote[line][value + 1])
                cr_assert_fail("agent %zu still held %lu when a newer value was known", i, value);
            if (own->first_known[line][value] && own->first_known[line][value] < known)
                known = own->first_known[line][value];
        }
        if (value && known == WEFT_NEVER)
            cr_assert_fail("the increment to %lu was lost", value);
        newer_known = known < newer_known ? known : newer_known;
    }
}

static void check(const char *yaml, uint64_t seed)
{
    weft_simulation *simulation = load_yaml(yaml, components, NULL);
    weft_set_seed(simulation, seed);
    cr_assert_eq(run_simulation(simulation, NULL).outcome, WEFT_FINISHED, "%s", weft_error(simulation));
    agent *agents[64];
    size_t count = 0;
    for (weft_instance *each = weft_root(simulation); each; each = weft_next_instance(each))
        if (weft_component_of(each) == &agent_component)
            agents[count++] = weft_state_of(each);
    cr_assert_gt(count, 1);
    for (size_t i = 0; i < count; i++)
        cr_assert(agents[i]->answered == REQUESTS && !agents[i]->went_back, "seed %lu", seed);
    for (uint64_t line = 0; line < LINES; line++)
        check_line(agents, count, line);
}

Test(atomicity, holds_on_one_crossbar)
{
    for (uint64_t seed = 0; seed < seed_count(8, 300); seed++)
        check(text_of("clock: 1GHz\ncomponents:\n  xbar: {type: crossbar, response_latency: %lu}\n"
                      "  memory: {type: %s, bus: xbar, base: 0, size: 1MiB, latency: %lu, coherent: on}\n"
                      "  agent: {type: agent, count: 9, bus: xbar}\n",
                      1 + seed * 7 % 20, seed % 2 ? "ram" : "dram", seed % 5),
              seed);
}

static const char *random_clusters(uint64_t seed)
{
    return clusters_of(seed % 3 ? "timed" : "untimed", seed % 4 < 2 ? "1GHz" : "370MHz",
                       text_of("      memory: {type: %s, bus: xbar, base: 0, size: 1MiB, latency: %lu, coherent: on,"
                               " parts: 6, part: \"${c}\"}\n"
                               "      agent: {type: agent, count: 2, bus: xbar}\n"
                               "      inner: {type: crossbar}\n"
                               "      bridge: {type: bridge, from: inner, to: xbar, latency: 20}\n"
                               "      bridged: {type: agent, bus: inner}\n",
                               seed % 2 ? "ram" : "dram", seed % 5));
}

Test(atomicity, holds_across_meshes_bridges_and_clocks)
{
    for (uint64_t seed = 0; seed < seed_count(12, 300); seed++)
        check(random_clusters(seed), seed);
    assert_one_result_of(random_clusters(7), components, NULL, thorough() ? 0 : 1000000);
}
