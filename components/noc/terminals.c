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

bool noc_link_terminal(noc_network *network, weft_terminal *terminal, weft_process *from)
{
    weft_probe *probe = weft_probe_add(network->instance, from, "messages", WEFT_PROBE_MESSAGE, NULL);
    if (probe && !network->message_probes &&
        !(network->message_probes =
              weft_alloc(network->instance, network->node_count, sizeof *network->message_probes)))
        return false;
    if (probe)
        network->message_probes[weft_terminal_node(terminal)] = probe;
    return weft_terminal_link(terminal, from, noc_time_of(network, noc_eject_delay(network)));
}

static uint64_t key_at(uint64_t key, uint32_t router)
{
    return key ? weft_hash(weft_hash(0, key), router) >> 32 | 1 : 0;
}

void noc_record_message(const noc_network *network, const noc_packet *packet, const void *data, weft_cycles arrival)
{
    const weft_topic topic = weft_network_topic(network->terminal, data, packet->source, packet->destination);
    const uint32_t first = noc_sink_router(network, packet->source),
                   last = noc_sink_router(network, packet->destination);
    const weft_probe *probe = network->message_probes[packet->destination];
    if (probe)
        weft_record(probe, &(weft_sample){
                               .time = noc_time_of(network, arrival),
                               .start = noc_time_of(network, packet->created),
                               .index = (uint64_t)packet->source << 32 | packet->destination,
                               .address = key_at(topic.subject, first) << 32 | key_at(topic.subject, last),
                               .value = key_at(topic.awaits, first) << 32 | key_at(topic.enables, last),
                               .size = packet->flits,
                           });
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
