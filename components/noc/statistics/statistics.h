/* What a network counts, and the results that follow from it. */
#ifndef WEFT_NOC_STATISTICS_STATISTICS_H
#define WEFT_NOC_STATISTICS_STATISTICS_H

#include "components/noc/packet.h"
#include "components/noc/traffic/traffic.h"

typedef struct noc_network noc_network;

/* Latencies below 256 cycles have a bucket each, and every doubling from there has 128. */
enum { NOC_BUCKET_BITS = 7, NOC_BUCKETS = (34 - NOC_BUCKET_BITS) << NOC_BUCKET_BITS };

typedef struct noc_counts {
    /* The whole run. */
    uint64_t packets, flits, flit_hops, injected_flits, flits_in_flight;
    /* The window. */
    uint64_t offered_flits, offered_packets, accepted_flits;
    /* The measured packets. */
    uint64_t measured_flits, hop_total, network_latency_total, heads, head_latency_total;
} noc_counts;

enum { NOC_QUARTERS = 4 };

/* What has arrived at one router. One overloaded flow shows here, though the network's totals hide it. */
typedef struct noc_trend {
    uint64_t packets[NOC_QUARTERS], latency[NOC_QUARTERS]; /* by the quarter of the window that they were created in */
    weft_cycles last_message;                              /* when the last from an interface was created */
} noc_trend;

typedef struct noc_class_tally {
    uint64_t latency_total, latency_max, accepted_flits;
    uint64_t histogram[NOC_BUCKETS];
} noc_class_tally;

/* One tile's counts, so that workers share none. */
typedef struct noc_tally {
    noc_counts counts;
    weft_cycles last_arrival;
    noc_class_tally classes[];
} noc_tally;

typedef struct noc_statistics {
    noc_counts counts;
    weft_series class_histograms, class_latency_total, class_accepted_flits;
    uint64_t class_maxima[TRAFFIC_CLASS_LIMIT];
    weft_series link_flits, router_occupancy;
    weft_cycles worst_latency, steady_growth; /* of any trend */

    /* Derived. */
    uint64_t routers, width, height, ports, window_cycles, measured_packets, link_traversals;
    uint64_t latency_p50, latency_p90, latency_p99, latency_max, busiest_router, busiest_port;
    double offered, accepted, latency_mean, network_latency_mean, head_latency_mean, hops_mean;
    double utilisation, utilisation_max, occupancy_mean, occupancy_max;
    bool saturated;
    weft_series latency_bounds, latency_histogram, link_peers, link_permille, router_flits;
    weft_series class_packets, class_latency_mean, class_latency_p50, class_latency_p99, class_latency_max;
} noc_statistics;

typedef struct noc_router noc_router;

extern const char *const noc_packet_labels[], *const noc_flit_labels[];
extern const weft_statistic noc_statistic_list[];

static inline uint32_t noc_bucket_of(weft_cycles latency)
{
    const uint64_t capped = latency < UINT64_C(1) << 33 ? latency : (UINT64_C(1) << 33) - 1;
    const uint32_t shift = (uint32_t)(63 - NOC_BUCKET_BITS - __builtin_clzll(capped | 1U << NOC_BUCKET_BITS));
    return (shift << NOC_BUCKET_BITS) + (uint32_t)(capped >> shift);
}

bool noc_prepare_statistics(noc_network *network);
/* The router's tally, which is made if it has none; NULL when out of memory. */
noc_tally *noc_tally_of(noc_router *router);
/* After the run. Counts as offered what a source would still have created in the window, before `end`. */
void noc_count_backlog(noc_network *network, traffic_source *source, weft_cycles end);
/* After the run. Adds the router's tally to the results, and its deliveries to the digest. */
void noc_hand_in(noc_router *router);

/* results.c */
void noc_conclude(void *state, weft_instance *instance, weft_time end);

#endif
