/* One target's arbiter and FIFOs, in closed form: a request costs one wake-up however many words it has.
 * docs/crossbar.md gives the rules. */
#include "components/crossbar/arbiter.h"
#include "components/crossbar/pool.h"

typedef struct waiter {
    struct waiter *next;
    weft_time arrival;
    weft_request request; /* its data follows */
} waiter;

typedef struct arbiter {
    weft_process *process;
    weft_fabric *fabric;
    uint32_t target, width;
    weft_time period, depth; /* the latter is the time that a full FIFO takes to drain */
    weft_time response_latency, service_latency;

    waiter *head, **tail;
    /* Requests that arrive together come in the initiators' order. Those from `turn` on go first, so
     * they are inserted at `before_wrapped`. */
    weft_time tie;
    waiter **before_wrapped;
    uint32_t turn, last_queued;

    weft_time switch_free, target_free, last_entered, drain_free;
    uint64_t unanswered;
    request_pool pool;

    uint64_t requests;
    weft_time moving, busy, waited, longest_wait;
    crossbar *owner;
} arbiter;

/* How long a packet holds a path. */
static weft_time length_of(const arbiter *self, bool has_data, uint32_t size)
{
    return has_data && size > self->width ? (size + self->width - 1) / self->width * self->period : self->period;
}

static weft_time request_length(const arbiter *self, const weft_request *request)
{
    return length_of(self, weft_request_writes(request), request->size);
}

/* When the target has the last word of the first request, and is free for it. */
static weft_time next_start(const arbiter *self)
{
    const weft_time length = request_length(self, &self->head->request);
    const weft_time streamed = weft_max(self->head->arrival, self->switch_free) + length - self->period;
    const weft_time stalled = length > self->depth ? length - self->depth : 0;
    return weft_max(streamed, self->target_free + stalled);
}

/* Returns when the response's last word has entered the FIFO. */
static weft_time respond(arbiter *self, const weft_request *response, weft_time ready)
{
    const weft_time length = length_of(self, weft_request_reads(response), response->size);
    const weft_time first = weft_max(ready, self->drain_free);
    self->drain_free = first + length;
    self->moving += length;
    weft_fabric_respond(self->fabric, self->target, response, first + self->response_latency);
    const weft_time entered = weft_max(ready + self->depth, self->drain_free) - self->depth;
    return self->last_entered = weft_max(self->last_entered, entered);
}

static void complete(void *context, uint32_t target, weft_request *response, weft_time time)
{
    (void)target;
    arbiter *self = context;
    self->unanswered--;
    respond(self, response,
            weft_next_edge(weft_max(time, weft_now(self->process) + self->service_latency), self->period));
}

static void serve_first(void *state, weft_time now)
{
    arbiter *self = state;
    waiter *first = self->head;
    self->head = first->next;
    if (!self->head)
        self->tail = &self->head;

    const weft_time length = request_length(self, &first->request);
    const weft_time wait = now - (first->arrival + length - self->period);
    self->requests++;
    self->moving += length;
    self->waited += wait;
    self->longest_wait = weft_max(self->longest_wait, wait);

    self->switch_free = self->target_free = now + self->period;
    const weft_time latency = weft_fabric_serve(self->fabric, self->target, &first->request, now);
    if (latency == WEFT_DEFERRED) {
        self->unanswered++;
    } else {
        const weft_time whole_cycles =
            latency <= self->service_latency ? self->service_latency : weft_next_edge(latency, self->period);
        self->target_free = weft_max(self->target_free, respond(self, &first->request, now + whole_cycles));
    }
    self->busy += self->target_free - now;
    pool_give(&self->pool, first, first->request.size);
    if (self->head)
        weft_wake_at(self->process, next_start(self));
}

static void enqueue(void *context, weft_request *request, weft_time now)
{
    arbiter *self = context;
    waiter *entry = pool_take(&self->pool, self->process, sizeof *entry, request, request->size);
    if (!entry)
        return;
    entry->arrival = now;
    if (now != self->tie) {
        self->tie = now;
        self->turn = self->last_queued + 1;
        self->before_wrapped = self->tail;
    }
    const bool wrapped = request->source < self->turn;
    waiter **place = wrapped ? self->tail : self->before_wrapped;
    entry->next = *place;
    *place = entry;
    if (!wrapped)
        self->before_wrapped = &entry->next;
    if (!entry->next) {
        self->tail = &entry->next;
        self->last_queued = request->source;
    }
    if (entry == self->head)
        weft_wake_at(self->process, next_start(self));
}

static bool waiting(const void *state, char *text, size_t size)
{
    const arbiter *self = state;
    if (self->unanswered)
        crossbar_describe_unanswered(self->owner, self->target, self->unanswered, text, size);
    return self->unanswered > 0;
}

static void finish(void *state, weft_time end)
{
    (void)end;
    const arbiter *self = state;
    crossbar_add_tally(self->owner, self->target,
                       &(crossbar_tally){.requests = self->requests,
                                         .words = self->moving / self->period,
                                         .busy_cycles = self->busy / self->period,
                                         .wait_cycles = self->waited / self->period,
                                         .wait_max = self->longest_wait / self->period});
}

bool crossbar_add_arbiter(crossbar *owner, weft_instance *instance, uint32_t target)
{
    static const weft_behaviour behaviour = {.wake = serve_first, .waiting = waiting, .finish = finish};
    arbiter *self = weft_alloc(instance, 1, sizeof *self);
    if (!self)
        return false;
    const weft_time period = owner->period;
    const char *name = weft_path(weft_fabric_region(owner->fabric, target).instance);
    *self = (arbiter){
        .process = weft_process_add(instance, name, &behaviour, self),
        .fabric = owner->fabric,
        .target = target,
        .width = (uint32_t)owner->width,
        .period = period,
        .depth = owner->fifo_depth * period,
        .response_latency = owner->response_latency * period,
        .service_latency = weft_next_edge(weft_fabric_least_latency(owner->fabric, target), period),
        .tail = &self->head,
        .last_queued = UINT32_MAX,
        .owner = owner,
        .pool = {.instance = instance},
    };
    return weft_fabric_add_arbiter(owner->fabric, &(weft_arbiter_setup){
                                                      .process = self->process,
                                                      .target = target,
                                                      .request_latency = owner->request_latency * period,
                                                      .response_latency = self->response_latency,
                                                      .service_latency = self->service_latency,
                                                      .context = self,
                                                      .request = enqueue,
                                                      .complete = complete,
                                                  });
}
