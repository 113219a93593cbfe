/* The `noc` component: its parameters, and the steps that build either of its models. */
#include "components/noc/arbitration.h"
#include "components/noc/express/express.h"
#include "components/noc/routing/routing.h"
#include "components/noc/statistics/energy.h"

#include <stdlib.h>

#define PARAM(kind, field, ...) WEFT_PARAM(kind, noc_network, field, __VA_ARGS__)
#define NAMED(kind, key, field, default_text, ...)                                                                     \
    {                                                                                                                  \
        .name = #key, .type = WEFT_PARAM_##kind, .offset = offsetof(noc_network, field), .fallback = (default_text),   \
        .help = __VA_ARGS__                                                                                            \
    }
#define TRAFFIC(kind, field, ...) NAMED(kind, field, plan.field, __VA_ARGS__)

enum { SIDE_LIMIT = 32000, STAGE_LIMIT = 32 };

static const weft_param link_columns[] = {
    WEFT_PARAM(COUNT, noc_link_row, from, NULL, "a router", .most = NOC_TABLE_LIMIT - 1),
    WEFT_PARAM(COUNT, noc_link_row, to, NULL, "another router", .most = NOC_TABLE_LIMIT - 1),
    WEFT_PARAM(CYCLES, noc_link_row, delay, "0", "its delay; 0 takes link_delay", .most = NOC_DELAY_LIMIT),
    {0},
};

static const weft_param route_columns[] = {
    WEFT_PARAM(COUNT, noc_route_row, from, NULL, "the first router"),
    WEFT_PARAM(COUNT, noc_route_row, to, NULL, "the last router"),
    WEFT_PARAM(TEXT, noc_route_row, via, "", "the routers between them, separated by spaces"),
    {0},
};

static const weft_param params[] = {
    PARAM(CHOICE, topology, "mesh", "how the routers are joined", .choices = "mesh|torus|graph"),
    PARAM(COUNT, width, "8", "routers in a row of a mesh or a torus", .least = 1, .most = SIDE_LIMIT),
    PARAM(COUNT, height, "8", "its rows", .least = 1, .most = SIDE_LIMIT),
    NAMED(TABLE, links, link_rows, "", "a graph's links, each of which runs both ways", .columns = link_columns,
          .row_size = sizeof(noc_link_row)),
    NAMED(COUNT, tiles, terminals, "1", "terminals at each router", .least = 1, .most = NOC_TERMINAL_LIMIT),
    PARAM(CHOICE, routing, "xy", "how packets find their way; table is source, and dim_order is xy",
          .choices = "xy|yx|odd_even|west_first|north_last|negative_first|source|table|dim_order"),
    NAMED(TABLE, routes, route_rows, "", "source routes; other pairs take a shortest path", .columns = route_columns,
          .row_size = sizeof(noc_route_row)),
    PARAM(COUNT, vcs, "8", "virtual channels at each port", .least = 1, .most = NOC_VC_LIMIT),
    PARAM(COUNT, vc_buffer, "4", "flits that each can hold", .least = 1, .most = UINT16_MAX),
    PARAM(COUNT, phits, "1", "cycles for which a flit occupies a link", .least = 1, .most = STAGE_LIMIT),
    PARAM(COUNT, flit_bits, "128", "the width of a flit", .least = 1, .most = NOC_FLIT_BIT_LIMIT),
    PARAM(COUNT, header_bits, "64", "what a message's header adds to its data", .least = 1, .most = 1 << 12),
    PARAM(CYCLES, routing_delay, "0", "from a head's reaching the front to its bid for a VC", .most = STAGE_LIMIT),
    PARAM(CYCLES, vc_delay, "1", "from winning a VC to bidding for the switch", .most = STAGE_LIMIT),
    PARAM(CYCLES, switch_delay, "1", "switch allocation", .least = 1, .most = STAGE_LIMIT),
    PARAM(CYCLES, crossbar_delay, "1", "crossing the switch", .most = STAGE_LIMIT),
    PARAM(CYCLES, link_delay, "1", "a link between routers", .most = NOC_DELAY_LIMIT),
    PARAM(CYCLES, terminal_delay, "1", "a link between a router and a terminal", .most = STAGE_LIMIT),
    PARAM(CYCLES, credit_delay, "1", "from a credit's arrival at a router to its use", .most = STAGE_LIMIT),
    PARAM(CHOICE, arbitration, "round_robin", "which flit goes first", .choices = NOC_ARBITRATIONS),
    PARAM(COUNT, reserved_vcs, "0", "VCs of each class above 0, unless round_robin; 0 shares them evenly",
          .most = NOC_VC_LIMIT),
    PARAM(REAL, guarantee, "0.5", "the share of every link that guaranteed keeps for the classes above 0"),
    TRAFFIC(CHOICE, traffic, "none", "the pattern of synthetic traffic", .choices = TRAFFIC_PATTERNS),
    TRAFFIC(REAL, load, "0.1", "the pattern's flits a node a cycle"),
    TRAFFIC(COUNT, packet_flits, "5", "flits a packet", .least = 1, .most = TRAFFIC_FLIT_LIMIT),
    TRAFFIC(COUNT, packet_flits_max, "0", "unless 0, the pattern's sizes are drawn evenly from packet_flits up to this",
            .most = TRAFFIC_FLIT_LIMIT),
    TRAFFIC(COUNT, packet_class, "0", "the class of the pattern's packets", .most = TRAFFIC_CLASS_LIMIT - 1),
    TRAFFIC(FLAG, self_traffic, "on", "whether a pattern may send a node's packets to itself"),
    TRAFFIC(COUNT, rounds, "1", "of all_to_all, in each of which every node sends to every other", .most = 1000000000),
    TRAFFIC(TABLE, hotspots, "", "the hot nodes; the default is the one in the middle",
            .columns = traffic_hotspot_columns, .row_size = sizeof(traffic_hotspot)),
    TRAFFIC(REAL, hotspot_share, "1", "the share of hotspot traffic that goes to them; the rest is uniform"),
    TRAFFIC(TABLE, flows, "", "streams between two nodes, on top of the pattern", .columns = traffic_flow_columns,
            .row_size = sizeof(traffic_flow)),
    TRAFFIC(FILE, flow_file, "", "a CSV file of more flows"),
    TRAFFIC(FILE, trace, "", "a CSV file of packets, on top of the pattern"),
    PARAM(CYCLES, warmup, "1500", "the time before endless traffic is measured", .most = TRAFFIC_CYCLE_LIMIT),
    PARAM(CYCLES, measure, "20000", "the length of the measured window", .least = 1, .most = TRAFFIC_CYCLE_LIMIT),
    PARAM(CYCLES, drain, "10000", "how long the traffic goes on at most, while measured packets are late",
          .most = TRAFFIC_CYCLE_LIMIT),
    PARAM(FLAG, trace_flits, "off", "records every flit at every switch as a transaction"),
    PARAM(FLAG, express, "on", "moves a short message that meets no other a router at a time; both give one result"),
    PARAM(CHOICE, vectors, "auto", "the widest vector instructions that the host may use; all give one result",
          .choices = "auto|avx512|avx2|portable|none"),
    {0},
};

static const weft_port ports[] = {
    WEFT_NETWORK(noc_network, terminal, "where interfaces connect, by node"),
    WEFT_ROUTED(noc_network, routing_policy, "a component that routes the packets, in place of `routing`"),
    WEFT_ARBITRATED(noc_network, arbitration_policy, "a component that ranks the classes, in place of `arbitration`"),
    {0},
};

static bool prepare_window(noc_network *network)
{
    network->window_start = network->plan.endless ? network->warmup : 0;
    network->window_end = network->plan.endless ? network->warmup + network->measure : NOC_NEVER;
    if (network->plan.endless && noc_time_of(network, network->window_end + network->drain) >= WEFT_NEVER / 2)
        return weft_fail(network->instance, "measure",
                         "warmup, measure and drain add up to more than 26 simulated days; shorten them");
    for (size_t i = 0; i < network->plan.record_count; i++)
        if (noc_time_of(network, network->plan.records[i].packet.created) >= WEFT_NEVER / 2)
            return weft_fail_in(network->instance, network->plan.trace, network->plan.records[i].line,
                                "this packet comes after more than 26 simulated days; count the cycles from 0");
    return true;
}

static bool prepare(noc_network *network, weft_instance *instance)
{
    network->instance = instance;
    network->period = weft_period(instance);
    network->per_period = UINT64_MAX / network->period;
    return noc_build_topology(network) &&
           traffic_prepare(&network->plan, instance, (uint32_t)network->width, (uint32_t)network->height,
                           (uint32_t)network->terminals) &&
           prepare_window(network) && noc_prepare_statistics(network) && noc_offer_terminals(network);
}

static bool init_timed(void *state, weft_instance *instance)
{
    noc_network *network = state;
    network->timed = true;
    return prepare(network, instance) && noc_timed_init(network);
}

static bool init_untimed(void *state, weft_instance *instance)
{
    return prepare(state, instance) && noc_untimed_init(state);
}

/* The policies are known only now. */
static bool wire(void *state, weft_instance *instance)
{
    noc_network *network = state;
    noc_note_idle_settings(network);
    return noc_prepare_arbitration(network) && noc_prepare_routing(network) && noc_check_guarantees(network) &&
           noc_add_meters(network, instance) && noc_prepare_express(network);
}

static void destroy(void *state)
{
    noc_network *network = state;
    for (uint32_t i = 0; network->routers && i < network->router_count; i++) {
        free(network->routers[i].saved);
        free(network->routers[i].tally);
    }
    for (uint32_t i = 0; i < network->hub_count; i++)
        free(network->hubs[i].tally);
    traffic_release(&network->plan);
}

#define MODEL(model_name, text, initialise)                                                                            \
    {                                                                                                                  \
        .name = "noc", .model = (model_name), .help = (text), .state_size = sizeof(noc_network), .params = params,     \
        .ports = ports, .statistics = noc_statistic_list, .init = (initialise), .wire = wire,                          \
        .conclude = noc_conclude, .destroy = destroy                                                                   \
    }

static const weft_component timed =
    MODEL("timed", "A network of wormhole routers with virtual channels, exact to the flit", init_timed);
static const weft_component untimed =
    MODEL("untimed", "A network without contention, whose latency follows from the hop count", init_untimed);

const weft_component *const noc_components[] = {&timed, &untimed, NULL};
