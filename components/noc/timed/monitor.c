/* No router can tell alone when the last measured packet has arrived. After the window they all report to a monitor,
 * at times that they agree on, and it tells them when to stop making packets. The network then drains.
 * Beside the messages of interfaces the traffic is a background load, and lasts for as long as they keep coming. */
#include "components/noc/network.h"

/* Long, so that the workers never wait for the monitor. */
enum { REPORT_CYCLES = 64 };
/* A program ends the run itself, and may compute for long without a message. Only a deadlock should outlast this. */
enum { PROGRAM_PATIENCE = 10000000 };

typedef struct report {
    int64_t balance;
    weft_cycles last_message;
} report;

static void cease(void *context, const weft_packet *packet)
{
    noc_router *router = context;
    (void)packet;
    router->ceased = true;
}

/* The drain is counted from the time that a packet created last would need across an idle network. */
static weft_cycles deadline(const noc_network *network)
{
    const weft_cycles hop = noc_hop_time(network, network->longest_link);
    return network->window_end + (network->width + network->height) * hop + network->drain;
}

static void hear(void *context, const weft_packet *packet)
{
    noc_network *network = context;
    noc_monitor *self = &network->monitor;
    const report *heard = packet->data;
    self->balance += heard->balance;
    self->last_message = weft_max(self->last_message, heard->last_message);
    if (++self->reports < network->router_count || self->done)
        return;
    const weft_cycles now = noc_cycle_from(network, packet->time);
    const bool in_use = network->interface_count && now < self->last_message + self->patience;
    self->done = !in_use && (self->balance == 0 || now >= deadline(network));
    self->reports = 0;
    self->balance = 0;
    for (uint32_t i = 0; self->done && i < network->router_count; i++)
        weft_send(self->links[i], noc_time_of(network, now + REPORT_CYCLES), 0);
}

/* Its worker then need not listen to every router meanwhile. */
static bool start(void *state)
{
    const noc_network *network = state;
    weft_quiet_until(network->monitor.process, noc_time_of(network, network->window_end));
    return true;
}

static bool runs_a_program(const weft_instance *instance)
{
    while (weft_parent(instance))
        instance = weft_parent(instance);
    for (; instance; instance = weft_next_instance(instance))
        for (const weft_port *port = weft_component_of(instance)->ports; port && port->name; port++)
            if (port->protocol == &weft_program_protocol)
                return true;
    return false;
}

bool noc_add_monitor(noc_network *network)
{
    static const weft_behaviour behaviour = {.start = start};
    noc_monitor *self = &network->monitor;
    self->process = weft_process_add(network->instance, "monitor", &behaviour, network);
    self->links = weft_alloc(network->instance, network->router_count, sizeof *self->links);
    if (!self->process || !self->links)
        return false;
    self->patience = runs_a_program(network->instance) ? PROGRAM_PATIENCE : network->drain;
    const weft_time latency = noc_time_of(network, REPORT_CYCLES);
    for (uint32_t i = 0; i < network->router_count; i++) {
        noc_router *router = &network->routers[i];
        router->report = weft_link_add(router->process, self->process, latency, hear, network, 0);
        self->links[i] = weft_link_add(self->process, router->process, latency, cease, router, 0);
        if (!router->report || !self->links[i])
            return false;
    }
    return true;
}

void noc_report(const noc_router *router, weft_cycles now, int64_t balance)
{
    report *sent = weft_send(router->report, noc_time_of(router->network, now + REPORT_CYCLES), sizeof *sent);
    *sent = (report){balance, router->trend.last_message};
}
