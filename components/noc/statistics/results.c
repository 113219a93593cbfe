/* Derives a network's results from its counts. */
#include "components/noc/network.h"

#include <math.h>

static double ratio(double amount, double count)
{
    return count > 0 ? amount / count : (double)NAN;
}

static weft_cycles bucket_start(uint32_t bucket)
{
    const uint32_t shift = bucket < 2U << NOC_BUCKET_BITS ? 0 : (bucket >> NOC_BUCKET_BITS) - 1;
    return (weft_cycles)(bucket - (shift << NOC_BUCKET_BITS)) << shift;
}

static weft_cycles percentile(const uint64_t *histogram, uint64_t packets, weft_cycles longest, uint32_t percent)
{
    uint64_t seen = 0;
    uint32_t bucket = 0;
    while ((seen += histogram[bucket]) * 100 < packets * percent)
        bucket++;
    const weft_cycles top = bucket_start(bucket + 1) - 1;
    return top < longest && bucket + 1 < NOC_BUCKETS ? top : longest;
}

static void conclude_class(noc_statistics *results, uint32_t class)
{
    const uint64_t *histogram = &results->class_histograms.values[class * NOC_BUCKETS];
    const weft_cycles longest = results->class_maxima[class];
    uint64_t packets = 0;
    for (uint32_t bucket = 0; bucket < NOC_BUCKETS; bucket++) {
        packets += histogram[bucket];
        results->latency_histogram.values[bucket] += histogram[bucket];
    }
    results->class_packets.values[class] = packets;
    results->class_latency_mean.values[class] =
        packets ? (results->class_latency_total.values[class] + packets / 2) / packets : 0;
    results->class_latency_p50.values[class] = percentile(histogram, packets, longest, 50);
    results->class_latency_p99.values[class] = percentile(histogram, packets, longest, 99);
    results->class_latency_max.values[class] = longest;
    results->measured_packets += packets;
    if (longest > results->latency_max)
        results->latency_max = longest;
}

static void conclude_latency(noc_statistics *results)
{
    double total = 0;
    for (uint32_t class = 0; class < results->class_packets.count; class ++) {
        conclude_class(results, class);
        total += (double)results->class_latency_total.values[class];
    }
    const uint64_t packets = results->measured_packets, *histogram = results->latency_histogram.values;
    results->latency_mean = ratio(total, (double)packets);
    results->network_latency_mean = ratio((double)results->counts.network_latency_total, (double)packets);
    results->head_latency_mean = ratio((double)results->counts.head_latency_total, (double)results->counts.heads);
    results->hops_mean = ratio((double)results->counts.hop_total, (double)packets);
    results->latency_p50 = percentile(histogram, packets, results->latency_max, 50);
    results->latency_p90 = percentile(histogram, packets, results->latency_max, 90);
    results->latency_p99 = percentile(histogram, packets, results->latency_max, 99);
    results->latency_bounds.count = packets ? noc_bucket_of(results->latency_max) + 1 : 0;
    results->latency_histogram.count = results->latency_bounds.count;
    for (uint32_t bucket = 0; bucket < results->latency_bounds.count; bucket++)
        results->latency_bounds.values[bucket] = bucket_start(bucket);
}

static void conclude_links(const noc_network *network, noc_statistics *results)
{
    const double cycles = (double)results->window_cycles * (double)network->subnets; /* of all a link's copies */
    uint64_t links = 0, between_routers = 0, busiest = 0;
    for (uint32_t i = 0; i < results->link_flits.count; i++) {
        const uint32_t router = i / network->port_count, port = i % network->port_count;
        const noc_wire *wire = port < network->link_ports ? noc_wire_of(network, router, port) : NULL;
        const uint32_t peer = wire && !wire->closed ? wire->peer : WEFT_NO_ROUTER;
        const uint64_t phits = peer == WEFT_NO_ROUTER ? network->phits : wire->phits;
        const uint64_t flits = results->link_flits.values[i];
        results->router_flits.values[router] += flits;
        results->link_permille.values[i] = cycles > 0 ? (uint64_t)((double)(flits * phits) * 1000 / cycles + 0.5) : 0;
        if (results->link_peers.count)
            results->link_peers.values[i] = peer == WEFT_NO_ROUTER ? router : peer;
        links += peer != WEFT_NO_ROUTER;
        between_routers += peer != WEFT_NO_ROUTER ? flits * phits : 0;
        if (flits * phits > busiest) {
            busiest = flits * phits;
            results->busiest_router = router;
            results->busiest_port = port;
        }
    }
    results->utilisation = ratio((double)between_routers, cycles * (double)links);
    results->utilisation_max = ratio((double)busiest, network->timed ? cycles : 0);
}

static void conclude_buffers(noc_statistics *results)
{
    const double cycles = results->router_occupancy.count ? (double)results->window_cycles : 0;
    double total = 0, most = 0;
    for (size_t router = 0; router < results->router_occupancy.count; router++) {
        const double waited = (double)results->router_occupancy.values[router];
        total += waited;
        most = waited > most ? waited : most;
    }
    results->occupancy_mean = ratio(total, cycles * (double)results->router_occupancy.count);
    results->occupancy_max = ratio(most, cycles);
}

static double unhindered_latency(const noc_network *network, const noc_statistics *results)
{
    const weft_cycles hop = noc_hop_time(network, network->link_delay);
    return results->hops_mean * (double)hop + (double)noc_inject_delay(network) +
           ratio((double)(results->counts.measured_flits * network->phits), (double)results->measured_packets);
}

/* Whether some packets are held up at a link that is full, or for longer and longer. */
static bool is_partly_saturated(const noc_network *network, const noc_statistics *results)
{
    const double held_up = 4 * unhindered_latency(network, results), growth = (double)results->steady_growth;
    return (results->utilisation_max >= 0.98 && (double)results->worst_latency > held_up) ||
           (growth > held_up && growth > 0.02 * (double)results->window_cycles);
}

/* A short or thin window can miss its load by chance, so the packets must also have been held up. */
static bool falls_behind(const noc_network *network, const noc_statistics *results, bool complete)
{
    const noc_counts *counts = &results->counts;
    if (complete && results->measured_packets < counts->offered_packets)
        return true;
    const bool never_arrived =
        !results->measured_packets && counts->packets && counts->offered_packets > counts->packets;
    return (double)counts->accepted_flits < 0.98 * (double)counts->offered_flits &&
           (results->latency_mean > 2 * unhindered_latency(network, results) || never_arrived);
}

static void conclude_saturation(const noc_network *network, noc_statistics *results, bool complete)
{
    const bool wholly = falls_behind(network, results, complete);
    results->saturated = wholly || is_partly_saturated(network, results);
    if (wholly)
        weft_warn(network->instance,
                  "saturated: it accepted %.4f of %.4f flits a node a cycle, so its latency grows with the length of "
                  "the run",
                  results->accepted, results->offered);
    else if (results->saturated)
        weft_warn(network->instance,
                  "saturated in part: a link of router %ju is busy %.1f%% of the time, and the latency to one router "
                  "has reached %ju cycles; it grows with the length of the run",
                  (uintmax_t)results->busiest_router, 100 * results->utilisation_max,
                  (uintmax_t)results->worst_latency);
}

void noc_conclude(void *state, weft_instance *instance, weft_time end)
{
    noc_network *network = state;
    noc_statistics *results = &network->results;
    const noc_counts *counts = &results->counts;
    if (counts->injected_flits != counts->flits + counts->flits_in_flight) {
        weft_fail(instance, NULL,
                  "%ju flits went in, but %ju came out and %ju are in flight; this is a fault in Weft, so please "
                  "report it",
                  (uintmax_t)counts->injected_flits, (uintmax_t)counts->flits, (uintmax_t)counts->flits_in_flight);
        return;
    }
    const weft_cycles cycles = noc_cycle_from(network, end);
    const weft_cycles last = cycles < network->window_end ? cycles : network->window_end;
    results->window_cycles = last > network->window_start ? last - network->window_start : 0;

    results->link_traversals = counts->flit_hops - counts->flits;
    const double room = (double)results->window_cycles * network->node_count;
    results->offered = ratio((double)counts->offered_flits, room);
    results->accepted = ratio((double)counts->accepted_flits, room);
    conclude_latency(results);
    conclude_links(network, results);
    conclude_buffers(results);
    if (network->timed && network->plan.endless)
        conclude_saturation(network, results, cycles > network->window_end && !counts->flits_in_flight);
    if (network->plan.endless && !results->window_cycles)
        weft_warn(instance, "the run ended within the warm-up of %ju cycles, so nothing was measured",
                  (uintmax_t)network->warmup);
}
