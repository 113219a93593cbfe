/* A network interface joins a cluster's interconnect to two networks. Requests travel on one, and their responses on
 * the other. Invalidations follow the responses, so that none overtakes the fill that it cancels, and their
 * acknowledgements go back among the requests. An interface takes every message as it arrives, so no message waits
 * for one of another kind, and the protocol cannot deadlock. */
#ifndef WEFT_MEMORY_INTERFACE_INTERFACE_H
#define WEFT_MEMORY_INTERFACE_INTERFACE_H

#include "components/memory/interface/homes.h"
#include "components/memory/table.h"

enum { INTERFACE_NUMBER_BITS = 20, INTERFACE_NUMBER_MASK = (1 << INTERFACE_NUMBER_BITS) - 1 };

/* The networks count flits by a message's size, so it is packed as hardware would pack it. A response has this and
 * its data; other messages have an `interface_message` and theirs. */
typedef struct interface_header {
    uint64_t origin : INTERFACE_NUMBER_BITS;
    uint64_t slot : INTERFACE_NUMBER_BITS;
    uint64_t size : 11;
    uint64_t command : 3;
    uint64_t operation : 4;
    uint64_t flags : 4;
    uint64_t status : 2;
} interface_header;

typedef struct interface_message {
    interface_header header;
    uint64_t address;
} interface_message;

typedef struct interface {
    weft_cycles latency, acknowledge_latency;
    weft_target *outbound;
    weft_initiator *inbound;
    weft_terminal *request, *response;
    weft_process *process;
    weft_time period, delay;
    homes *homes;
    home home;

    /* For the cluster's initiators. */
    struct interface_slot *slots; /* requests under way */
    uint32_t slot_count, free_slot;
    table sources; /* origin of a cached copy -> its number on the interconnect, and whether that is a bridge's */

    /* For the cluster's targets. */
    uint32_t *nodes; /* origin of a cached copy -> its node */
    size_t node_count;
    table rounds; /* line -> invalidations sent, and those acknowledged */
    weft_time last_reply;

    uint64_t requests_sent, requests_received, invalidations_sent, invalidations_received;
    uint64_t responses, round_trip_max;
    weft_time round_trips, longest_round_trip;
    double round_trip_mean;
} interface;

/* Towards other clusters' targets. */
weft_cycles interface_serve(void *state, weft_request *request, weft_time now);
void interface_receive_response(void *state, const weft_message *message, weft_time now);

/* From other clusters' initiators. */
void interface_receive_request(void *state, const weft_message *message, weft_time now);
void interface_respond(void *state, weft_request *response, weft_time time);
void interface_invalidate(void *state, const weft_request *message, weft_time time);

void interface_out_of_room(const interface *self, weft_time now);

#endif
