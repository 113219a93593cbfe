#include "tests/components/memory/script.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    weft_cycles cycle;
    uint32_t action;
    uint64_t address, size, value;
} step;

typedef struct {
    weft_table steps;
    bool verbose, dates;
    weft_initiator *bus;
    weft_irq_inputs *irq;
    weft_process *process;
    const char *name;
    weft_time period;
    size_t next;
} script;

static const struct {
    const char *name;
    weft_command command;
    weft_operation operation;
    uint8_t flags;
} actions[] = {
    {"read", WEFT_READ, 0, 0},         {"share", WEFT_READ, 0, WEFT_SHARED}, {"write", WEFT_WRITE, 0, 0},
    {"add", WEFT_ATOMIC, WEFT_ADD, 0}, {"lr", WEFT_LOAD_RESERVED, 0, 0},     {"sc", WEFT_STORE_CONDITIONAL, 0, 0},
};

WEFT_PRINTF(3) static void say(const script *self, weft_time time, const char *format, ...)
{
    char what[128], line[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    const int size = self->dates
                         ? snprintf(line, sizeof line, "%" PRIu64 " %s %s\n", time / self->period, self->name, what)
                         : snprintf(line, sizeof line, "%s %s\n", self->name, what);
    weft_print(self->process, time, line, (size_t)size);
}

static void wake(void *state, weft_time now)
{
    script *self = state;
    const step *steps = self->steps.rows;
    for (; self->next < self->steps.count && steps[self->next].cycle * self->period <= now; self->next++) {
        const step *own = &steps[self->next];
        uint64_t data[WEFT_REQUEST_LIMIT / 8];
        for (size_t i = 0; i * 8 < own->size; i++)
            data[i] = own->value + i;
        weft_issue(self->bus, now,
                   &(weft_request){.address = own->address,
                                   .size = (uint16_t)own->size,
                                   .tag = own->action,
                                   .command = (uint8_t)actions[own->action].command,
                                   .operation = (uint8_t)actions[own->action].operation,
                                   .flags = actions[own->action].flags},
                   data);
    }
    if (self->next < self->steps.count)
        weft_wake_at(self->process, steps[self->next].cycle * self->period);
}

static bool start(void *state)
{
    weft_wake_at(((script *)state)->process, 0);
    return true;
}

/* Of a long read, the last eight bytes are shown. */
static void respond(void *state, weft_request *response, weft_time time)
{
    static const char *const statuses[] = {"done", "not reserved", "unmapped", "refused"};
    const script *self = state;
    const char *action = actions[response->tag].name;
    uint64_t value = 0;
    const size_t shown = response->size < 8 ? response->size : 8;
    memcpy(&value, weft_request_data(response) + response->size - shown, shown);
    if (response->status == WEFT_DONE && weft_request_reads(response))
        say(self, time, "%s 0x%" PRIx64, action, value);
    else if (response->status != WEFT_DONE || self->verbose)
        say(self, time, "%s %s", action, statuses[response->status]);
}

static void invalidate(void *state, const weft_request *message, weft_time time)
{
    say(state, time, "drops 0x%" PRIx64 "+%u", message->address, message->size);
}

static void interrupt(void *state, uint32_t line, weft_time high_from, weft_time now)
{
    const script *self = state;
    if (high_from == WEFT_NEVER)
        say(self, now, "irq%u low", line);
    else if (high_from == now)
        say(self, now, "irq%u high", line);
    else
        say(self, now, "irq%u from %" PRIu64, line, high_from / self->period);
}

static bool init(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.start = start, .wake = wake};
    script *self = state;
    self->name = weft_path(instance);
    self->period = weft_period(instance);
    self->process = weft_process_add(instance, NULL, &behaviour, self);
    self->irq = weft_irq_inputs_create(instance, self->process, 4, interrupt, self);
    self->bus = weft_initiator_create(
        instance, &(weft_initiator_setup){
                      .process = self->process, .state = self, .response = respond, .invalidate = invalidate});
    return self->irq && self->bus;
}

static const weft_param columns[] = {
    WEFT_PARAM(CYCLES, step, cycle, NULL, "when"),
    WEFT_PARAM(CHOICE, step, action, NULL, "what", .choices = "read|share|write|add|lr|sc"),
    WEFT_PARAM(ADDRESS, step, address, NULL, "where"),
    WEFT_PARAM(COUNT, step, size, "4", "bytes", .most = WEFT_REQUEST_LIMIT),
    WEFT_PARAM(ADDRESS, step, value, "0", "the first doubleword written; each further one is one more"),
    {0},
};

static const weft_component script_component = {
    .name = "script",
    .help = "Issues requests at given cycles",
    .state_size = sizeof(script),
    .params =
        WEFT_PARAMS(WEFT_PARAM(TABLE, script, steps, "", "the requests", .columns = columns, .row_size = sizeof(step)),
                    WEFT_PARAM(FLAG, script, verbose, "off", "report writes too"),
                    WEFT_PARAM(FLAG, script, dates, "on", "begin each line with its cycle")),
    .ports =
        WEFT_PORTS(WEFT_INITIATOR(script, bus, "the targets"), WEFT_IRQ_INPUT(script, irq, "lines", .indexed = true)),
    .init = init,
};

const weft_component *const script_components[] = {&script_component, NULL};

static const char *platform_of(const char *components)
{
    return text_of("clock: 1GHz\nlookahead: 100\ncomponents:\n"
                   "  xbar: {type: crossbar, request_latency: 5, response_latency: 5, width: 64}\n%s",
                   components);
}

run_result run_script(const char *components)
{
    return assert_one_result_of(platform_of(components), script_components, NULL, 0);
}

const char *script_refusal(const char *components)
{
    return refusal_of(platform_of(components), script_components, NULL);
}
