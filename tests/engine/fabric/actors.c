#include "tests/engine/fabric/actors.h"
#include "tests/support/support.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { PAGE = 4096 };

typedef struct row {
    uint64_t cycle;
    uint32_t command;
    uint64_t address, size, value;
} row;

typedef struct script {
    weft_table requests;
    uint64_t random, targets, gap;
    weft_initiator *bus;
    weft_instance *instance;
    weft_process *process;
    weft_random stream;
    size_t issued;
    row next;
    weft_time *bounds;
    uint64_t beyond_bound;
} script;

static void say(const script *self, weft_time time, const char *what, const char *detail)
{
    char text[128];
    const int size = snprintf(text, sizeof text, "%s%s %" PRIu64 "%s\n", weft_path(self->instance), what,
                              time / weft_period(self->instance), detail);
    weft_print(self->process, time, text, (size_t)size);
}

static void on_response(void *state, weft_request *response, weft_time time)
{
    static const char *const errors[] = {"", " not reserved", " unmapped", " refused"};
    script *self = state;
    if (time < self->bounds[response->tag])
        weft_fault(self->process, time, "a response came before the bound of weft_issue()");
    self->beyond_bound += time > self->bounds[response->tag];
    char what[32], value[32] = "";
    snprintf(what, sizeof what, "#%" PRIu64, response->tag);
    if (weft_request_reads(response) && weft_request_value(response))
        snprintf(value, sizeof value, " =%" PRIu64, weft_request_value(response));
    say(self, time, what, response->status ? errors[response->status] : value);
}

static void on_invalidate(void *state, const weft_request *message, weft_time time)
{
    (void)message;
    say(state, time, " invalidated", "");
}

static void plan_next(script *self)
{
    weft_random *stream = &self->stream;
    if (self->issued >= self->requests.count + self->random)
        return;
    if (self->issued < self->requests.count) {
        self->next = ((const row *)self->requests.rows)[self->issued];
    } else {
        row *next = &self->next;
        next->cycle += weft_random_below(stream, (uint32_t)self->gap + 1);
        next->command = weft_random_below(stream, 3);
        next->size = next->command == WEFT_ATOMIC ? 4 : 1 + weft_random_below(stream, 100);
        next->address = PAGE * weft_random_below(stream, (uint32_t)self->targets);
        next->address += weft_random_below(stream, 16);
        next->value = weft_random_below(stream, 1000);
    }
    weft_wake_at(self->process, self->next.cycle * weft_period(self->instance));
}

static bool start_script(void *state)
{
    plan_next(state);
    return true;
}

static void issue_next(void *state, weft_time now)
{
    script *self = state;
    weft_request_buffer buffer = {{.address = self->next.address,
                                   .tag = self->issued,
                                   .size = (uint16_t)self->next.size,
                                   .command = (uint8_t)self->next.command,
                                   .operation = WEFT_ADD},
                                  {0}};
    weft_request_set_value(&buffer.request, self->next.value);
    self->bounds[self->issued++] = weft_issue(self->bus, now, &buffer.request, buffer.data);
    plan_next(self);
}

static bool init_script(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.start = start_script, .wake = issue_next};
    script *self = state;
    self->instance = instance;
    self->stream = weft_random_stream(instance, 0);
    self->bounds = weft_alloc(instance, self->requests.count + self->random + 1, sizeof *self->bounds);
    self->process = weft_process_add(instance, NULL, &behaviour, self);
    self->bus = weft_initiator_create(
        instance, &(weft_initiator_setup){
                      .process = self->process, .state = self, .response = on_response, .invalidate = on_invalidate});
    return self->bounds && self->bus;
}

static const weft_component script_component = {
    .name = "script",
    .help = "Issues requests",
    .state_size = sizeof(script),
    .params = WEFT_PARAMS(
        WEFT_PARAM(TABLE, script, requests, "", "requests", .row_size = sizeof(row),
                   .columns = WEFT_PARAMS(WEFT_PARAM(COUNT, row, cycle, NULL, "when"),
                                          WEFT_PARAM(CHOICE, row, command, NULL, "what", .choices = "read|write|add"),
                                          WEFT_PARAM(ADDRESS, row, address, NULL, "where"),
                                          WEFT_PARAM(COUNT, row, size, "4", "bytes"),
                                          WEFT_PARAM(COUNT, row, value, "0", "data"))),
        WEFT_PARAM(COUNT, script, random, "0", "random requests"),
        WEFT_PARAM(COUNT, script, targets, "1", "pages that they go to"),
        WEFT_PARAM(COUNT, script, gap, "10", "most cycles between them")),
    .ports = WEFT_PORTS(WEFT_INITIATOR(script, bus, "requests")),
    .statistics = WEFT_STATISTICS(WEFT_STATISTIC(COUNTER, script, beyond_bound, "responses later than promised")),
    .init = init_script,
};

const weft_initiator *first_script(weft_simulation *simulation)
{
    cr_assert(weft_build(simulation), "%s", weft_error(simulation));
    const weft_instance *instance = weft_root(simulation);
    while (weft_component_of(instance) != &script_component)
        instance = weft_next_instance(instance);
    return ((const script *)weft_state_of(instance))->bus;
}

enum { AT_ONCE, DEFERRED, MIXED, NEVER };

typedef struct store {
    uint64_t base, size, latency, jitter, parts, part;
    uint32_t answers;
    bool coherent;
    weft_target *bus;
    weft_time period;
    weft_random stream;
    uint8_t bytes[PAGE];
} store;

static weft_cycles serve_store(void *state, weft_request *request, weft_time now)
{
    store *self = state;
    weft_request_apply(request, self->bytes + (request->address - self->base));
    if (self->coherent && request->command == WEFT_WRITE)
        weft_target_invalidate(self->bus, &(weft_request){.address = request->address, .size = 64, .source = 0}, now);
    const weft_cycles latency = self->latency + weft_random_below(&self->stream, (uint32_t)self->jitter + 1);
    if (self->answers == AT_ONCE || (self->answers == MIXED && weft_random_below(&self->stream, 2)))
        return latency;
    if (self->answers != NEVER)
        weft_target_complete(self->bus, request, now + latency * self->period);
    return WEFT_DEFERRED;
}

static bool direct_store(void *state, uint64_t address, void *bytes, size_t size, bool write)
{
    store *self = state;
    uint8_t *own = self->bytes + (address - self->base);
    memcpy(write ? own : bytes, write ? bytes : own, size);
    return true;
}

static uint32_t part_of_store(const void *state, uint64_t address)
{
    return (uint32_t)(address / 16 % ((const store *)state)->parts);
}

static bool init_store(void *state, weft_instance *instance)
{
    store *self = state;
    self->period = weft_period(instance);
    self->stream = weft_random_stream(instance, 0);
    self->bus = weft_target_create(instance, &(weft_target_setup){.base = self->base,
                                                                  .size = self->size,
                                                                  .traits = WEFT_CACHEABLE,
                                                                  .least_latency = self->latency,
                                                                  .state = self,
                                                                  .serve = serve_store,
                                                                  .direct = direct_store,
                                                                  .part_at = self->parts ? part_of_store : NULL,
                                                                  .part = (uint32_t)self->part,
                                                                  .granule = self->parts ? 16 : 0});
    return self->bus != NULL;
}

static const weft_component store_component = {
    .name = "store",
    .help = "A small memory",
    .state_size = sizeof(store),
    .params =
        WEFT_PARAMS(WEFT_PARAM(ADDRESS, store, base, "0", "first address"),
                    WEFT_PARAM(BYTES, store, size, "4096", "bytes", .least = 1, .most = PAGE),
                    WEFT_PARAM(COUNT, store, latency, "20", "least cycles"),
                    WEFT_PARAM(COUNT, store, jitter, "0", "most cycles added at random"),
                    WEFT_PARAM(COUNT, store, parts, "0", "stores that take 16 bytes in turn"),
                    WEFT_PARAM(COUNT, store, part, "0", "which of them"),
                    WEFT_PARAM(CHOICE, store, answers, "at_once", "how", .choices = "at_once|deferred|mixed|never"),
                    WEFT_PARAM(FLAG, store, coherent, "off", "each write invalidates the first initiator")),
    .ports = WEFT_PORTS(WEFT_TARGET(store, bus, "the contents")),
    .init = init_store,
};

typedef struct relay {
    uint64_t base, size;
    weft_target *near;
    weft_initiator *far;
    weft_request held[16];
    uint64_t forwarded;
} relay;

static weft_cycles forward(void *state, weft_request *request, weft_time now)
{
    relay *self = state;
    const uint64_t slot = self->forwarded++ % 16;
    self->held[slot] = *request;
    request->tag = slot;
    weft_issue(self->far, now, request, weft_request_data(request));
    return WEFT_DEFERRED;
}

static void hand_back(void *state, weft_request *response, weft_time time)
{
    relay *self = state;
    const uint8_t status = response->status;
    *response = self->held[response->tag];
    response->status = status;
    weft_target_complete(self->near, response, time);
}

static bool init_relay(void *state, weft_instance *instance)
{
    static const weft_behaviour passive = {0};
    relay *self = state;
    weft_process *process = weft_process_add(instance, NULL, &passive, self);
    self->far = weft_initiator_create(
        instance, &(weft_initiator_setup){.process = process, .state = self, .response = hand_back, .forwards = true});
    self->near = weft_target_create(instance, &(weft_target_setup){.base = self->base,
                                                                   .size = self->size,
                                                                   .state = self,
                                                                   .serve = forward,
                                                                   .process = process,
                                                                   .beyond = self->far});
    return self->far && self->near;
}

static const weft_component relay_component = {
    .name = "relay",
    .help = "A bridge that takes no time",
    .state_size = sizeof(relay),
    .params = WEFT_PARAMS(WEFT_PARAM(ADDRESS, relay, base, "0", "first address"),
                          WEFT_PARAM(BYTES, relay, size, "0", "bytes")),
    .ports = WEFT_PORTS(WEFT_TARGET(relay, near, "requests in"), WEFT_INITIATOR(relay, far, "requests out")),
    .init = init_relay,
};

const weft_component *const actors[] = {&script_component, &store_component, &relay_component, NULL};
