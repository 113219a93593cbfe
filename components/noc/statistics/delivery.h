/* Counts a packet as it enters and leaves the network. Inline, since it is most of the untimed model's work. */
#ifndef WEFT_NOC_STATISTICS_DELIVERY_H
#define WEFT_NOC_STATISTICS_DELIVERY_H

#include "components/noc/network.h"

static inline void noc_count_departure(const noc_network *network, noc_tally *tally, const noc_packet *packet)
{
    const bool measured = noc_in_window(network, packet->created);
    tally->counts.offered_packets += measured;
    tally->counts.offered_flits += measured ? packet->flits : 0;
}

static inline void noc_count_trend(const noc_network *network, noc_trend *trend, const noc_packet *packet,
                                   weft_cycles latency)
{
    if (packet->flags & NOC_MESSAGE)
        trend->last_message = weft_max(trend->last_message, packet->created);
    if (!noc_in_window(network, packet->created))
        return;
    const uint64_t quarter = (packet->created - network->window_start) * NOC_QUARTERS / network->measure;
    trend->packets[quarter]++;
    trend->latency[quarter] += latency;
}

/* `packet->hops` counts the routers that it passed. */
static inline void noc_count_arrival(const noc_network *network, noc_tally *tally, noc_router *router,
                                     const noc_packet *packet, weft_cycles arrival)
{
    noc_class_tally *class = &tally->classes[packet->class];
    const weft_cycles latency = arrival - packet->created;
    tally->counts.packets++;
    tally->last_arrival = arrival > tally->last_arrival ? arrival : tally->last_arrival;
    if (noc_in_window(network, arrival))
        class->accepted_flits += packet->flits;
    if (noc_in_window(network, packet->created)) {
        class->histogram[noc_bucket_of(latency)]++;
        class->latency_total += latency;
        class->latency_max = latency > class->latency_max ? latency : class->latency_max;
        tally->counts.measured_flits += packet->flits;
        tally->counts.hop_total += packet->hops;
        tally->counts.network_latency_total += latency - packet->queued;
    }
    if (network->timed && network->plan.endless)
        noc_count_trend(network, &router->trend, packet, latency);
    /* A sum, so that the order of one cycle's arrivals does not matter. */
    const uint64_t ends = (uint64_t)packet->source << 32 | packet->destination;
    router->digest += weft_hash(weft_hash(weft_hash(ends, latency << 16 | packet->flits), arrival), packet->hops);
    if (router->packet_probe)
        weft_record(router->packet_probe,
                    &(weft_sample){
                        .time = noc_time_of(network, arrival),
                        .start = noc_time_of(network, packet->created),
                        .index = (uint64_t)packet->sequence * network->node_count + packet->source,
                        .address = packet->destination,
                        .value = packet->class,
                        .size = packet->flits,
                    });
}

#endif
