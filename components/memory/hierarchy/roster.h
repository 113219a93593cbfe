/* The state of a `cache_interface`, and the roster of all those that form one hierarchy. */
#ifndef WEFT_MEMORY_HIERARCHY_ROSTER_H
#define WEFT_MEMORY_HIERARCHY_ROSTER_H

#include "components/memory/hierarchy/node.h"

/* Where an agent or a home is. */
typedef struct roster_place {
    uint32_t address; /* its node's, in the networks or the clique */
    union {
        const node *node; /* of an agent */
        mesi_home *home;
    };
} roster_place;

/* Constant from `load` on. */
typedef struct roster {
    interleaving slices;
    roster_place *agents, *homes;
    weft_clique *wires; /* without networks */
    node *first, *last;
    uint32_t node_count, agent_count, home_count;
} roster;

enum { SUPPLIED, MISSED_FORWARD, DROPPED_NOTHING, DROPPED_SHARED, DROPPED_OWNED, PUT_OFF, NODE_TRANSITIONS };

struct node {
    weft_cycles latency, wire_latency;
    uint64_t line;
    weft_downlinks *caches;
    mesi_home *slices;
    weft_terminal *request, *forward, *response;

    weft_instance *instance;
    weft_process *process;
    const roster *roster;
    weft_link *to_self;
    weft_time period, delay, wire_delay;
    weft_time last_to_home; /* on the response network, which must keep a line's messages in order */
    uint32_t address, first_agent, shift;
    table history;
    mesi_message *put_off;
    size_t put_off_count, put_off_capacity;
    node *next;

    uint64_t messages, local_messages, transition_counts[NODE_TRANSITIONS];
    weft_series transitions;
};

/* In `wire`, for each node, and then in `load`. */
bool roster_join(node *self);
bool roster_complete(node *self, weft_receiver *by_wire);

#endif
