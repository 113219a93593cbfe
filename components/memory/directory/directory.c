#include "components/memory/directory/directory.h"

#include <stdlib.h>
#include <string.h>

/* A deferred request. These come from the heap, not from a pool: a hot line moves from bank to bank, and a thousand
 * pools would each keep room for every core. */
typedef struct waiter {
    struct waiter *next;
    struct waiter *whole; /* the request of several lines that this is a piece of */
    uint32_t pieces;      /* of a whole, those that are not done */
    weft_time arrived, done;
    weft_request request;
} waiter;

typedef struct closed_line {
    uint64_t line;
    waiter *first, *last;
    bool invalidating;       /* `first` has been performed */
    uint64_t unacknowledged; /* invalidations that a network interface will answer for */
    weft_time due;           /* once there are none */
    const weft_request *held_for;
    struct closed_line *earlier, *later;
} closed_line;

static weft_time out_of_memory(const directory *self)
{
    weft_fault(self->process, weft_now(self->process), "the host has no memory left for the coherence directory");
    return WEFT_DEFERRED;
}

static bool fills(const weft_request *request)
{
    return request->flags & WEFT_SHARED && !weft_request_writes(request);
}

/* Most sharers of a bank on a mesh are behind one interface, and take no room in `sources`. */
static bool remember_source(directory *self, const weft_request *request)
{
    const bool relayed = request->flags & WEFT_RELAYED;
    if (relayed && (!self->has_relay || self->relay == request->source)) {
        self->has_relay = true;
        self->relay = request->source;
        return true;
    }
    table_entry *source = table_add(&self->sources, request->origin);
    if (source) {
        source->number = request->source;
        source->extra = relayed;
    }
    return source != NULL;
}

static weft_time perform(directory *self, weft_request *request, weft_time now)
{
    if (fills(request) && !(remember_source(self, request) &&
                            sharers_add(&self->sharers, request->address >> self->line_shift, request->origin)))
        out_of_memory(self);
    return self->perform(self->context, request, now);
}

static bool may_invalidate(const directory *self, const weft_request *request)
{
    return weft_request_writes(request) &&
           sharers_any_but(&self->sharers, request->address >> self->line_shift, request->origin);
}

static void schedule(directory *self, closed_line *line)
{
    closed_line *before = self->last_due;
    while (before && before->due > line->due)
        before = before->earlier;
    line->earlier = before;
    line->later = before ? before->later : self->first_due;
    *(line->later ? &line->later->earlier : &self->last_due) = line;
    *(before ? &before->later : &self->first_due) = line;
    if (!before)
        weft_wake_at(self->process, line->due);
}

typedef struct {
    directory *directory;
    closed_line *line;
    weft_time time;
    uint64_t count;
} invalidation_round;

static void invalidate_one(void *context, uint32_t sharer)
{
    invalidation_round *round = context;
    const directory *self = round->directory;
    const table_entry *source = table_find(&self->sources, sharer);
    const weft_request message = {.command = WEFT_INVALIDATE,
                                  .address = round->line->line << self->line_shift,
                                  .size = (uint16_t)(1U << self->line_shift),
                                  .origin = sharer,
                                  .source = source ? (uint32_t)source->number : self->relay};
    const weft_time arrival = weft_target_invalidate(self->target, &message, round->time);
    if (!source || source->extra)
        round->line->unacknowledged++;
    else
        round->line->due = weft_max(round->line->due, arrival + self->acknowledge_latency);
    round->time += self->period;
    round->count++;
}

static void invalidate_others(directory *self, closed_line *line, weft_time time)
{
    invalidation_round round = {self, line, time, 0};
    line->invalidating = true;
    line->due = time;
    sharers_evict(&self->sharers, line->line, line->first->request.origin, invalidate_one, &round);
    self->invalidating_writes++;
    self->invalidations += round.count;
    if (round.count > self->most_invalidated)
        self->most_invalidated = round.count;
}

static void release_lines(directory *self, const weft_request *whole, weft_time now)
{
    const uint64_t last = (whole->address + whole->size - 1) >> self->line_shift;
    for (uint64_t number = whole->address >> self->line_shift; number <= last; number++) {
        const table_entry *entry = table_find(&self->closed, number);
        closed_line *line = entry ? entry->pointer : NULL;
        if (line && line->held_for == whole) {
            line->held_for = NULL;
            line->due = now + self->period;
            schedule(self, line);
        }
    }
}

/* A fill of several lines keeps each closed until it leaves, or an invalidation of the first could overtake it. */
static void finish_piece(directory *self, closed_line *line, waiter *piece, weft_time now, weft_time done)
{
    waiter *whole = piece->whole;
    memcpy(weft_request_data(&whole->request) + (piece->request.address - whole->request.address),
           weft_request_data(&piece->request), piece->request.size);
    whole->done = weft_max(whole->done, done);
    if (--whole->pieces) {
        line->held_for = fills(&whole->request) ? &whole->request : NULL;
        return;
    }
    weft_target_complete(self->target, &whole->request, whole->done);
    release_lines(self, &whole->request, now);
    free(whole);
}

static void answer_first(directory *self, closed_line *line, weft_time now, weft_time done)
{
    waiter *first = line->first;
    line->first = first->next;
    if (first->whole)
        finish_piece(self, line, first, now, done);
    else
        weft_target_complete(self->target, &first->request, done);
    free(first);
}

/* Takes the next request of a line that has no invalidation under way, or opens the line if none waits. */
static void advance(directory *self, closed_line *line, weft_time now)
{
    if (line->invalidating)
        answer_first(self, line, now, now + self->latency);
    line->invalidating = false;
    if (!line->first) {
        table_remove(&self->closed, table_find(&self->closed, line->line));
        free(line);
        return;
    }
    weft_request *request = &line->first->request;
    self->queued_ps += now - line->first->arrived;
    const weft_time done = perform(self, request, now);
    if (request->status == WEFT_DONE && may_invalidate(self, request)) {
        invalidate_others(self, line, done);
    } else {
        answer_first(self, line, now, done);
        line->due = now + weft_max(self->latency, self->period);
    }
    if (!line->unacknowledged && !line->held_for)
        schedule(self, line);
}

void directory_wake(directory *self, weft_time now)
{
    while (self->first_due && self->first_due->due <= now) {
        closed_line *line = self->first_due;
        self->first_due = line->later;
        *(line->later ? &line->later->earlier : &self->last_due) = NULL;
        advance(self, line, now);
    }
    weft_wake_at(self->process, self->first_due ? self->first_due->due : WEFT_NEVER);
}

/* An interface reports, in `tag`, how many of a line's invalidations have reached their cores. */
static void acknowledge(directory *self, weft_request *message, weft_time now)
{
    const table_entry *entry = table_find(&self->closed, message->address >> self->line_shift);
    closed_line *line = entry ? entry->pointer : NULL;
    if (!line || !message->tag || message->tag > line->unacknowledged) {
        message->status = WEFT_REFUSED;
        return;
    }
    line->unacknowledged -= message->tag;
    line->due = weft_max(line->due, now);
    if (!line->unacknowledged)
        schedule(self, line);
}

static waiter *copy_range(weft_request *request, uint64_t address, size_t size)
{
    waiter *copy = malloc(sizeof *copy + size);
    if (!copy)
        return NULL;
    *copy = (waiter){.request = *request};
    copy->request.address = address;
    copy->request.size = (uint16_t)size;
    memcpy(weft_request_data(&copy->request), weft_request_data(request) + (address - request->address), size);
    return copy;
}

static bool enqueue(directory *self, waiter *added, weft_time now)
{
    const uint64_t number = added->request.address >> self->line_shift;
    added->arrived = now;
    table_entry *entry = table_add(&self->closed, number);
    closed_line *line = entry ? entry->pointer : NULL;
    if (line) {
        *(line->first ? &line->last->next : &line->first) = added;
        line->last = added;
        self->queued_requests++;
        return true;
    }
    line = entry ? malloc(sizeof *line) : NULL;
    if (!line) {
        if (entry)
            table_remove(&self->closed, entry);
        free(added);
        return false;
    }
    *line = (closed_line){.line = number, .first = added, .last = added};
    entry->pointer = line;
    advance(self, line, now);
    return true;
}

static bool enqueue_pieces(directory *self, weft_request *request, uint32_t pieces, weft_time now)
{
    waiter *whole = copy_range(request, request->address, request->size);
    if (!whole)
        return false;
    whole->pieces = pieces;
    const uint64_t line_bytes = UINT64_C(1) << self->line_shift;
    uint64_t at = request->address, left = request->size;
    do {
        const uint64_t room = line_bytes - (at & (line_bytes - 1)), size = left < room ? left : room;
        waiter *piece = copy_range(request, at, size);
        if (piece)
            piece->whole = whole;
        if (!piece || !enqueue(self, piece, now)) {
            whole->pieces -= pieces;
            if (!whole->pieces)
                free(whole);
            return false;
        }
        at += size, left -= size;
    } while (--pieces);
    return true;
}

weft_time directory_serve(directory *self, weft_request *request, weft_time now)
{
    if (request->command == WEFT_INVALIDATE) {
        acknowledge(self, request, now);
        return now + self->latency;
    }
    const uint64_t first = request->address >> self->line_shift;
    const uint64_t last = (request->address + request->size - 1) >> self->line_shift;
    if (request->size && last != first)
        return enqueue_pieces(self, request, (uint32_t)(last - first + 1), now) ? WEFT_DEFERRED : out_of_memory(self);
    if (!table_find(&self->closed, first) && !may_invalidate(self, request))
        return perform(self, request, now);
    waiter *copy = copy_range(request, request->address, request->size);
    return copy && enqueue(self, copy, now) ? WEFT_DEFERRED : out_of_memory(self);
}

void directory_free(directory *self)
{
    for (size_t i = 0; i < self->closed.capacity; i++) {
        closed_line *line = self->closed.slots[i].pointer;
        for (waiter *each = line ? line->first : NULL, *next = NULL; each; each = next) {
            next = each->next;
            if (each->whole && !--each->whole->pieces)
                free(each->whole);
            free(each);
        }
        free(line);
    }
    table_free(&self->closed);
    table_free(&self->sources);
    sharers_free(&self->sharers);
}
