#include "components/memory/interface/interface.h"
#include "components/memory/memory.h"

#include <stdlib.h>

void interface_out_of_room(const interface *self, weft_time now)
{
    weft_fault(self->process, now,
               "%s cannot keep track of so many requests: there are a million, or the host is out of memory",
               weft_path(self->home.interface));
}

static weft_initiator *beyond_at(const void *state, uint64_t address)
{
    const home *found = homes_find(((const interface *)state)->homes, address);
    return found ? found->initiator : NULL;
}

/* A response follows its request, and a request the response that freed its slot. */
static weft_topic topic_of(const interface_message *message, uint32_t requester, bool has_address)
{
    const bool invalidates = message->header.command == WEFT_INVALIDATE;
    const uint64_t slot = invalidates ? 0 : (uint64_t)(requester + 1) << 32 | message->header.slot;
    return (weft_topic){has_address || invalidates ? message->address / 64 + 1 : 0, slot, slot};
}

static weft_topic topic_of_request(const void *data, uint32_t source, uint32_t destination)
{
    (void)destination;
    return topic_of(data, source, true);
}

static weft_topic topic_of_response(const void *data, uint32_t source, uint32_t destination)
{
    (void)source;
    return topic_of(data, destination, false);
}

static weft_terminal *add_terminal(interface *self, weft_instance *instance,
                                   void (*receive)(void *, const weft_message *, weft_time))
{
    const weft_terminal_setup setup = {.process = self->process,
                                       .state = self,
                                       .receive = receive,
                                       .delay = self->delay,
                                       .largest = sizeof(interface_message) + WEFT_REQUEST_LIMIT,
                                       .ordered = true};
    return weft_terminal_create(instance, &setup);
}

static bool init(void *state, weft_instance *instance)
{
    interface *self = state;
    self->period = weft_period(instance);
    self->delay = self->latency * self->period;
    self->outbound = weft_target_create(
        instance, &(weft_target_setup){
                      .least_latency = self->latency, .state = self, .serve = interface_serve, .beyond_at = beyond_at});
    if (!self->outbound)
        return false;
    self->process = weft_target_process(self->outbound);
    self->inbound = weft_initiator_create(instance, &(weft_initiator_setup){.process = self->process,
                                                                            .state = self,
                                                                            .response = interface_respond,
                                                                            .invalidate = interface_invalidate,
                                                                            .forwards = true});
    self->request = add_terminal(self, instance, interface_receive_request);
    self->response = add_terminal(self, instance, interface_receive_response);
    weft_terminal_explain(self->request, topic_of_request);
    weft_terminal_explain(self->response, topic_of_response);
    return self->inbound && self->request && self->response;
}

static bool wire(void *state, weft_instance *instance)
{
    interface *self = state;
    const weft_network *requests = weft_terminal_network(self->request);
    const weft_network *responses = weft_terminal_network(self->response);
    const uint32_t node = weft_terminal_node(self->request);
    if (requests == responses)
        return weft_fail(instance, "response", "requests and responses need a network each; add a second noc");
    if (node != weft_terminal_node(self->response))
        return weft_fail(instance, "response",
                         "it is node %u for requests but %u for responses; use the same terminal of both networks",
                         node, weft_terminal_node(self->response));
    self->home = (home){.interface = instance, .initiator = self->inbound, .node = node};
    self->homes = weft_shared(instance, requests, sizeof *self->homes);
    if (!self->homes)
        return false;
    if (!self->homes->responses)
        self->homes->responses = responses;
    if (self->homes->responses != responses)
        return weft_fail(instance, "response",
                         "the interfaces of one request network must share one response network too");
    return homes_add(self->homes, &self->home);
}

static void conclude(void *state, weft_instance *instance, weft_time end)
{
    (void)instance, (void)end;
    interface *self = state;
    const double cycles = (double)self->round_trips / (double)self->period;
    self->round_trip_mean = self->responses ? cycles / (double)self->responses : 0;
    self->round_trip_max = self->longest_round_trip / self->period;
}

static void destroy(void *state)
{
    interface *self = state;
    free(self->slots);
    free(self->nodes);
    table_free(&self->sources);
    table_free(&self->rounds);
}

const weft_component interface_component = {
    .name = "network_interface",
    .help = "Joins a cluster's interconnect to a request and a response network, in one coherent address space",
    .state_size = sizeof(interface),
    .params = WEFT_PARAMS(
        WEFT_PARAM(CYCLES, interface, latency, "2", "time to pass through, either way", .most = 1000000),
        WEFT_PARAM(CYCLES, interface, acknowledge_latency, "4",
                   "from an invalidation reaching a cache to its answer entering the network", .most = 1000000)),
    .ports = WEFT_PORTS(WEFT_TARGET(interface, outbound, "takes the addresses that the cluster does not have"),
                        WEFT_INITIATOR(interface, inbound, "brings other clusters' requests"),
                        WEFT_TERMINAL(interface, request, "a terminal of the request network"),
                        WEFT_TERMINAL(interface, response, "the same terminal of the response network")),
    .statistics = WEFT_STATISTICS(
        WEFT_STATISTIC(COUNTER, interface, requests_sent, "requests to other clusters"),
        WEFT_STATISTIC(COUNTER, interface, requests_received, "requests from other clusters"),
        WEFT_STATISTIC(COUNTER, interface, invalidations_sent, "invalidations for other clusters' caches"),
        WEFT_STATISTIC(COUNTER, interface, invalidations_received, "invalidations for this cluster's caches"),
        WEFT_STATISTIC(COUNTER, interface, responses, "responses received", .hidden = true),
        WEFT_STATISTIC(COUNTER, interface, round_trips, "sum of their round trips", .hidden = true),
        WEFT_STATISTIC(MAXIMUM, interface, longest_round_trip, "the longest of them", .hidden = true),
        WEFT_STATISTIC(REAL, interface, round_trip_mean, "cycles from taking a request to passing on its response",
                       .weight = "responses"),
        WEFT_STATISTIC(INTEGER, interface, round_trip_max, "the longest such round trip")),
    .init = init,
    .wire = wire,
    .conclude = conclude,
    .destroy = destroy,
};
