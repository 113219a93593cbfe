/* Connects interfaces to a network's terminals, and carries their messages in and out. */
#include "components/noc/network.h"
#include "components/noc/routing.h"

#include <string.h>

static bool connect(const weft_end *client, const weft_end *server)
{
    noc_port *port = client->field;
    noc_network *network = weft_state_of(server->instance);
    const char *key = client->port->name, *name = weft_path(server->instance);
    if (server->index >= network->node_count)
        return weft_fail(client->instance, key, "\"%s\" has no terminal %u; its terminals are 0 to %u", name,
                         server->index, network->node_count - 1);
    if (network->terminal[server->index] || port->network)
        return weft_fail(client->instance, key,
                         "terminal %u of \"%s\" or this port is connected already; each takes one connection",
                         server->index, name);
    if (port->largest > NOC_MESSAGE_LIMIT)
        return weft_fail(client->instance, key, "its messages have up to %u bytes, and a network carries %d",
                         port->largest, NOC_MESSAGE_LIMIT);
    if (port->ordered && network->timed && noc_is_adaptive(network))
        return weft_fail(server->instance, "routing",
                         "adaptive routing reorders packets, and \"%s\" needs them in order; choose xy, yx or source",
                         weft_path(client->instance));
    port->network = network;
    port->node = server->index;
    port->nodes = network->node_count;
    network->terminal[server->index] = port;
    network->interface_count++;
    if (port->largest > network->largest_message)
        network->largest_message = port->largest;
    return network->timed ? noc_timed_attach(network, port) : noc_untimed_attach(network, port);
}

const weft_protocol noc_protocol = {.name = "network", .connect = connect};

void *noc_send(const noc_port *port, weft_time time, uint32_t destination, uint32_t size)
{
    const noc_network *network = port->network;
    const weft_time arrival = noc_time_of(network, noc_cycle_from(network, time) + noc_inject_delay(network));
    if (destination >= port->nodes || !network->terminal[destination] || size > port->largest) {
        weft_fault(port->process, weft_now(port->process),
                   "node %u sent %u bytes to node %u of %s; a message needs an interface at its destination, and "
                   "may have up to %u bytes",
                   port->node, size, destination, weft_path(network->instance), port->largest);
        destination = NOC_NO_ROUTER; /* it is dropped on arrival */
    }
    const uint32_t hub = network->hub_count > 1 && destination != NOC_NO_ROUTER
                             ? (uint32_t)((uint64_t)destination * network->hub_count / port->nodes)
                             : 0;
    noc_envelope *envelope = weft_send(port->sends[hub], arrival, sizeof *envelope + size);
    *envelope = (noc_envelope){port->node, destination};
    return envelope + 1;
}

static void receive(void *context, const weft_packet *packet)
{
    const noc_port *port = context;
    noc_envelope *envelope = packet->data;
    const noc_message message = {envelope + 1, packet->size - (uint32_t)sizeof *envelope, envelope->source};
    port->receive(port->context, &message, packet->time);
}

bool noc_link_to_port(noc_port *port, weft_process *from)
{
    const weft_time latency = noc_time_of(port->network, noc_eject_delay(port->network));
    port->receives = weft_link_add(from, port->process, latency, receive, port, 0);
    return port->receives != NULL;
}

uint32_t noc_message_flits(const noc_network *network, uint32_t size)
{
    const uint32_t width = (uint32_t)network->flit_bits;
    return ((uint32_t)network->header_bits + 8 * size + width - 1) / width;
}

void noc_hand_over(const noc_network *network, const noc_packet *packet, const void *data, weft_cycles arrival)
{
    noc_envelope *envelope = weft_send(network->terminal[packet->destination]->receives, noc_time_of(network, arrival),
                                       sizeof *envelope + packet->size);
    *envelope = (noc_envelope){packet->source, packet->destination};
    memcpy(envelope + 1, data, packet->size);
}
