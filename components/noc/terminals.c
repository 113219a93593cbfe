/* Connects interfaces to a network's terminals, and carries their messages in and out. */
#include "components/noc/network.h"

noc_attachment *noc_new_attachment(noc_network *network, const weft_terminal *terminal, uint32_t links)
{
    noc_attachment *attachment =
        weft_alloc(network->instance, 1, sizeof *attachment + links * sizeof *attachment->links);
    if (attachment) {
        attachment->network = network;
        attachment->node = weft_terminal_node(terminal);
    }
    return attachment;
}

static void *attach(void *state, weft_terminal *terminal, weft_instance *owner, const weft_terminal_setup *setup)
{
    noc_network *network = state;
    if (setup->ordered && !network->first_ordered)
        network->first_ordered = owner;
    network->ordered[weft_terminal_node(terminal)] = setup->ordered;
    network->interface_count++;
    if (setup->largest > network->largest_message)
        network->largest_message = setup->largest;
    return network->timed ? noc_timed_attach(network, terminal, setup) : noc_untimed_attach(network, terminal, setup);
}

static void *send_message(void *state, weft_time time, uint32_t destination, uint32_t size)
{
    const noc_attachment *attachment = state;
    const noc_network *network = attachment->network;
    const weft_time arrival = noc_time_of(network, noc_cycle_from(network, time) + noc_inject_delay(network));
    const uint32_t hub = network->hub_count > 1 ? noc_hub_of(network, destination) : 0;
    noc_envelope *envelope = weft_send(attachment->links[hub], arrival, sizeof *envelope + size);
    *envelope = (noc_envelope){attachment->node, destination};
    return envelope + 1;
}

bool noc_offer_terminals(noc_network *network)
{
    const weft_network_setup setup = {
        .nodes = network->node_count, .state = network, .attach = attach, .send = send_message};
    network->terminal = weft_network_create(network->instance, &setup);
    network->ordered = weft_alloc(network->instance, network->node_count, sizeof *network->ordered);
    return network->terminal && network->ordered;
}
