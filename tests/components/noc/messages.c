/* Interfaces that exchange messages through a network. */
#include "runs.h"

#include <string.h>

enum { NODE_LIMIT = 16 };

/* Sends `messages` numbered messages, one a cycle, to `to` or else to random nodes, and checks those that it gets. */
typedef struct talker {
    uint64_t messages, to, size;
    bool ordered;
    weft_process *process;
    weft_terminal *network;
    weft_random random;
    uint8_t sent_to[NODE_LIMIT], heard_from[NODE_LIMIT];
    uint64_t received, damaged, overtaken, last_arrival;
} talker;

static void talk(void *state, weft_time now)
{
    talker *self = state;
    const uint32_t to = self->to == NODE_LIMIT
                            ? weft_random_below(&self->random, weft_network_nodes(weft_terminal_network(self->network)))
                            : (uint32_t)self->to;
    const uint32_t size = self->size ? (uint32_t)self->size : 1 + weft_random_below(&self->random, 100);
    memset(weft_terminal_send(self->network, now, to, size), ++self->sent_to[to], size);
    if (--self->messages)
        weft_wake_at(self->process, now + 1000);
}

static void hear(void *context, const weft_message *message, weft_time now)
{
    talker *self = context;
    const uint8_t *bytes = message->data;
    self->received++;
    self->damaged += memcmp(bytes, bytes + 1, message->size - 1) != 0;
    self->overtaken += bytes[0] != ++self->heard_from[message->source];
    self->last_arrival = now;
}

static bool start(void *state)
{
    const talker *self = state;
    weft_wake_at(self->process, self->messages ? 500 : WEFT_NEVER);
    return true;
}

static bool init(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.start = start, .wake = talk};
    talker *self = state;
    self->random = weft_random_stream(instance, 0);
    self->process = weft_process_add(instance, NULL, &behaviour, self);
    const weft_terminal_setup setup = {
        .process = self->process, .state = self, .receive = hear, .largest = 100, .ordered = self->ordered};
    self->network = weft_terminal_create(instance, &setup);
    return self->network != NULL;
}

static const weft_component talker_component = {
    .name = "talker",
    .help = "Sends messages",
    .state_size = sizeof(talker),
    .params = WEFT_PARAMS(WEFT_PARAM(COUNT, talker, messages, "0", "how many"),
                          WEFT_PARAM(COUNT, talker, to, "16", "their node"),
                          WEFT_PARAM(COUNT, talker, size, "0", "their bytes"),
                          WEFT_PARAM(FLAG, talker, ordered, "off", "keeps their order")),
    .ports = WEFT_PORTS(WEFT_TERMINAL(talker, network, "its terminal")),
    .statistics = WEFT_STATISTICS(WEFT_STATISTIC(COUNTER, talker, received, "messages", .total = "received"),
                                  WEFT_STATISTIC(COUNTER, talker, damaged, "of those", .total = "damaged"),
                                  WEFT_STATISTIC(COUNTER, talker, overtaken, "of those", .total = "overtaken"),
                                  WEFT_STATISTIC(COUNTER, talker, last_arrival, "its time")),
    .init = init,
};

/* A network other than `noc`: every message takes 3 ns to its hub, and 4 ns from there. */
typedef struct star {
    weft_network *terminal;
    weft_process *hub;
} star;

static void pass_on(void *state, const weft_packet *packet)
{
    const star *self = state;
    const uint64_t *destination = packet->data;
    const uint32_t size = packet->size - (uint32_t)sizeof *destination;
    memcpy(weft_network_deliver(self->terminal, packet->time + 4000, packet->tag, (uint32_t)*destination, size),
           destination + 1, size);
}

static void *add_spoke(void *state, weft_terminal *terminal, weft_instance *owner, const weft_terminal_setup *setup)
{
    (void)owner;
    const star *self = state;
    weft_link *spoke = weft_link_add(setup->process, self->hub, 3000, pass_on, state, weft_terminal_node(terminal));
    return weft_terminal_link(terminal, self->hub, 4000) ? spoke : NULL;
}

static void *send_to_hub(void *spoke, weft_time time, uint32_t destination, uint32_t size)
{
    uint64_t *sent = weft_send(spoke, time + 3000, sizeof *sent + size);
    *sent = destination;
    return sent + 1;
}

static bool init_star(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {0};
    star *self = state;
    self->hub = weft_process_add(instance, NULL, &behaviour, self);
    self->terminal = weft_network_create(
        instance, &(weft_network_setup){.nodes = 4, .state = self, .attach = add_spoke, .send = send_to_hub});
    return self->hub && self->terminal;
}

static const weft_component star_component = {
    .name = "star",
    .help = "Carries messages through one hub",
    .state_size = sizeof(star),
    .ports = WEFT_PORTS(WEFT_NETWORK(star, terminal, "by node")),
    .init = init_star,
};

static const weft_component *const components[] = {&talker_component, &star_component, NULL};

static const char *crowd(const char *network, const char *ordered)
{
    return text_of("%s  node: {type: talker, count: 8, messages: 40, ordered: %s, network: 'net.terminal[${index}]'}\n",
                   network_with(network), ordered);
}

static const char *pair(const char *network, int to, int size)
{
    return text_of("%s  near: {type: talker, messages: 1, to: %d, size: %d, network: 'net.terminal[0]'}\n"
                   "  far: {type: talker, network: 'net.terminal[3]'}\n",
                   network_with(network), to, size);
}

Test(messages, arrive_whole_and_in_order)
{
    for (const char *const *network = WORDS("width: 2, height: 2, tiles: 2", "width: 4, height: 2, topology: torus",
                                            "width: 2, height: 4, model: untimed");
         *network; network++) {
        const run_result run = assert_one_result_of(crowd(*network, "on"), components, NULL, 0);
        cr_assert_eq(integer_at(run.json, "result/received"), 320);
        cr_assert_eq(integer_at(run.json, "result/damaged"), 0);
        cr_assert_eq(integer_at(run.json, "result/overtaken"), 0);
        const run_result loose = run_simulation(load_yaml(crowd(*network, "off"), components, NULL), NULL);
        cr_assert_eq(integer_at(loose.json, "result/received"), 320);
        cr_assert_gt(integer_at(loose.json, "result/overtaken"), 0, "%s", *network);
    }
}

Test(messages, share_the_network_with_synthetic_traffic)
{
    const char *yaml = crowd("width: 4, height: 2, traffic: uniform, load: 0.3, warmup: 0, measure: 50", "on");
    const run_result run = run_simulation(load_yaml(yaml, components, NULL), NULL);
    cr_assert_eq(integer_at(run.json, "result/received"), 320);
    cr_assert_gt(integer_at(run.json, "result/components/net/packets"), 340);
}

/* 64 + 8 * 25 bits are 3 flits. They leave at the edge of cycle 1, and take 4 * 3 + 3 + 5 cycles. */
Test(messages, take_the_time_of_their_flits)
{
    for (const char *const *model = WORDS("model: timed", "model: untimed"); *model; model++) {
        const run_result run = run_simulation(load_yaml(pair(*model, 3, 25), components, NULL), NULL);
        cr_assert_eq(integer_at(run.json, "result/components/far/last_arrival"), 21000);
        cr_assert_eq(integer_at(run.json, "result/noc/flit_hops"), 12);
    }
}

Test(messages, cross_a_network_that_a_plugin_brings)
{
    const char *yaml = "clock: 1GHz\ncomponents:\n  net: {type: star}\n"
                       "  node: {type: talker, count: 4, messages: 5, to: 2, network: 'net.terminal[${index}]'}\n";
    const run_result run = assert_one_result_of(yaml, components, NULL, 0);
    cr_assert_eq(integer_at(run.json, "result/received"), 20);
    cr_assert_eq(integer_at(run.json, "result/damaged") + integer_at(run.json, "result/overtaken"), 0);
    cr_assert_eq(integer_at(run.json, "result/time_ps"), 500 + 4 * 1000 + 3000 + 4000);
}

static double wiring_energy(const char *yaml)
{
    const run_result run = run_simulation(load_yaml(yaml, components, WORDS("power=on")), NULL);
    cr_assert_eq(run.outcome, WEFT_FINISHED, "%s", weft_error(run.simulation));
    return real_at(run.json, "result/energy/wiring_j");
}

/* The flits are 0x0003, 0x0000, 0x0004 (the header), 0x0101 and 0x0101: 2 + 2 + 1 + 3 + 0 transitions, which is what
 * one synthetic flit of 16 bits counts. */
Test(messages, spend_energy_on_their_own_transitions)
{
    const char *trace = temp_file("one.csv", "0,0,3,1\n");
    for (const char *const *model = WORDS("timed", "untimed"); *model; model++) {
        const char *keys = text_of("model: %s, flit_bits: 16, header_bits: 48", *model);
        const double synthetic = wiring_energy(network_with(text_of("%s, trace: %s", keys, trace)));
        cr_assert_gt(synthetic, 0);
        cr_assert_float_eq(wiring_energy(pair(keys, 3, 4)) / synthetic, 1, 1e-6);
    }
}

Test(messages, need_a_terminal_at_each_end)
{
    const run_result run = run_simulation(load_yaml(pair("vcs: 2", 2, 8), components, NULL), NULL);
    cr_assert_eq(run.outcome, WEFT_FAULTED);
    assert_contains(weft_error(run.simulation), "to node 2");
    assert_contains(refusal_of(pair("width: 3, height: 1", 2, 8), components, NULL), "terminals are 0 to 2");
    assert_contains(refusal_of(crowd("routing: odd_even", "on"), components, NULL), "reorders");
}
