/* Declares the statistics, and gathers the tiles' counts into them. */
#include "components/noc/network.h"

#include <stdlib.h>
#include <weft/regions.h>

const char *const noc_packet_labels[] = {"class 0", "class 1", "class 2", "class 3", "class 4",
                                         "class 5", "class 6", "class 7", NULL};
const char *const noc_flit_labels[] = {"flit", "tail", NULL};

#define COUNT(field, ...)                                                                                              \
    {                                                                                                                  \
        .name = #field, .type = WEFT_STATISTIC_COUNTER, .offset = offsetof(noc_network, results.counts.field),         \
        .help = __VA_ARGS__                                                                                            \
    }
#define RESULT(kind, field, ...)                                                                                       \
    {                                                                                                                  \
        .name = #field, .type = WEFT_STATISTIC_##kind, .offset = offsetof(noc_network, results.field),                 \
        .help = __VA_ARGS__                                                                                            \
    }
#define CLASS_MAXIMUM(class) RESULT(MAXIMUM, class_maxima[class], "one class's longest latency", .hidden = true)

const weft_statistic noc_statistic_list[] = {
    COUNT(packets, "packets delivered in the whole run"),
    COUNT(flits, "flits delivered in the whole run", .total = "noc.flits"),
    COUNT(flit_hops, "passes of a flit through a router, in the whole run", .total = "noc.flit_hops"),
    RESULT(INTEGER, link_traversals, "passes of a flit over a link between routers, in the whole run"),
    COUNT(injected_flits, "flits that entered the network"),
    COUNT(flits_in_flight, "flits in buffers and on links when the run ended"),
    RESULT(INTEGER, window_cycles, "the length of the measured window"),
    RESULT(INTEGER, measured_packets, "packets that were created in the window, and arrived"),
    RESULT(REAL, offered, "flits created in the window, a node a cycle"),
    RESULT(REAL, accepted, "flits delivered in the window, a node a cycle", .total = "noc.accepted",
           .weight = "accepted_flits"),
    RESULT(FLAG, saturated, "the network did not keep up with the load", .total = "noc.saturated"),
    RESULT(REAL, latency_mean, "cycles from a measured packet's creation to its tail's arrival",
           .total = "noc.latency_mean", .weight = "offered_packets"),
    RESULT(REAL, network_latency_mean, "the same from its head's leaving the source", .weight = "measured_packets"),
    RESULT(REAL, head_latency_mean, "cycles from its creation to its head's arrival; general routers only",
           .weight = "measured_packets"),
    RESULT(INTEGER, latency_p50, "the median latency"),
    RESULT(INTEGER, latency_p90, "the latency that 90% of the packets keep to"),
    RESULT(INTEGER, latency_p99, "the latency that 99% of the packets keep to"),
    RESULT(INTEGER, latency_max, "the longest latency"),
    RESULT(REAL, hops_mean, "routers that a measured packet passed", .weight = "measured_packets"),
    RESULT(REAL, utilisation, "the share of the window in which a link between routers was busy"),
    RESULT(REAL, utilisation_max, "the same for the busiest link, those to terminals included"),
    RESULT(INTEGER, busiest_router, "the router that the busiest link leaves"),
    RESULT(INTEGER, busiest_port, "the port by which it does"),
    RESULT(REAL, occupancy_mean, "flits waiting in a router's buffers, over the window"),
    RESULT(REAL, occupancy_max, "the same for the fullest router"),
    RESULT(INTEGER, routers, "how many there are"),
    RESULT(INTEGER, width, "routers in a row"),
    RESULT(INTEGER, height, "rows of routers"),
    RESULT(INTEGER, ports, "a router's ports: those to routers (+x, -x, +y, -y on a grid), then those to terminals"),
    RESULT(SERIES, latency_bounds, "the least latency of each bucket of the histogram"),
    RESULT(SERIES, latency_histogram, "measured packets in each bucket"),
    RESULT(SERIES, class_packets, "measured packets, by class"),
    RESULT(SERIES, class_accepted_flits, "flits of the packets that arrived in the window, by class"),
    RESULT(SERIES, class_latency_total, "the sum of their latencies, by class"),
    RESULT(SERIES, class_latency_mean, "the mean latency to the nearest cycle, by class"),
    RESULT(SERIES, class_latency_p50, "the median latency, by class"),
    RESULT(SERIES, class_latency_p99, "the latency that 99% keep to, by class"),
    RESULT(SERIES, class_latency_max, "the longest latency, by class"),
    RESULT(SERIES, link_flits, "flits sent in the window, at router * ports + port; timed model only"),
    RESULT(SERIES, link_permille, "each link's utilisation, in thousandths"),
    RESULT(SERIES, link_peers, "but for a plain mesh or torus, the router that each link leads to, or else its own"),
    RESULT(SERIES, router_flits, "flits that passed each router in the window"),
    RESULT(SERIES, router_occupancy, "cycles that flits waited in each router in the window"),
    COUNT(offered_flits, "flits created in the window", .hidden = true),
    COUNT(offered_packets, "packets created in the window", .hidden = true),
    COUNT(accepted_flits, "flits delivered in the window", .hidden = true),
    COUNT(measured_flits, "flits of the measured packets", .hidden = true),
    COUNT(hop_total, "routers that the measured packets passed", .hidden = true),
    COUNT(network_latency_total, "the sum of their latencies within the network", .hidden = true),
    COUNT(heads, "their heads that left a general router", .hidden = true),
    COUNT(head_latency_total, "the sum of those heads' latencies", .hidden = true),
    RESULT(SERIES, class_histograms, "every bucket of every class", .hidden = true),
    RESULT(MAXIMUM, worst_latency, "the highest mean latency to one router in a quarter of the window", .hidden = true),
    RESULT(MAXIMUM, steady_growth, "the most that it rose through all four", .hidden = true),
    CLASS_MAXIMUM(0),
    CLASS_MAXIMUM(1),
    CLASS_MAXIMUM(2),
    CLASS_MAXIMUM(3),
    CLASS_MAXIMUM(4),
    CLASS_MAXIMUM(5),
    CLASS_MAXIMUM(6),
    CLASS_MAXIMUM(7),
    {0},
};

static bool size_series(const noc_network *network, weft_series *series, size_t count)
{
    series->count = count;
    series->values = weft_alloc(network->instance, count + 1, sizeof *series->values);
    return series->values != NULL;
}

static void offer_to_regions(weft_instance *instance)
{
    weft_regions_sum(instance, "link_traversals");
    weft_regions_mean(instance, "offered", "window_cycles");
    weft_regions_mean(instance, "accepted", "window_cycles");
    weft_regions_mean(instance, "utilisation", "window_cycles");
    weft_regions_mean(instance, "occupancy_mean", "window_cycles");
    weft_regions_mean(instance, "latency_mean", "measured_packets");
}

bool noc_prepare_statistics(noc_network *network)
{
    noc_statistics *results = &network->results;
    const size_t classes = network->plan.classes, routers = network->timed ? network->router_count : 0;
    const size_t links = routers * network->port_count;
    offer_to_regions(network->instance);
    results->routers = network->router_count;
    results->width = network->width;
    results->height = network->height;
    results->ports = network->port_count;
    weft_series *const by_class[] = {&results->class_latency_total, &results->class_accepted_flits,
                                     &results->class_packets,       &results->class_latency_mean,
                                     &results->class_latency_p50,   &results->class_latency_p99,
                                     &results->class_latency_max};
    for (size_t i = 0; i < sizeof by_class / sizeof *by_class; i++)
        if (!size_series(network, by_class[i], classes))
            return false;
    return size_series(network, &results->class_histograms, classes * NOC_BUCKETS) &&
           size_series(network, &results->latency_bounds, NOC_BUCKETS) &&
           size_series(network, &results->latency_histogram, NOC_BUCKETS) &&
           size_series(network, &results->link_flits, links) && size_series(network, &results->link_permille, links) &&
           size_series(network, &results->link_peers, network->layout.plain ? 0 : links) &&
           size_series(network, &results->router_flits, routers) &&
           size_series(network, &results->router_occupancy, routers);
}

noc_tally *noc_tally_of(noc_router *router)
{
    if (!router->tally)
        router->tally = calloc(1, sizeof(noc_tally) + router->network->plan.classes * sizeof(noc_class_tally));
    return router->tally;
}

void noc_count_backlog(noc_network *network, traffic_source *source, weft_cycles end)
{
    noc_counts *counts = &network->results.counts;
    const traffic_packet *next = &source->next;
    while (next->created < end && next->created < network->window_end && !next->eager) {
        if (next->created >= network->window_start) {
            counts->offered_packets++;
            counts->offered_flits += next->flits;
        }
        traffic_draw(&network->plan, source, 0);
    }
}

static void add_counts(noc_counts *total, const noc_counts *part)
{
    total->packets += part->packets;
    total->flits += part->flits;
    total->flit_hops += part->flit_hops;
    total->injected_flits += part->injected_flits;
    total->flits_in_flight += part->flits_in_flight;
    total->offered_flits += part->offered_flits;
    total->offered_packets += part->offered_packets;
    total->accepted_flits += part->accepted_flits;
    total->measured_flits += part->measured_flits;
    total->heads += part->heads;
    total->head_latency_total += part->head_latency_total;
    total->hop_total += part->hop_total;
    total->network_latency_total += part->network_latency_total;
}

/* Growth is steady if each quarter has at least half of an even share in it. */
static void add_trend(noc_statistics *results, const noc_trend *trend)
{
    enum { FEWEST_PACKETS = 10 };
    weft_cycles means[NOC_QUARTERS], least_step = UINT64_MAX;
    for (int quarter = 0; quarter < NOC_QUARTERS; quarter++) {
        if (trend->packets[quarter] < FEWEST_PACKETS)
            return;
        means[quarter] = trend->latency[quarter] / trend->packets[quarter];
        results->worst_latency = weft_max(results->worst_latency, means[quarter]);
        if (quarter > 0)
            least_step = weft_min(least_step, means[quarter] - weft_min(means[quarter], means[quarter - 1]));
    }
    const weft_cycles growth = least_step ? means[NOC_QUARTERS - 1] - means[0] : 0;
    if (2 * least_step * (NOC_QUARTERS - 1) >= growth)
        results->steady_growth = weft_max(results->steady_growth, growth);
}

void noc_hand_in(noc_router *router)
{
    add_trend(&router->network->results, &router->trend);
    weft_digest(router->process, router->digest);
    const noc_tally *tally = router->tally;
    if (!tally)
        return;
    noc_statistics *results = &router->network->results;
    add_counts(&results->counts, &tally->counts);
    for (uint32_t class = 0; class < router->network->plan.classes; class ++) {
        const noc_class_tally *part = &tally->classes[class];
        results->class_latency_total.values[class] += part->latency_total;
        results->class_accepted_flits.values[class] += part->accepted_flits;
        if (part->latency_max > results->class_maxima[class])
            results->class_maxima[class] = part->latency_max;
        for (uint32_t bucket = 0; bucket <= noc_bucket_of(part->latency_max); bucket++)
            results->class_histograms.values[class * NOC_BUCKETS + bucket] += part->histogram[bucket];
    }
}
