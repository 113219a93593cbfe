/* Gathers the nodes that share their networks, checks that they can be kept coherent, and numbers what they hold. */
#include "components/memory/hierarchy/roster.h"

#include <inttypes.h>

static bool connect_home(const weft_end *client, const weft_end *server)
{
    mesi_home *home = client->field, **last = server->field;
    node *self = weft_state_of(server->instance);
    if (home->node)
        return weft_fail(client->instance, client->port->name, "it stands at \"%s\" already; a slice has one interface",
                         weft_path(home->node->instance));
    if (home->line != self->line)
        return weft_fail(client->instance, "line",
                         "its lines have %" PRIu64 " bytes and those of \"%s\" have %" PRIu64
                         ", so they cannot be kept coherent; give the whole hierarchy one size of line",
                         home->line, weft_path(server->instance), self->line);
    while (*last)
        last = &(*last)->next;
    *last = home;
    home->node = self;
    weft_process_join(self->process, home->process);
    return true;
}

const weft_protocol mesi_home_protocol = {.name = "slice", .connect = connect_home};

static roster *roster_of(const node *self)
{
    /* The interfaces of write-through clusters keep their map under the network itself. */
    const char *network = (const char *)weft_terminal_network(self->request);
    return weft_shared(self->instance, network ? network + 1 : (const char *)&mesi_home_protocol, sizeof(roster));
}

static bool check_terminals(const node *self)
{
    const weft_network *requests = weft_terminal_network(self->request),
                       *forwards = weft_terminal_network(self->forward),
                       *responses = weft_terminal_network(self->response);
    if (!requests && !forwards && !responses)
        return true;
    if (!requests || !forwards || !responses)
        return weft_fail(self->instance, NULL, "connect all of `request`, `forward` and `response`, or none of them");
    if (requests == forwards || requests == responses || forwards == responses)
        return weft_fail(self->instance, requests == forwards ? "forward" : "response",
                         "requests, forwards and responses need a network each, or hardware could deadlock; add a noc");
    const uint32_t address = weft_terminal_node(self->request);
    if (weft_terminal_node(self->forward) != address || weft_terminal_node(self->response) != address)
        return weft_fail(self->instance, weft_terminal_node(self->forward) != address ? "forward" : "response",
                         "it is node %u for requests; use the same terminal of all three networks", address);
    return true;
}

static bool check_alike(const node *self, const node *first)
{
    if (self->line != first->line)
        return weft_fail(self->instance, "line",
                         "its lines have %" PRIu64 " bytes and those of \"%s\" have %" PRIu64
                         ", so they cannot be kept coherent; give the whole hierarchy one size of line",
                         self->line, weft_path(first->instance), first->line);
    const bool forwards = weft_terminal_network(self->forward) == weft_terminal_network(first->forward);
    if (!forwards || weft_terminal_network(self->response) != weft_terminal_network(first->response))
        return weft_fail(self->instance, forwards ? "response" : "forward",
                         "it shares its request network with \"%s\", and so must share the other two",
                         weft_path(first->instance));
    return true;
}

bool roster_join(node *self)
{
    roster *all = check_terminals(self) ? roster_of(self) : NULL;
    if (!all || (all->first && !check_alike(self, all->first)))
        return false;
    *(all->last ? &all->last->next : &all->first) = self;
    all->last = self;
    self->roster = all;
    self->address = weft_terminal_network(self->request) ? weft_terminal_node(self->request) : all->node_count;
    self->first_agent = all->agent_count;
    all->node_count++;
    all->agent_count += weft_downlinks_count(self->caches);
    for (mesi_home *home = self->slices; home; home = home->next) {
        home->slices = &all->slices;
        all->home_count++;
    }
    return weft_max(all->agent_count, all->home_count) < NODE_AGENT_LIMIT ||
           weft_fail(self->instance, NULL,
                     "a hierarchy has fewer than %d caches at its interfaces, and as many slices; "
                     "put cores below shared caches",
                     NODE_AGENT_LIMIT);
}

static bool add_wires(roster *all, weft_receiver *by_wire)
{
    weft_process **members = weft_alloc(all->first->instance, all->node_count, sizeof *members);
    weft_time latency = WEFT_NEVER;
    for (const node *each = all->first; members && each; each = each->next) {
        members[each->address] = each->process;
        latency = weft_min(latency, each->delay + each->wire_delay);
    }
    all->wires = members ? weft_clique_add(members, all->node_count, latency, by_wire) : NULL;
    return all->wires != NULL;
}

bool roster_complete(node *self, weft_receiver *by_wire)
{
    roster *all = roster_of(self);
    if (all->first != self)
        return true;
    if (!all->home_count)
        return weft_fail(self->instance, NULL,
                         "no line has a home: connect the `interface` of an llc to it, or to another on its networks");
    all->slices = (interleaving){.parts = all->home_count, .interleave = self->line};
    roster_place *agent = all->agents = weft_alloc(self->instance, all->agent_count + 1U, sizeof *agent);
    roster_place *place = all->homes = weft_alloc(self->instance, all->home_count, sizeof *place);
    if (!agent || !place)
        return false;
    for (const node *each = self; each; each = each->next) {
        for (uint32_t i = 0; i < weft_downlinks_count(each->caches); i++)
            *agent++ = (roster_place){.address = each->address, .node = each};
        for (mesi_home *home = each->slices; home; home = home->next)
            *place++ = (roster_place){.address = each->address, .home = home};
    }
    return weft_terminal_network(self->request) || add_wires(all, by_wire);
}
