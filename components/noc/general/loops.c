/* Closed loops. A sink's router sends a notice to each source that waits for a packet, which reaches it in the cycle in
 * which it may first act on that. Within a tile the notice is read at once, and holds its time. */
#include "components/noc/general/source.h"

#include "components/noc/routing/routing.h"

enum { ALL_PAIRS_LIMIT = 256 };

typedef enum notice_kind { REPLY_IS_DUE, REQUEST_HAS_ENDED, TASK_HAS_ARRIVED } notice_kind;

typedef struct notice {
    weft_cycles arrival;
    uint32_t kind, node;
    uint32_t subject; /* the task that waits, or the kind of the request */
    uint32_t requester;
} notice;

static void queue_notice(noc_patch *patch, noc_source *source, const notice *told)
{
    noc_packet *packet = noc_new_packet(patch->tile);
    if (!packet)
        return;
    *packet = (noc_packet){.created = told->arrival, .won_at = (uint32_t)told->arrival};
    if (told->kind == REPLY_IS_DUE) {
        const traffic_kind *kind = traffic_kind_of(&patch->network->plan, told->subject);
        packet->flits = (uint16_t)kind->reply_flits;
        packet->class = (uint8_t)kind->class;
        packet->flags = NOC_REPLY;
        packet->tag = told->subject;
        packet->source = told->node;
        packet->destination = told->requester;
        noc_confine(packet, kind->reply_first_vc, kind->reply_vcs);
    }
    noc_enqueue_in_order(&source->general->notices, packet);
}

static void heed(const noc_router *router, const notice *told)
{
    const noc_network *network = router->network;
    const uint32_t terminal = network->places[told->node].terminal;
    noc_source *source = router->sources[terminal];
    weft_cycles time = told->arrival + 1;
    if (told->kind == TASK_HAS_ARRIVED)
        time = traffic_release_task(&network->plan, &source->general->agenda, told->subject, told->arrival);
    else
        queue_notice(router->patch, source, told);
    if (time < TRAFFIC_NEVER)
        noc_wake_source(router->patch, router->first_source + terminal, time + noc_inject_delay(network));
}

static void receive(void *router, const weft_packet *packet)
{
    heed(router, packet->data);
}

static void tell(const noc_router *from, notice told)
{
    const noc_network *network = from->network;
    const noc_router *to = &network->routers[noc_source_router(network, told.node)];
    if (to == from || weft_link_is_internal(from->loops[to->number]))
        heed(to, &told);
    else
        *(notice *)weft_send(from->loops[to->number], noc_time_of(network, told.arrival + noc_inject_delay(network)),
                             sizeof told) = told;
}

void noc_close_loop(noc_router *router, const noc_packet *packet, weft_cycles arrival)
{
    const traffic_plan *plan = &router->network->plan;
    if (packet->flags & NOC_TASK) {
        for (uint32_t i = plan->tasks[packet->tag].first_heir; i < plan->tasks[packet->tag + 1].first_heir; i++)
            tell(router, (notice){arrival, TASK_HAS_ARRIVED, plan->tasks[plan->heirs[i]].source, plan->heirs[i], 0});
        return;
    }
    const traffic_kind *kind = traffic_kind_of(plan, packet->tag);
    if (kind && kind->reply_flits && !(packet->flags & NOC_REPLY))
        tell(router, (notice){arrival, REPLY_IS_DUE, packet->destination, packet->tag, packet->source});
    else if (plan->outstanding)
        tell(router, (notice){.arrival = arrival,
                              .kind = REQUEST_HAS_ENDED,
                              .node = packet->flags & NOC_REPLY ? packet->destination : packet->source});
}

static bool link_nodes(const noc_network *network, uint32_t sink, uint32_t source)
{
    noc_router *from = &network->routers[noc_sink_router(network, sink)],
               *to = &network->routers[noc_source_router(network, source)];
    if (from == to)
        return true;
    if (network->router_count > NOC_TABLE_LIMIT)
        return weft_fail(network->instance, NULL,
                         "a packet can wait for one that arrives at another router in a network of up to %d routers; "
                         "make it smaller",
                         NOC_TABLE_LIMIT);
    if (!from->loops && !(from->loops = weft_alloc(network->instance, network->router_count, sizeof *from->loops)))
        return false;
    if (!from->loops[to->number])
        from->loops[to->number] =
            weft_link_add(from->process, to->process, noc_time_of(network, noc_loop_delay(network)), receive, to, 0);
    return from->loops[to->number] != NULL;
}

bool noc_add_loops(noc_network *network)
{
    const traffic_plan *plan = &network->plan;
    const bool all_pairs = plan->outstanding && !plan->all_answered;
    if (all_pairs && network->router_count > ALL_PAIRS_LIMIT)
        return weft_fail(network->instance, "outstanding",
                         "a request without a reply ends when it arrives, which a network of up to %d routers can tell "
                         "its source; give all packet_kinds reply_flits, or make the network smaller",
                         ALL_PAIRS_LIMIT);
    for (uint32_t sink = 0; sink < network->node_count; sink++)
        for (uint32_t source = all_pairs ? 0 : sink; source < (all_pairs ? network->node_count : sink + 1); source++)
            if (!link_nodes(network, sink, source))
                return false;
    for (uint32_t task = 0; task < plan->task_count; task++)
        for (uint32_t i = plan->tasks[task].first_heir; i < plan->tasks[task + 1].first_heir; i++)
            if (!link_nodes(network, plan->tasks[task].packet.destination, plan->tasks[plan->heirs[i]].source))
                return false;
    return true;
}
