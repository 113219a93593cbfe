/* The agents' side of the protocol. It keeps nothing for a miss: the caches do, and all else is in the messages. */
#include "components/memory/hierarchy/hierarchy.h"
#include "components/memory/hierarchy/history.h"
#include "components/memory/hierarchy/lines.h"
#include "components/memory/hierarchy/roster.h"

#include <stdlib.h>
#include <string.h>

static void send(node *self, uint32_t address, mesi_message message, const uint8_t *data, weft_time time)
{
    const uint32_t size = (uint32_t)(sizeof message + (data ? self->line : 0));
    const weft_terminal *terminal = message.kind == GET     ? self->request
                                    : message.kind < SUPPLY ? self->forward
                                                            : self->response;
    time = weft_max(time, weft_now(self->process) + self->delay);
    message.has_data = data != NULL;
    self->messages++;
    self->local_messages += address == self->address;
    mesi_message *sent = address == self->address ? weft_send(self->to_self, time, size)
                         : self->roster->wires    ? weft_clique_send(self->roster->wires, self->address, address,
                                                                     time + self->wire_delay, size)
                                                  : weft_terminal_send(terminal, time, address, size);
    *sent = message;
    if (data)
        memcpy(sent + 1, data, self->line);
}

void node_send_to_agent(node *self, mesi_message message, const uint8_t *data, weft_time time)
{
    const roster_place *agent = &self->roster->agents[message.to];
    const node *far = agent->node;
    if ((message.kind == FORWARD || message.kind == RECALL) && weft_shares_thread(self->process, far->process)) {
        weft_downlinks_hint(far->caches, message.to - far->first_agent, message.address & ~(self->line - 1));
        history_prefetch(&far->history, message.to - far->first_agent, message.address >> self->shift);
    }
    send(self, agent->address, message, data, time);
}

static void send_to_home(node *self, mesi_message message, const uint8_t *data, weft_time time)
{
    const interleaving *slices = &self->roster->slices;
    message.to = (uint16_t)interleaving_part_at(slices, message.address);
    const roster_place *place = &self->roster->homes[message.to];
    if ((message.kind == GET || message.kind == PUT) && weft_shares_thread(self->process, place->home->process))
        lines_hint(place->home->store, interleaving_offset(slices, message.address));
    if (message.kind != GET)
        time = self->last_to_home = weft_max(self->last_to_home, time);
    send(self, place->address, message, data, time);
}

static void acquire(void *state, uint32_t below, const weft_acquire *wanted)
{
    node *self = state;
    const mesi_message get = {.address = wanted->address,
                              .asker = (uint16_t)(self->first_agent + below),
                              .tag = wanted->tag,
                              .kind = GET,
                              .right = wanted->right & 3U,
                              .upgrade = wanted->upgrade,
                              .optional = wanted->prefetch};
    history_prefetch(&self->history, below, wanted->address >> self->shift);
    send_to_home(self, get, NULL, wanted->time);
}

static void release(void *state, uint32_t below, uint64_t line, weft_right had, const uint8_t *dirty_data)
{
    node *self = state;
    if (had == WEFT_OWNED_COPY)
        send_to_home(self, (mesi_message){.address = line, .asker = (uint16_t)(self->first_agent + below), .kind = PUT},
                     dirty_data, 0);
}

static void take_grant(node *self, const mesi_message *message, weft_time now)
{
    const uint32_t below = message->to - self->first_agent;
    const uint8_t *data = message->has_data ? (const uint8_t *)(message + 1) : NULL;
    const uint64_t line = message->address & ~(self->line - 1);
    const bool owns = message->right == WEFT_OWNED_COPY;
    /* First, since the cache may evict the line at once. Shared copies are clean, so the home gets what was dirty. */
    if (message->kind == SUPPLY)
        send_to_home(self, (mesi_message){.address = line, .asker = message->to, .kind = DONE},
                     message->dirty && !owns ? data : NULL, 0);
    const weft_grant grant = {
        .line = line,
        .data = data,
        .time = now + self->period,
        .tag = message->tag,
        .right = message->right,
        .supplier = message->supplier,
        .cause = message->right ? history_grant(&self->history, below, line >> self->shift, message->upgrade) : 0,
        .dirty = message->dirty && owns,
    };
    weft_downlinks_grant(self->caches, below, &grant);
}

/* For a FORWARD or a RECALL. False if the cache puts it off. */
static bool give_up(node *self, const mesi_message *message, weft_time now)
{
    const uint32_t below = message->to - self->first_agent;
    const bool forwards = message->kind == FORWARD;
    weft_recall recall = {.line = message->address & ~(self->line - 1),
                          .time = now + self->period,
                          .keep = forwards && message->right != WEFT_OWNED_COPY ? WEFT_SHARED_COPY : WEFT_NO_COPY,
                          .evicts = message->optional};
    if (!weft_downlinks_recall(self->caches, below, &recall))
        return false;
    if (recall.had && recall.keep == WEFT_NO_COPY && !recall.evicts)
        history_take(&self->history, below, recall.line >> self->shift);
    self->transition_counts[forwards      ? (recall.data ? SUPPLIED : MISSED_FORWARD)
                            : recall.data ? DROPPED_OWNED
                            : recall.had  ? DROPPED_SHARED
                                          : DROPPED_NOTHING]++;
    if (forwards && recall.data) {
        mesi_message supply = *message;
        supply.kind = SUPPLY;
        supply.to = message->asker;
        supply.supplier = WEFT_FROM_REMOTE;
        supply.dirty = recall.dirty;
        node_send_to_agent(self, supply, recall.data, recall.time + self->period);
    } else {
        send_to_home(self, (mesi_message){.address = recall.line, .asker = message->to, .kind = DROPPED},
                     recall.dirty ? recall.data : NULL, recall.time + self->period);
    }
    return true;
}

static void put_off(node *self, const mesi_message *message, weft_time now)
{
    if (self->put_off_count == self->put_off_capacity) {
        mesi_message *larger = realloc(self->put_off, (2 * self->put_off_capacity + 4) * sizeof *larger);
        if (!larger) {
            weft_fault(self->process, now, "the host has no memory left for its messages");
            return;
        }
        self->put_off = larger;
        self->put_off_capacity = 2 * self->put_off_capacity + 4;
    }
    self->transition_counts[PUT_OFF]++;
    self->put_off[self->put_off_count++] = *message;
    if (self->put_off_count == 1)
        weft_wake_at(self->process, now + HIERARCHY_RETRY * self->period);
}

static void retry(void *state, weft_time now)
{
    node *self = state;
    size_t kept = 0;
    for (size_t i = 0; i < self->put_off_count; i++)
        if (!give_up(self, &self->put_off[i], now))
            self->put_off[kept++] = self->put_off[i];
    self->put_off_count = kept;
    if (kept)
        weft_wake_at(self->process, now + HIERARCHY_RETRY * self->period);
}

static void receive(node *self, const mesi_message *message, weft_time now)
{
    if (message->kind == DATA || message->kind == SUPPLY) {
        take_grant(self, message, now);
    } else if (message->kind == FORWARD || message->kind == RECALL) {
        if (!give_up(self, message, now))
            put_off(self, message, now);
    } else {
        mesi_home *home = self->roster->homes[message->to].home;
        home->receive(home, message, now);
    }
}

static void receive_message(void *state, const weft_message *message, weft_time now)
{
    receive(state, message->data, now);
}

static void receive_packet(void *state, const weft_packet *packet)
{
    receive(state, packet->data, packet->time);
}

static bool init(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.wake = retry};
    static const char *const labels[NODE_TRANSITIONS] = {"forward_supplied", "forward_of_nothing", "recall_of_nothing",
                                                         "recall_of_shared", "recall_of_owned",    "put_off"};
    node *self = state;
    if (self->line & (self->line - 1))
        return weft_fail(instance, "line", "the line must be a power of two, such as 64");
    self->instance = instance;
    self->period = weft_period(instance);
    self->delay = self->latency * self->period;
    self->wire_delay = self->wire_latency * self->period;
    self->shift = (uint32_t)__builtin_ctzll(self->line);
    self->transitions = (weft_series){NODE_TRANSITIONS, self->transition_counts, labels};
    self->process = weft_process_add(instance, NULL, &behaviour, self);
    if (!self->process)
        return false;
    const weft_terminal_setup terminal = {.process = self->process,
                                          .state = self,
                                          .receive = receive_message,
                                          .delay = self->delay,
                                          .largest = (uint32_t)(sizeof(mesi_message) + self->line),
                                          .ordered = true};
    self->request = weft_terminal_create(instance, &terminal);
    self->forward = weft_terminal_create(instance, &terminal);
    self->response = weft_terminal_create(instance, &terminal);
    weft_terminal_explain(self->request, node_topic_of);
    weft_terminal_explain(self->forward, node_topic_of);
    weft_terminal_explain(self->response, node_topic_of);
    self->to_self = weft_link_add(self->process, self->process, self->delay, receive_packet, self, 0);
    self->caches =
        weft_downlinks_create(instance, &(weft_downlinks_setup){self->process, self, (uint32_t)self->line,
                                                                HISTORY_CACHES, acquire, release, NULL, NULL});
    return self->request && self->forward && self->response && self->to_self && self->caches;
}

static bool wire(void *state, weft_instance *instance)
{
    (void)instance;
    return roster_join(state);
}

static bool load(void *state, weft_instance *instance)
{
    const node *self = state;
    if (!roster_complete(state, receive_packet))
        return false;
    if (!self->roster->wires)
        weft_ignore(instance, "wire_latency", "on a network, or with no other interface");
    return true;
}

static void destroy(void *state)
{
    node *self = state;
    free(self->put_off);
    table_free(&self->history);
}

const weft_component cache_interface_component = {
    .name = "cache_interface",
    .help = "Joins caches and slices of the last level to those elsewhere, by a MESI protocol",
    .state_size = sizeof(node),
    .params = WEFT_PARAMS(
        WEFT_PARAM(BYTES, node, line, "64", "size of a line; the same in the whole hierarchy", .least = 16,
                   .most = WEFT_LINE_LIMIT),
        WEFT_PARAM(CYCLES, node, latency, "12",
                   "least time from a miss or a message to the message that it causes; look-ups overlap with it",
                   .least = 1, .most = 1000000),
        WEFT_PARAM(CYCLES, node, wire_latency, "5",
                   "without networks, the time that a message takes to another interface", .most = 1000000)),
    .ports = WEFT_PORTS(
        WEFT_DOWNLINKS(node, caches, "up to 64 cores or caches"),
        WEFT_PORT(mesi_home_protocol, "interface", true, node, slices, "the slices of the last level here"),
        WEFT_TERMINAL(node, request, "a terminal of the request network", .optional = true),
        WEFT_TERMINAL(node, forward, "the same terminal of the network for all that slices send", .optional = true),
        WEFT_TERMINAL(node, response, "the same terminal of the response network", .optional = true)),
    .statistics =
        WEFT_STATISTICS(WEFT_STATISTIC(COUNTER, node, messages, "messages sent"),
                        WEFT_STATISTIC(COUNTER, node, local_messages, "those that stayed here"),
                        WEFT_STATISTIC(SERIES, node, transitions, "what its caches did when homes asked for lines")),
    .init = init,
    .wire = wire,
    .load = load,
    .destroy = destroy,
};
