/* The crossbar as clocked hardware. In each cycle every port, pipeline and FIFO moves at most one word. The links
 * to the initiators are the first stage of the request path and the last of the response path. */
#include "components/crossbar/cycle/bank.h"

typedef struct port {
    packet_queue requests, responses;
} port;

typedef struct cycle_crossbar {
    crossbar common;
    weft_process *process;
    weft_ticker *clock;
    request_pool pool;
    uint32_t port_count, target_count;
    port *ports;
    cycle_bank *banks;
    pipeline requests, responses;
    cell_packet *invalidations; /* on their way, by the cycle in which they reach the port */
    weft_cycles next_cycle;
} cycle_crossbar;
_Static_assert(offsetof(cycle_crossbar, common) == 0, "a crossbar's state begins with what its models share");

static void send_word(cycle_crossbar *self, pipeline *path, cell_packet *packet, weft_cycles cycle)
{
    if (!pipeline_send(path, packet, cycle))
        weft_fault(self->process, weft_now(self->process), "the host has no memory left for the pipelines of %s",
                   weft_path(self->pool.instance));
}

static bool step_requests(cycle_crossbar *self, weft_cycles cycle)
{
    bool active = false;
    for (port *each = self->ports; each < self->ports + self->port_count; each++) {
        cell_packet *packet = each->requests.first;
        if (!packet)
            continue;
        active = true;
        send_word(self, &self->requests, packet, cycle);
        if (packet->sent == packet->words)
            each->requests.first = packet->next;
    }
    for (cell_packet *packet; (packet = pipeline_receive(&self->requests, cycle));)
        if (packet->arrived == 1) {
            packet->stamp = cycle;
            queue_beyond(&self->banks[packet->target].waiting, packet);
        }
    return active || self->requests.count > 0;
}

static bool step_banks(cycle_crossbar *self, weft_cycles cycle)
{
    bool active = false;
    for (cycle_bank *bank = self->banks; bank < self->banks + self->target_count; bank++) {
        cell_packet *leaving = bank_step(bank, cycle);
        if (leaving)
            send_word(self, &self->responses, leaving, cycle);
        active |= bank->waiting.first || bank->granted || bank->answers.first;
    }
    return active;
}

/* An invalidation waits only for a response of its own target that is still coming in. */
static bool must_wait(const port *at, const cell_packet *invalidation)
{
    for (const cell_packet *response = at->responses.first; response; response = response->next_beyond)
        if (response->target == invalidation->target && response->stamp <= invalidation->stamp &&
            weft_request_reads(&response->request))
            return true;
    return false;
}

static void step_invalidations(cycle_crossbar *self, weft_cycles cycle)
{
    for (cell_packet **link = &self->invalidations, *packet; (packet = *link) && packet->stamp <= cycle;) {
        if (must_wait(&self->ports[packet->request.source], packet)) {
            link = &packet->next;
            continue;
        }
        weft_fabric_invalidate(self->common.fabric, packet->target, &packet->request,
                               (cycle + 1) * self->common.period);
        *link = packet->next;
        pool_give(&self->pool, packet, 0);
    }
}

static bool step_responses(cycle_crossbar *self, weft_cycles cycle)
{
    for (cell_packet *packet; (packet = pipeline_receive(&self->responses, cycle));)
        if (packet->arrived == 1) {
            packet->stamp = cycle;
            queue_beyond(&self->ports[packet->request.source].responses, packet);
        }
    bool active = self->responses.count > 0;
    for (port *each = self->ports; each < self->ports + self->port_count; each++) {
        cell_packet *packet = each->responses.first;
        if (!packet)
            continue;
        active = true;
        if (packet->taken == packet->arrived || ++packet->taken < packet->words)
            continue;
        each->responses.first = packet->next_beyond;
        weft_fabric_respond(self->common.fabric, packet->target, &packet->request, (cycle + 1) * self->common.period);
        pool_give(&self->pool, packet, packet->request.size);
    }
    step_invalidations(self, cycle);
    return active || self->invalidations;
}

static bool step(void *machine, weft_cycles cycle)
{
    cycle_crossbar *self = machine;
    self->next_cycle = cycle;
    bool active = step_requests(self, cycle);
    active |= step_banks(self, cycle);
    active |= step_responses(self, cycle);
    self->next_cycle = cycle + 1;
    return active;
}

static cell_packet *new_packet(cycle_crossbar *self, uint32_t target, const weft_request *request, size_t data)
{
    cell_packet *packet = pool_take(&self->pool, self->process, sizeof *packet, request, data);
    if (packet)
        packet->target = target;
    weft_ticker_resume(self->clock);
    return packet;
}

static void accept_request(void *context, weft_request *request, weft_time now)
{
    (void)now;
    cycle_crossbar *self = context;
    uint32_t target = weft_fabric_decode(self->common.fabric, request->address);
    if (target == WEFT_NO_TARGET) {
        target = 0;
        request->status = WEFT_UNMAPPED;
    }
    cell_packet *packet = new_packet(self, target, request, request->size);
    if (!packet)
        return;
    packet_begin(packet, weft_request_writes(request), self->common.width);
    queue_ahead(&self->ports[request->source].requests, packet);
}

/* The cycle in which something that a target gives for `time` is ready to leave. */
static weft_cycles ready_cycle(const cycle_crossbar *self, uint32_t target, weft_time time)
{
    const weft_time period = self->common.period;
    const weft_time soonest = weft_now(self->process) + self->banks[target].least_latency * period;
    return weft_next_edge(time > soonest ? time : soonest, period) / period;
}

static void accept_answer(void *context, uint32_t target, weft_request *response, weft_time time)
{
    cycle_crossbar *self = context;
    cell_packet *packet = new_packet(self, target, response, response->size);
    self->banks[target].unanswered--;
    if (packet)
        bank_answer(&self->banks[target], packet, ready_cycle(self, target, time));
}

static weft_time accept_invalidation(void *context, uint32_t target, const weft_request *message, weft_time time)
{
    cycle_crossbar *self = context;
    cell_packet *packet = new_packet(self, target, message, 0);
    if (!packet)
        return time;
    const weft_cycles ready = ready_cycle(self, target, time);
    const weft_cycles behind = bank_last_departure(&self->banks[target], self->next_cycle);
    packet->stamp = (ready > behind ? ready : behind) + self->responses.stages;
    cell_packet **link = &self->invalidations;
    while (*link && (*link)->stamp <= packet->stamp)
        link = &(*link)->next;
    packet->next = *link;
    *link = packet;
    return (packet->stamp + 1) * self->common.period;
}

static bool waiting(const void *state, char *text, size_t size)
{
    const cycle_crossbar *self = state;
    for (uint32_t target = 0; target < self->target_count; target++)
        if (self->banks[target].unanswered) {
            crossbar_describe_unanswered(&self->common, target, self->banks[target].unanswered, text, size);
            return true;
        }
    return false;
}

static void finish(void *state, weft_time end)
{
    (void)end;
    cycle_crossbar *self = state;
    for (uint32_t target = 0; target < self->target_count; target++)
        crossbar_add_tally(&self->common, target, &self->banks[target].tally);
}

static bool init(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.waiting = waiting, .finish = finish};
    cycle_crossbar *self = state;
    self->pool.instance = instance;
    self->requests.stages = self->common.request_latency - 1;
    self->responses.stages = self->common.response_latency - 1;
    self->process = weft_process_add(instance, NULL, &behaviour, self);
    return self->process && crossbar_create_fabric(&self->common, instance);
}

static bool wire(void *state, weft_instance *instance)
{
    cycle_crossbar *self = state;
    weft_fabric *fabric = self->common.fabric;
    const weft_time period = self->common.period;
    self->port_count = weft_fabric_initiators(fabric);
    self->target_count = weft_fabric_targets(fabric);
    self->ports = weft_alloc(instance, self->port_count + (size_t)1, sizeof *self->ports);
    self->banks = weft_alloc(instance, self->target_count + (size_t)1, sizeof *self->banks);
    if (!self->ports || !self->banks || !crossbar_size_statistics(&self->common, instance))
        return false;
    for (uint32_t target = 0; target < self->target_count; target++)
        self->banks[target] = (cycle_bank){
            .settings = &self->common,
            .pool = &self->pool,
            .target = target,
            .least_latency = weft_next_edge(weft_fabric_least_latency(fabric, target), period) / period,
        };

    self->clock = weft_ticker_attach(instance, self->process, step, self);
    return self->clock && weft_fabric_add_arbiter(fabric, &(weft_arbiter_setup){.process = self->process,
                                                                                .target = WEFT_NO_TARGET,
                                                                                .request_latency = period,
                                                                                .response_latency = period,
                                                                                .context = self,
                                                                                .request = accept_request,
                                                                                .complete = accept_answer,
                                                                                .invalidate = accept_invalidation});
}

static void destroy(void *state)
{
    cycle_crossbar *self = state;
    pipeline_free(&self->requests);
    pipeline_free(&self->responses);
}

const weft_component cycle_crossbar_component = {
    .name = "crossbar",
    .model = "cycle",
    .help = "The crossbar as clocked hardware that moves one word a cycle: a reference for timing",
    .state_size = sizeof(cycle_crossbar),
    .params = crossbar_params,
    .ports = crossbar_ports,
    .statistics = crossbar_statistics,
    .init = init,
    .wire = wire,
    .conclude = crossbar_conclude,
    .destroy = destroy,
};
