/* Connects terminals to a network's nodes, checks what they send, and hands them what arrives. */
#include "engine/model/private.h"

#include <weft/network.h>
#include <weft/process.h>

#include <assert.h>

struct weft_network {
    weft_network_setup setup;
    weft_instance *instance;
    weft_terminal *terminals[]; /* by node; NULL where nothing is connected */
};

struct weft_terminal {
    weft_terminal_setup setup;
    const weft_network *network;
    void *attachment;
    weft_link *arrivals;
    uint32_t node;
    uint32_t balance; /* the messages that it has sent, less those that it has received */
    weft_instance *instance;
    weft_topic_function *topic_of;
};

/* Comes before a message's bytes on the way to its terminal. */
typedef struct envelope {
    uint32_t source, destination;
} envelope;

static_assert(sizeof(envelope) % 8 == 0, "a message's bytes are aligned to 8");

weft_terminal *weft_terminal_create(weft_instance *instance, const weft_terminal_setup *setup)
{
    if (!setup->process || !setup->receive) {
        weft_fail(instance, NULL, "its terminal needs a `process` and a `receive`");
        return NULL;
    }
    weft_terminal *terminal = weft_alloc(instance, 1, sizeof *terminal);
    if (terminal)
        *terminal = (weft_terminal){.setup = *setup, .instance = instance};
    return terminal;
}

/* What is left in its routers depends on the workers, and so must not decide when the platform is at rest. */
static bool carries_messages(const void *context)
{
    const weft_network *network = context;
    uint32_t balance = 0;
    for (uint32_t node = 0; node < network->setup.nodes; node++)
        balance += network->terminals[node] ? network->terminals[node]->balance : 0;
    return balance != 0;
}

weft_network *weft_network_create(weft_instance *instance, const weft_network_setup *setup)
{
    if (!setup->nodes || !setup->attach || !setup->send) {
        weft_fail(instance, NULL, "its network needs `nodes`, an `attach` and a `send`");
        return NULL;
    }
    weft_network *network = weft_alloc(instance, 1, sizeof *network + setup->nodes * sizeof *network->terminals);
    if (network) {
        network->setup = *setup;
        network->instance = instance;
    }
    return network && state_add(instance, &(weft_state_setup){.context = network, .is_busy = carries_messages})
               ? network
               : NULL;
}

static bool connect_terminal(const weft_end *client, const weft_end *server)
{
    weft_terminal *terminal = *(weft_terminal **)client->field;
    weft_network *network = *(weft_network **)server->field;
    const char *key = client->port->name, *name = weft_path(server->instance);
    if (!terminal || !network)
        return weft_fail(terminal ? server->instance : client->instance, terminal ? server->port->name : key,
                         "this port was not created; call weft_%s_create() in `init`",
                         terminal ? "network" : "terminal");
    if (server->index >= network->setup.nodes)
        return weft_fail(client->instance, key, "\"%s\" has no terminal %u; its terminals are 0 to %u", name,
                         server->index, network->setup.nodes - 1);
    if (network->terminals[server->index] || terminal->network)
        return weft_fail(client->instance, key,
                         "terminal %u of \"%s\" or this port is connected already; each takes one connection",
                         server->index, name);
    if (terminal->setup.largest > WEFT_MESSAGE_LIMIT)
        return weft_fail(client->instance, key, "its messages have up to %u bytes, and a network carries %d",
                         terminal->setup.largest, WEFT_MESSAGE_LIMIT);
    terminal->network = network;
    terminal->node = server->index;
    network->terminals[server->index] = terminal;
    terminal->attachment = network->setup.attach(network->setup.state, terminal, client->instance, &terminal->setup);
    if (terminal->attachment && !terminal->arrivals)
        return weft_fail(server->instance, server->port->name, "its `attach` must call weft_terminal_link()");
    return terminal->attachment != NULL;
}

const weft_protocol weft_network_protocol = {.name = "network", .connect = connect_terminal};

void weft_terminal_explain(weft_terminal *terminal, weft_topic_function *topic_of)
{
    if (terminal)
        terminal->topic_of = topic_of;
}

weft_topic weft_network_topic(const weft_network *network, const void *data, uint32_t source, uint32_t destination)
{
    weft_topic_function *topic_of = network->terminals[source]->topic_of;
    return topic_of ? topic_of(data, source, destination)
                    : (weft_topic){.awaits = ~(uint64_t)source, .enables = ~(uint64_t)destination};
}

uint32_t weft_terminal_node(const weft_terminal *terminal)
{
    return terminal->node;
}

const weft_network *weft_terminal_network(const weft_terminal *terminal)
{
    return terminal->network;
}

uint32_t weft_network_nodes(const weft_network *network)
{
    return network->setup.nodes;
}

/* Ends the run. The sender still needs bytes to fill, which go nowhere. */
static __attribute__((cold, noinline)) void *refuse(const weft_terminal *terminal, uint32_t destination, uint32_t size)
{
    weft_process *process = terminal->setup.process;
    if (terminal->network)
        weft_fault(process, weft_now(process),
                   "node %u sent %u bytes to node %u of %s; a message needs an interface at its destination, and "
                   "may have up to %u bytes",
                   terminal->node, size, destination, weft_path(terminal->network->instance), terminal->setup.largest);
    else
        weft_fault(process, weft_now(process), "%s sent a message by a terminal that is not connected",
                   weft_path(terminal->instance));
    return weft_alloc(terminal->instance, 1, (size_t)size + 1);
}

void *weft_terminal_send(const weft_terminal *terminal, weft_time time, uint32_t destination, uint32_t size)
{
    const weft_network *network = terminal->network;
    if (!network || destination >= network->setup.nodes || !network->terminals[destination] ||
        size > terminal->setup.largest)
        return refuse(terminal, destination, size);
    network->terminals[terminal->node]->balance++;
    return network->setup.send(terminal->attachment, time, destination, size);
}

static void receive(void *context, const weft_packet *packet)
{
    weft_terminal *terminal = context;
    terminal->balance--;
    envelope *head = packet->data;
    const weft_message message = {head + 1, packet->size - (uint32_t)sizeof *head, head->source};
    terminal->setup.receive(terminal->setup.state, &message, packet->time);
}

bool weft_terminal_link(weft_terminal *terminal, weft_process *from, weft_time latency)
{
    terminal->arrivals = weft_link_add(from, terminal->setup.process, latency, receive, terminal, 0);
    return terminal->arrivals != NULL;
}

void *weft_network_deliver(const weft_network *network, weft_time arrives, uint32_t source, uint32_t destination,
                           uint32_t size)
{
    envelope *head = weft_send(network->terminals[destination]->arrivals, arrives, sizeof *head + size);
    *head = (envelope){source, destination};
    return head + 1;
}
