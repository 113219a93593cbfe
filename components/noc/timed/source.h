/* A terminal's source. It lives in its router's process, and acts at the time when its flit reaches the router: so
 * it sees packets, and gets credits, later by the delay of that link. */
#ifndef WEFT_NOC_TIMED_SOURCE_H
#define WEFT_NOC_TIMED_SOURCE_H

#include "components/noc/timed/patch.h"

enum { NOC_ALARM_SHIFT = 12 };

typedef struct noc_queue {
    uint16_t left;   /* flits of the packet that it is sending */
    uint8_t vc;      /* that packet's */
    uint8_t vc_turn; /* where the search for the next one's begins */
    noc_packet *messages;
    traffic_source traffic;
} noc_queue;

typedef struct noc_source {
    noc_router *router;
    uint16_t lane; /* the first of its input port, in the patch */
    uint32_t sequence;
    weft_cycles free_at;
    uint64_t account;
    struct noc_general_source *general;
    noc_queue queues[];
} noc_source;

/* A router's `start`. */
bool noc_start_sources(void *state);
/* Tells the sources of a new patch where they are. */
void noc_seat_sources(noc_patch *patch);
/* Before a new patch's first cycle. */
void noc_set_alarms(noc_patch *patch, weft_cycles now);
/* Rouses the sources whose alarms are due. */
void noc_ring_alarms(noc_patch *patch, weft_cycles now);
/* Lets every source that can send a flit. */
void noc_run_sources(noc_patch *patch, weft_cycles now);
/* Whether one of the router's sources has yet to send a measured packet. */
bool noc_sources_lag(const noc_router *router);

static inline weft_cycles noc_first_alarm(const noc_patch *patch)
{
    return patch->alarm_count ? patch->alarms[0] >> NOC_ALARM_SHIFT : NOC_NEVER;
}

/* Puts an alarm in the heap at `at`, or above. */
static inline void noc_raise_alarm(noc_patch *patch, uint32_t at, uint64_t alarm)
{
    for (; at && patch->alarms[(at - 1) / 2] > alarm; at = (at - 1) / 2)
        patch->alarms[at] = patch->alarms[(at - 1) / 2];
    patch->alarms[at] = alarm;
}

static inline void noc_set_alarm(noc_patch *patch, weft_cycles cycle, uint32_t source)
{
    noc_raise_alarm(patch, patch->alarm_count++, cycle << NOC_ALARM_SHIFT | source);
}

/* The patch's first cycle with something to do, from `cycle` on. */
static inline weft_cycles noc_next_work(const noc_patch *patch, weft_cycles cycle)
{
    const weft_cycles alarm = noc_first_alarm(patch);
    return cycle <= patch->busy_until || alarm < cycle ? cycle : alarm;
}

/* The packet's head leaves its queue by the VC `vc`. */
static inline void noc_leave_source(const noc_network *network, noc_queue *queue, noc_packet *packet, uint32_t vc,
                                    weft_cycles now)
{
    const weft_cycles queued = now - noc_inject_delay(network) - packet->created;
    packet->queued = queued < UINT32_MAX ? (uint32_t)queued : UINT32_MAX;
    packet->won_at = (uint32_t)now;
    queue->vc = (uint8_t)vc;
    queue->vc_turn = (uint8_t)(vc + 1);
}

static inline void noc_rouse_source(noc_patch *patch, uint32_t source)
{
    patch->sources_awake = true;
    noc_set_bit(patch->eager, source);
    noc_set_bit(patch->credited, patch->lane_count + source);
}

#endif
