/* An initiator that makes a list of requests at given times, to try an interconnect on a case worked by hand. */
#include "components/bus/bus.h"

#include <inttypes.h>
#include <stdio.h>

typedef struct {
    weft_time at;
    uint32_t command;
    uint64_t address, bytes, value, first;
    bool lock;
} step;

typedef struct {
    weft_table steps;
    weft_initiator *bus;
    weft_instance *instance;
    weft_process *process;
    size_t next;
} script;

/* In the order of the choices of `command`. */
static const weft_command commands[] = {WEFT_READ, WEFT_WRITE, WEFT_ATOMIC};

static void issue_due(void *state, weft_time now)
{
    script *self = state;
    const step *steps = self->steps.rows;
    for (; self->next < self->steps.count && steps[self->next].at == now; self->next++) {
        const step *due = &steps[self->next];
        weft_request_buffer buffer = {.request = {.address = due->address,
                                                  .size = (uint16_t)due->bytes,
                                                  .command = (uint8_t)commands[due->command],
                                                  .operation = WEFT_ADD,
                                                  .flags = due->lock ? WEFT_LOCKED : 0,
                                                  .first = (uint16_t)due->first}};
        weft_request_set_value(&buffer.request, due->value);
        weft_issue(self->bus, now, &buffer.request, buffer.data);
    }
    if (self->next < self->steps.count)
        weft_wake_at(self->process, steps[self->next].at);
}

static void print_response(void *state, weft_request *response, weft_time time)
{
    const script *self = state;
    const weft_time period = weft_period(self->instance);
    char line[320];
    int length = snprintf(line, sizeof line, "%.200s %" PRIu64 "-%" PRIu64, weft_path(self->instance),
                          response->issued / period, weft_next_edge(time, period) / period);
    if (bus_failed(response))
        length += sprintf(line + length, " error");
    else if (weft_request_reads(response))
        length += sprintf(line + length, " 0x%" PRIx64, weft_request_value(response));
    line[length++] = '\n';
    weft_print(self->process, time, line, (size_t)length);
}

static bool start(void *state)
{
    issue_due(state, 0);
    return true;
}

static bool init(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.start = start, .wake = issue_due};
    script *self = state;
    const step *steps = self->steps.rows;
    for (size_t i = 1; i < self->steps.count; i++) {
        if (steps[i].at >= steps[i - 1].at)
            continue;
        char key[48];
        snprintf(key, sizeof key, "steps[%zu].at", i);
        return weft_fail(instance, key, "this step is earlier than the one before; sort the steps by time");
    }
    self->instance = instance;
    self->process = weft_process_add(instance, NULL, &behaviour, self);
    self->bus = weft_initiator_create(
        instance, &(weft_initiator_setup){.process = self->process, .state = self, .response = print_response});
    return self->process && self->bus;
}

const weft_component bus_script_component = {
    .name = "bus-script",
    .help = "An initiator that makes listed requests, and prints the first and last cycle of each, and what it read",
    .state_size = sizeof(script),
    .params = WEFT_PARAMS(WEFT_PARAM(
        TABLE, script, steps, NULL, "the requests, in the order of their times", .row_size = sizeof(step),
        .columns = WEFT_PARAMS(
            WEFT_PARAM(TIME, step, at, NULL, "when it leaves, even if the last has not come back"),
            WEFT_PARAM(CHOICE, step, command, NULL, "add is atomic", .choices = "read|write|add"),
            WEFT_PARAM(ADDRESS, step, address, NULL, "the first byte"),
            WEFT_PARAM(BYTES, step, bytes, "4", "its length", .least = 1, .most = WEFT_REQUEST_LIMIT),
            WEFT_PARAM(COUNT, step, value, "0", "the first eight bytes that it writes or adds; the rest are 0"),
            WEFT_PARAM(FLAG, step, lock, "off", "lock the bus"),
            WEFT_PARAM(BYTES, step, first, "0", "offset of the byte wanted first", .most = WEFT_REQUEST_LIMIT - 1)))),
    .ports = WEFT_PORTS(WEFT_INITIATOR(script, bus, "any interconnect")),
    .init = init,
};
