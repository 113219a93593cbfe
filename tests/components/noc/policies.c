/* Policies that come through the public ports: they can equal the built-in ones, and wrong ones are refused. */
#include "runs.h"

enum { WEST_FIRST, ANY_TURN, CLOCKWISE, DATELINE, SILENT, STRAY };

typedef struct policy {
    uint32_t way;
    uint64_t layers;
    weft_routing *routing;
    weft_arbitration *arbitration;
} policy;

static void route(const void *state, weft_hop *hop)
{
    const uint32_t way = ((const policy *)state)->way, width = hop->topology->width;
    if (way == CLOCKWISE || way == DATELINE || way == STRAY) {
        hop->output = WEFT_PLUS_X;
        hop->layer += way != CLOCKWISE && hop->topology->neighbours[hop->router * hop->topology->ports] == 0;
        hop->layer += way == STRAY;
    } else if (way != SILENT) {
        const uint32_t x = hop->router % width, to_x = hop->destination % width;
        const uint32_t y = hop->router / width, to_y = hop->destination / width;
        const uint32_t down = y < to_y ? WEFT_PLUS_Y : WEFT_MINUS_Y;
        hop->output = x == to_x ? down : x < to_x ? WEFT_PLUS_X : WEFT_MINUS_X;
        if (y != to_y && (x < to_x || way == ANY_TURN))
            hop->alternative = down;
    }
}

/* What the manual says of `guaranteed`, for half of a link: each flit takes 2 cycles of the share. */
static uint16_t rank(const void *state, uint64_t account, uint32_t packet_class, weft_cycles now)
{
    (void)state;
    return account <= now + 64 ? (uint16_t)packet_class : 0;
}

static uint64_t charge(const void *state, uint64_t account, uint32_t packet_class, weft_cycles now)
{
    return rank(state, account, packet_class, now) ? weft_max(account, now) + 2 : account;
}

static bool init(void *state, weft_instance *instance)
{
    policy *self = state;
    self->routing = weft_routing_create(
        instance, &(weft_routing_setup){.state = self, .route = route, .layers = (uint32_t)self->layers});
    self->arbitration = weft_arbitration_create(instance, &(weft_arbitration_setup){.rank = rank, .charge = charge});
    return self->routing && self->arbitration;
}

static const weft_component policy_component = {
    .name = "policy",
    .help = "Routes and arbitrates",
    .state_size = sizeof(policy),
    .params = WEFT_PARAMS(WEFT_PARAM(CHOICE, policy, way, "west_first", "how it routes",
                                     .choices = "west_first|any_turn|clockwise|dateline|silent|stray"),
                          WEFT_PARAM(COUNT, policy, layers, "0", "that it declares")),
    .ports = WEFT_PORTS(WEFT_ROUTING(policy, routing, "routes"), WEFT_ARBITRATION(policy, arbitration, "ranks")),
    .init = init,
};

static const weft_component *const components[] = {&policy_component, NULL};

#define LOADED "traffic: uniform, load: 0.6, warmup: 50, measure: 300, "
#define RING "topology: torus, width: 4, height: 1, routing_policy: own, "

static const char *with_policy(const char *network, const char *keys)
{
    return text_of("%s  own: {type: policy, %s}\n", network_with(network), keys);
}

static const json_t *run_with_policy(const char *network, const char *keys)
{
    return json_at(assert_one_result_of(with_policy(network, keys), components, NULL, 0).json, "result/components/net");
}

Test(policies, can_equal_the_built_in_ones)
{
    const char *keys = LOADED "width: 4, height: 3, tiles: 2, flows: [{from: 0, to: 23, load: 0.8, class: 1}]";
    const json_t *own = run_with_policy(text_of("%s, routing_policy: own, arbitration_policy: own", keys), "layers: 1");
    cr_assert(json_equal(own, run_network(text_of("%s, routing: west_first, arbitration: guaranteed", keys))));
    cr_assert_not(json_equal(own, run_network(text_of("%s, routing: west_first, arbitration: priority", keys))));
    cr_assert_not(json_equal(own, run_network(text_of("%s, arbitration: guaranteed", keys))));
}

/* From 1 to 0 the long way round is 3 links: 4 * 3 + 1 + 5 cycles. */
Test(policies, break_a_ring_with_layers)
{
    const char *trace = temp_file("trace.csv", "0,1,0,1\n");
    for (const char *const *model = WORDS("timed", "untimed"); *model; model++) {
        const json_t *net =
            run_with_policy(text_of(RING "model: %s, trace: %s", *model, trace), "way: dateline, layers: 2");
        cr_assert_eq(integer_at(net, "latency_max"), 18);
    }
    cr_assert_gt(integer_at(run_with_policy(RING LOADED "vcs: 2", "way: dateline, layers: 2"), "packets"), 50);
}

Test(policies, that_are_wrong_are_refused)
{
    static const char *const cases[][3] = {
        {RING "vcs: 2", "way: clockwise", "the channels 0->1, 1->2, 2->3, 3->0 wait for each other"},
        {"routing_policy: own", "way: any_turn", "can deadlock"},
        {"routing_policy: own", "way: clockwise", "no port that has a link"},
        {"routing_policy: own", "way: silent", "at router 1, the policy gives packets for router 0 no port"},
        {RING "vcs: 2", "way: stray", "by layer 1; its `layers` are 0 to 0"},
        {RING "vcs: 1", "way: dateline, layers: 2", "give each class 2 VCs"},
        {RING "vcs: 32", "layers: 17", "can have 16"},
        {RING "routing: yx", "layers: 1", "takes the place of routing"},
        {"width: 65, height: 64, routing_policy: own", "layers: 1", "up to 4096 routers"},
        {"arbitration: priority, arbitration_policy: own", "layers: 1", "takes the place of arbitration"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_contains(refusal_of(with_policy(cases[i][0], cases[i][1]), components, NULL), cases[i][2]);
}
