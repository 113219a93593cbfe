/* Trains against their twin, the same network with `express: off`, on random settings and loads. */
#include "runs.h"

/* Sends bursts of random bytes, mostly short, to random nodes or to node 0. */
typedef struct chatter {
    uint64_t messages, gap, hot_percent, longest;
    bool ordered;
    weft_process *process;
    weft_terminal *network;
    weft_random random;
} chatter;

static void chat(void *state, weft_time now)
{
    chatter *self = state;
    weft_random *random = &self->random;
    const uint32_t nodes = weft_network_nodes(weft_terminal_network(self->network));
    const uint32_t to = weft_random_below(random, 100) < self->hot_percent ? 0 : weft_random_below(random, nodes);
    for (uint32_t burst = weft_random_below(random, 8) ? 1 : 3; burst && self->messages; burst--, self->messages--) {
        const uint32_t size =
            1 + weft_random_below(random, weft_random_below(random, 16) ? (uint32_t)self->longest : 99);
        uint8_t *bytes =
            weft_terminal_send(self->network, now, weft_random_below(random, 2) ? to : nodes - 1 - to, size);
        for (uint32_t i = 0; i < size; i++)
            bytes[i] = (uint8_t)weft_random_below(random, 256);
    }
    if (self->messages)
        weft_wake_at(self->process, now + 1 + weft_random_below(random, 2000 * (uint32_t)self->gap));
}

/* The digest has every message's time and bytes. */
static void ignore(void *state, const weft_message *message, weft_time now)
{
    (void)state, (void)message, (void)now;
}

static bool start(void *state)
{
    chatter *self = state;
    weft_wake_at(self->process, weft_random_below(&self->random, 1000 * (uint32_t)self->gap));
    return true;
}

static bool init(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.start = start, .wake = chat};
    chatter *self = state;
    self->process = weft_process_add(instance, NULL, &behaviour, self);
    self->random = weft_random_stream(instance, 0);
    self->network = weft_terminal_create(
        instance,
        &(weft_terminal_setup){
            .process = self->process, .state = self, .receive = ignore, .largest = 99, .ordered = self->ordered});
    return self->network != NULL;
}

static const weft_component chatter_component = {
    .name = "chatter",
    .help = "Sends messages at random",
    .state_size = sizeof(chatter),
    .params = WEFT_PARAMS(WEFT_PARAM(COUNT, chatter, messages, NULL, "how many"),
                          WEFT_PARAM(COUNT, chatter, gap, NULL, "the mean cycles between its bursts"),
                          WEFT_PARAM(COUNT, chatter, hot_percent, NULL, "the share for the corners"),
                          WEFT_PARAM(COUNT, chatter, longest, NULL, "the most bytes of a short one"),
                          WEFT_PARAM(FLAG, chatter, ordered, NULL, "keeps their order")),
    .ports = WEFT_PORTS(WEFT_TERMINAL(chatter, network, "its terminal")),
    .init = init,
};

static const weft_component *const components[] = {&chatter_component, NULL};

#define ONE_OF(random, ...)                                                                                            \
    ((const uint32_t[]){__VA_ARGS__})[weft_random_below(random, sizeof((uint32_t[]){__VA_ARGS__}) / sizeof(uint32_t))]

/* Half keep the default delays. A few of the others are beyond what trains allow. */
static const char *random_delays(weft_random *random)
{
    if (ONE_OF(random, 0, 1))
        return "";
    const char *keys = text_of("vc_delay: %u, ", ONE_OF(random, 0, 0, 0, 1, 1, 1, 1, 2));
    keys = text_of("%sswitch_delay: %u, ", keys, ONE_OF(random, 1, 1, 2));
    keys = text_of("%slink_delay: %u, ", keys, ONE_OF(random, 0, 1, 1, 2, 5, 26));
    for (const char *const *key = WORDS("crossbar_delay", "terminal_delay", "credit_delay"); *key; key++)
        keys = text_of("%s%s: %u, ", keys, *key, ONE_OF(random, 0, 1, 1, 3));
    return text_of("%svc_buffer: %u, ", keys, ONE_OF(random, 1, 2, 3, 4, 6, 12));
}

/* The largest has several patches. */
static const char *random_platform(weft_random *random, uint32_t *cycles)
{
    const uint32_t width = ONE_OF(random, 1, 2, 2, 3, 3, 4, 4, 5, 6, 8, 17);
    const uint32_t height = width == 17 ? 16 : ONE_OF(random, 1, 2, 3, 4), tiles = ONE_OF(random, 1, 1, 2, 2, 4);
    const uint32_t nodes = width * height * tiles, messages = 4 + 1500 / nodes, torus = ONE_OF(random, 0, 0, 0, 1);
    const uint32_t gap = ONE_OF(random, 1, 3, 6, 12, 25, 50, 100, 400), vcs = ONE_OF(random, 1, 1, 2, 3, 7) + torus;
    const uint32_t hot = ONE_OF(random, 0, 0, 30, 100), longest = ONE_OF(random, 8, 40, 40, 72);
    const uint32_t y_first = ONE_OF(random, 0, 1), loose = ONE_OF(random, 0, 0, 0, 1), power = ONE_OF(random, 0, 1);
    *cycles = messages * gap;
    const char *network =
        text_of("%sexpress: '${express}', width: %u, height: %u, tiles: %u, vcs: %u, topology: %s, routing: %s",
                random_delays(random), width, height, tiles, vcs, torus ? "torus" : "mesh", y_first ? "yx" : "xy");
    return text_of("params: {express: {default: on}}\nlookahead: 20\npower: {enabled: %s, trace: on, points: 64}\n%s"
                   "  node: {type: chatter, count: %u, messages: %u, gap: %u, hot_percent: %u, longest: %u,\n"
                   "         ordered: '${index %% 3 >= %u}', network: 'net.terminal[${index}]'}\n"
                   "  island: {type: island, members: [net], voltage: 1V, steps: [{at: %ups, voltage: 0.8V}]}\n",
                   power ? "on" : "off", network_with(network), nodes, messages, gap, hot, longest, loose,
                   *cycles * 300 + 1);
}

static void assert_like_twin(const char *yaml, const json_t *twin, const weft_run_options *options)
{
    const run_result run = run_simulation(load_yaml(yaml, components, WORDS("express=on")), options);
    cr_assert_eq(run.outcome, WEFT_FINISHED, "%s%s", yaml, weft_error(run.simulation));
    for (const char *const *part = WORDS("result", "digest"); *part; part++)
        cr_assert(json_equal(json_at(run.json, *part), json_at(twin, *part)),
                  "the %s differs until %ju ps, chaos %ju:\n%s", *part, (uintmax_t)options->until,
                  (uintmax_t)options->chaos, yaml);
}

/* A third of the runs end with packets on their way. Chaos splits the tile, cuts it, and fuses it whole again. */
Test(express, gives_what_flits_give)
{
    for (uint64_t seed = 1; seed <= seed_count(45, 700); seed++) {
        weft_random random = {weft_hash(0, seed)};
        uint32_t cycles;
        const char *yaml = random_platform(&random, &cycles);
        weft_run_options options = {.workers = 1, .until = seed % 3 ? 0 : 1 + weft_random_below(&random, 700 * cycles)};
        const run_result twin = run_simulation(load_yaml(yaml, components, WORDS("express=off")), &options);
        cr_assert_eq(twin.outcome, WEFT_FINISHED, "%s%s", yaml, weft_error(twin.simulation));
        assert_like_twin(yaml, twin.json, &options);
        options.chaos = seed;
        options.workers = 1 + seed % 2;
        assert_like_twin(yaml, twin.json, &options);
    }
}

/* Each window of the trace ends while trains are inside routers. */
Test(express, leaves_the_power_trace_of_a_chip_as_it_is)
{
    const char *traces[2];
    for (int on = 0; on < 2; on++) {
        const char *path = temp_path(text_of("%d.dat", on));
        const command_result run = WEFT("run", "cmp", "--workers", "1", "--until", "40us", "--set", "power=on", "--set",
                                        text_of("responses.express=%s", on ? "on" : "off"), "--set", "lookahead=37",
                                        "--power-of", "responses", "--power-trace", path);
        cr_assert_eq(run.status, 0, "%s", run.err);
        cr_assert_gt(integer_at(run.json, "result/components/responses/packets"), 100);
        traces[on] = file_contents(path, NULL);
    }
    cr_assert_str_eq(traces[0], traces[1]);
}
