/* The `noc` component: its parameters, and the steps that build either of its models. */
#include "components/noc/arbitration.h"
#include "components/noc/express/express.h"
#include "components/noc/general/general.h"
#include "components/noc/routing/routing.h"
#include "components/noc/statistics/energy.h"

#include <stdlib.h>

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
    return true;
}

static bool prepare(noc_network *network, weft_instance *instance)
{
    network->instance = instance;
    network->period = weft_period(instance);
    network->per_period = UINT64_MAX / network->period;
    network->plan.flit_bits = network->flit_bits;
    network->plan.last_cycle = (WEFT_NEVER / 2 - 1) / network->period;
    return noc_build_topology(network) && traffic_prepare(&network->plan, instance) && prepare_window(network) &&
           noc_prepare_options(network) && noc_prepare_statistics(network) && noc_offer_terminals(network);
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
        free(network->routers[i].saved_general);
        free(network->routers[i].tally);
    }
    for (uint32_t i = 0; i < network->hub_count; i++)
        free(network->hubs[i].tally);
    traffic_release(&network->plan);
}

#define MODEL(model_name, text, initialise)                                                                            \
    {                                                                                                                  \
        .name = "noc", .model = (model_name), .help = (text), .state_size = sizeof(noc_network), .params = noc_params, \
        .ports = ports, .statistics = noc_statistic_list, .init = (initialise), .wire = wire,                          \
        .conclude = noc_conclude, .destroy = destroy                                                                   \
    }

static const weft_component timed =
    MODEL("timed", "A network of wormhole routers with virtual channels, exact to the flit", init_timed);
static const weft_component untimed =
    MODEL("untimed", "A network without contention, whose latency follows from the hop count", init_untimed);

const weft_component *const noc_components[] = {&timed, &untimed, NULL};
