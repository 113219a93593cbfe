/* The homes' side of the protocol. A GET that cannot be granted starts a task on its line, and is tried again when that
 * is over; others queue behind it. */
#include "components/memory/hierarchy/home.h"

#include <inttypes.h>
#include <string.h>

static uint64_t place_of(const home *self, uint64_t address)
{
    return interleaving_offset(self->interface.slices, address);
}

home_line *home_find(const home *self, uint64_t address)
{
    return (home_line *)lines_find(&self->store, lines_align(&self->store, address), place_of(self, address));
}

/* Takes the tags for a look-up, and returns when that is over. */
static weft_time look_up(home *self, weft_time time)
{
    const weft_time start = weft_max(time, self->free);
    self->free = start + self->interval * self->period;
    self->look_ups++;
    self->waited += start - time;
    return start + self->delay;
}

/* One message leaves in a cycle, in order. */
static void send(home *self, mesi_message message, const uint8_t *data, weft_time time)
{
    self->last_sent = weft_max(time, self->last_sent + self->period);
    node_send_to_agent(self->interface.node, message, data, self->last_sent);
}

static home_waiter *task_of(const home_line *line)
{
    return line->waiters->next;
}

/* Puts the GET first in the line's ring. */
static bool add_waiter(home *self, home_line *line, const mesi_message *get, weft_time time)
{
    home_waiter *added = self->spare ? self->spare : weft_alloc(self->store.instance, 1, sizeof *added),
                *last = line->waiters;
    if (!added) {
        lines_out_of_memory(&self->store);
        return false;
    }
    self->spare = added->next;
    *added = (home_waiter){.next = last ? last->next : added, .since = time, .get = *get};
    *(last ? &last->next : &line->waiters) = added;
    return true;
}

static home_waiter take_waiter(home *self, home_line *line)
{
    home_waiter *last = line->waiters, *first = last->next;
    const home_waiter taken = *first;
    last->next = first->next;
    line->waiters = first == last ? NULL : last;
    first->next = self->spare;
    self->spare = first;
    return taken;
}

static bool begin(home *self, home_line *line, home_task task, const mesi_message *get)
{
    line->head.busy = add_waiter(self, line, get, 0) ? (uint8_t)task : IDLE;
    return line->head.busy;
}

static void wait_for(home *self, home_line *line, const mesi_message *get, weft_time time)
{
    if (add_waiter(self, line, get, time))
        line->waiters = line->waiters->next;
}

typedef struct recall_round {
    home *home;
    home_line *line;
    weft_time time;
} recall_round;

static void recall_one(void *context, uint32_t holder)
{
    const recall_round *round = context;
    home_line *line = round->line;
    const mesi_message recall = {
        .address = line->head.address, .to = (uint16_t)holder, .kind = RECALL, .optional = line->head.busy == EVICTING};
    send(round->home, recall, NULL, round->time);
    task_of(line)->unanswered++;
    round->home->invalidations++;
}

static void note_use(const home *self, home_line *line, const mesi_message *get, bool takes)
{
    if (!get->optional)
        contention_note(&line->head.contention, get->asker, get->address, self->store.shift, takes);
}

static void grant(home *self, home_line *line, mesi_message get, weft_time time)
{
    const bool writes = get.right == WEFT_OWNED_COPY, alone = !sharer_set_any_but(&line->sharers, get.asker);
    const bool has_copy = get.upgrade && line->sharers.count;
    self->counts[get.right == WEFT_NO_COPY ? HOME_read_once
                 : !writes                 ? (alone ? HOME_read_alone : HOME_read_shared)
                 : !get.upgrade            ? HOME_write_alone
                 : has_copy                ? HOME_upgrade
                                           : HOME_upgrade_too_late]++;
    note_use(self, line, &get, false);
    if (get.right != WEFT_NO_COPY && alone) {
        sharer_set_clear(&line->sharers);
        line->head.owner = (uint16_t)(get.asker + 1);
        get.right = WEFT_OWNED_COPY;
    } else if (get.right != WEFT_NO_COPY && !sharer_set_add(&line->sharers, get.asker)) {
        lines_out_of_memory(&self->store);
    }
    get.kind = DATA;
    get.to = get.asker;
    get.supplier = get.supplier == WEFT_FROM_MEMORY ? WEFT_FROM_MEMORY : WEFT_FROM_LLC;
    send(self, get, has_copy ? NULL : lines_bytes(&line->head), time);
}

static void serve_line(home *self, home_line *line, const mesi_message *get, weft_time time)
{
    if (line->head.owner) {
        self->counts[HOME_forward_once + get->right]++;
        if (!begin(self, line, FORWARDING, get))
            return;
        mesi_message forward = *get;
        forward.kind = FORWARD;
        forward.to = (uint16_t)(line->head.owner - 1);
        forward.optional = false;
        send(self, forward, NULL, time);
    } else if (get->right == WEFT_OWNED_COPY && sharer_set_any_but(&line->sharers, get->asker)) {
        self->counts[HOME_recall_sharers]++;
        if (!begin(self, line, RECALLING, get))
            return;
        note_use(self, line, get, true);
        sharer_set_evict(&line->sharers, get->asker, recall_one, &(recall_round){self, line, time});
    } else {
        grant(self, line, *get, time);
    }
}

static void use_memory(home *self, home_line *line, weft_command command, weft_time time)
{
    const weft_request request = {
        .address = line->head.address, .size = (uint16_t)self->store.line, .command = (uint8_t)command};
    weft_issue(self->memory, time, &request, lines_bytes(&line->head));
}

/* For a victim that no cache below holds. */
static void replace(home *self, home_line *line, const mesi_message *get, weft_time time)
{
    if (line->head.valid) {
        self->counts[line->head.dirty ? HOME_evict_dirty : HOME_evict_clean]++;
        self->write_backs += line->head.dirty;
        if (line->head.dirty)
            use_memory(self, line, WEFT_WRITE, time);
        lines_drop(&self->store, &line->head);
    }
    self->counts[HOME_fill]++;
    self->lines_missed++;
    lines_claim(&self->store, &line->head, lines_align(&self->store, get->address), place_of(self, get->address));
    if (begin(self, line, FILLING, get))
        use_memory(self, line, WEFT_READ, time);
}

static void make_room(home *self, const mesi_message *get, weft_time time)
{
    home_line *victim = (home_line *)lines_victim(&self->store, place_of(self, get->address));
    if (!victim)
        return;
    if (victim->head.busy) {
        self->counts[HOME_wait_for_way]++;
        wait_for(self, victim, get, time);
    } else if (victim->head.owner || victim->sharers.count) {
        self->counts[victim->head.owner ? HOME_evict_owned : HOME_evict_shared]++;
        if (!begin(self, victim, EVICTING, get))
            return;
        recall_round round = {self, victim, look_up(self, time)};
        if (victim->head.owner)
            recall_one(&round, victim->head.owner - 1U);
        sharer_set_evict(&victim->sharers, UINT32_MAX, recall_one, &round);
    } else {
        replace(self, victim, get, look_up(self, time));
    }
}

static void serve(home *self, const mesi_message *get, weft_time time)
{
    home_line *line = home_find(self, get->address);
    if (!line) {
        make_room(self, get, time);
    } else if (line->head.busy) {
        self->counts[HOME_wait_for_line]++;
        wait_for(self, line, get, time);
    } else {
        lines_touch(&self->store, &line->head);
        serve_line(self, line, get, look_up(self, time));
    }
}

/* Ends the line's task. The GET that began it goes first, unless it has been served. */
static void end_task(home *self, home_line *line, bool served, weft_time time)
{
    const mesi_message get = take_waiter(self, line).get;
    const bool evicted = line->head.busy == EVICTING;
    line->head.busy = IDLE;
    if (evicted && !home_find(self, get.address))
        replace(self, line, &get, look_up(self, time));
    else if (evicted)
        serve(self, &get, time);
    else if (!served)
        serve_line(self, line, &get, look_up(self, time));
    while (!line->head.busy && line->waiters) {
        const home_waiter first = take_waiter(self, line);
        self->waited += weft_max(time, first.since) - first.since;
        serve(self, &first.get, time);
    }
}

static void take_done(home *self, home_line *line, bool dirty, weft_time now)
{
    const mesi_message *get = &task_of(line)->get;
    self->counts[dirty ? HOME_done_dirty : HOME_done_clean]++;
    note_use(self, line, get, true);
    if (get->right == WEFT_OWNED_COPY) {
        line->head.owner = (uint16_t)(get->asker + 1);
    } else {
        if (!sharer_set_add(&line->sharers, line->head.owner - 1U) ||
            (get->right == WEFT_SHARED_COPY && !sharer_set_add(&line->sharers, get->asker)))
            lines_out_of_memory(&self->store);
        line->head.owner = 0;
    }
    end_task(self, line, true, now);
}

void home_receive(mesi_home *interface, const mesi_message *message, weft_time now)
{
    home *self = (home *)interface;
    if (message->kind == GET) {
        self->accesses++;
        serve(self, message, now);
        return;
    }
    home_line *line = home_find(self, message->address);
    if (message->has_data) {
        memcpy(lines_bytes(&line->head), message + 1, self->store.line);
        line->head.dirty = true;
    }
    if (message->kind == DONE) {
        take_done(self, line, message->has_data, now);
        return;
    }
    line->head.owner = 0;
    if (message->kind == PUT) {
        self->counts[line->head.busy == FORWARDING ? HOME_put_under_forward
                     : line->head.busy             ? HOME_put_under_eviction
                     : message->has_data           ? HOME_put_dirty
                                                   : HOME_put_clean]++;
    } else if (line->head.busy == FORWARDING || --task_of(line)->unanswered == 0) {
        self->counts[HOME_forward_too_late] += line->head.busy == FORWARDING;
        end_task(self, line, false, now);
    }
}

void home_take_response(void *state, weft_request *response, weft_time time)
{
    home *self = state;
    home_line *line = response->command == WEFT_READ ? home_find(self, response->address) : NULL;
    if (response->status != WEFT_DONE && !(line && task_of(line)->get.optional))
        weft_fault(self->store.process, time,
                   "it could not %s the line at 0x%" PRIx64 "; its `memory` must reach all that the caches below keep",
                   line ? "read" : "write back", response->address);
    if (!line)
        return;
    memcpy(lines_bytes(&line->head), weft_request_data(response), self->store.line);
    task_of(line)->get.supplier = WEFT_FROM_MEMORY;
    end_task(self, line, false, time);
}
