/* A general router's sources, and the loops that lead back to them from the sinks. */
#ifndef WEFT_NOC_GENERAL_SOURCE_H
#define WEFT_NOC_GENERAL_SOURCE_H

#include "components/noc/timed/source.h"

typedef struct noc_general_source {
    noc_packet *next[TRAFFIC_CLASS_LIMIT];    /* of each queue: the packet whose head is the next to leave */
    noc_packet *replies[TRAFFIC_CLASS_LIMIT]; /* queues of them */
    noc_packet *notices;                      /* by time: replies that will be due, and ends of requests */
    weft_cycles created[TRAFFIC_CLASS_LIMIT]; /* of each queue's latest packet */
    weft_cycles alarm;                        /* its own in the patch, or NOC_NEVER */
    uint8_t subnets[TRAFFIC_CLASS_LIMIT];     /* of the same */
    uint8_t last_queues[NOC_SUBNET_LIMIT];    /* that sent a flit into each subnet */
    uint8_t vc_turns[TRAFFIC_CLASS_LIMIT][NOC_SUBNET_LIMIT];
    uint64_t made, open; /* packets so far, and requests that have not ended */
    traffic_agenda agenda;
} noc_general_source;

/* source.c */
bool noc_start_general_source(noc_source *source, uint32_t node);
/* Gives each free queue its next packet. `time` is the source's own. */
void noc_commit_source(noc_patch *patch, noc_source *source, weft_cycles time);
/* Its own time at which it may next have a flit to send. */
weft_cycles noc_next_source_work(const noc_network *network, const noc_source *source, weft_cycles now);
/* Has a source looked at in this cycle, if not before. */
void noc_wake_source(noc_patch *patch, uint32_t number, weft_cycles cycle);

/* injection.c */
void noc_run_general_sources(noc_patch *patch, weft_cycles now);

/* loops.c */
/* Links each sink with the sources that wait for what it receives. */
bool noc_add_loops(noc_network *network);
/* Tells them of a packet whose tail will arrive at `arrival`. */
void noc_close_loop(noc_router *router, const noc_packet *packet, weft_cycles arrival);

/* From a flit's leaving for a sink to the first act of a source that waits for it. */
static inline weft_cycles noc_loop_delay(const noc_network *network)
{
    return noc_eject_delay(network) + noc_inject_delay(network);
}

#endif
