/* Interrupt lines: each connection is a link that carries the time from which the line is high. */
#include "engine/model/private.h"

#include <weft/interrupt.h>
#include <weft/process.h>

typedef struct wire {
    weft_link *link;
    struct wire *next;
} wire;

typedef struct {
    wire *wires;
    weft_time high_from, last_arrival;
    bool is_known;
} output_line;

struct weft_irq_outputs {
    const weft_time *origin; /* of the run: after a restore, only the inputs know how the lines stand */
    weft_process *process;
    weft_time delay, tick;
    uint32_t count, first_hart;
    output_line lines[];
};

struct weft_irq_inputs {
    weft_process *process;
    weft_irq_handler *handler;
    void (*moved)(void *context, weft_time now);
    void *context;
    uint32_t count;
    weft_irq_source sources[];
};

/* Told from the usual packet, a time, by its size. */
typedef struct {
    uint64_t offset, unused;
} offset_news;

static void receive(void *context, const weft_packet *packet)
{
    weft_irq_inputs *inputs = context;
    if (packet->size != sizeof(offset_news)) {
        inputs->handler(inputs->context, packet->tag, *(const weft_time *)packet->data, packet->time);
        return;
    }
    inputs->sources[packet->tag].offset = ((const offset_news *)packet->data)->offset;
    if (inputs->moved)
        inputs->moved(inputs->context, packet->time);
}

static bool has_line(const weft_end *end, uint32_t count, const weft_end *input)
{
    return end->index < count ||
           weft_fail(input->instance, input->port->name,
                     "\"%s.%s\" has %u lines, numbered from 0, so there is no line %u; give it more or pick another",
                     weft_path(end->instance), end->port->name, count, end->index);
}

static bool connect_line(const weft_end *input, const weft_end *output)
{
    weft_irq_inputs *inputs = *(weft_irq_inputs **)input->field;
    weft_irq_outputs *outputs = *(weft_irq_outputs **)output->field;
    if (!has_line(input, inputs ? inputs->count : 0, input) || !has_line(output, outputs ? outputs->count : 0, input) ||
        !inputs || !outputs)
        return false;
    if (inputs->sources[input->index].instance)
        return weft_fail(input->instance, input->port->name,
                         "this input is already driven by \"%s\"; merge interrupts with a plic",
                         weft_path(inputs->sources[input->index].instance));
    inputs->sources[input->index] = (weft_irq_source){
        .instance = output->instance,
        .port = output->port->name,
        .hart = outputs->first_hart == WEFT_ANY_HART ? WEFT_ANY_HART : outputs->first_hart + output->index,
        .tick = outputs->tick,
    };

    wire *added = weft_alloc(output->instance, 1, sizeof *added);
    if (!added)
        return false;
    output_line *line = &outputs->lines[output->index];
    added->link = weft_link_add(outputs->process, inputs->process, outputs->delay, receive, inputs, input->index);
    added->next = line->wires;
    line->wires = added;
    return added->link != NULL;
}

const weft_protocol weft_irq_protocol = {.name = "interrupt", .connect = connect_line};

weft_irq_outputs *weft_irq_outputs_create(weft_instance *instance, weft_process *process, uint32_t lines,
                                          weft_time delay)
{
    weft_irq_outputs *self = weft_alloc(instance, 1, sizeof *self + lines * sizeof *self->lines);
    if (!self || !process)
        return NULL;
    *self = (weft_irq_outputs){.process = process, .delay = delay, .count = lines, .first_hart = WEFT_ANY_HART};
    self->origin = &instance->simulation->forward.origin;
    state_require(instance);
    for (uint32_t i = 0; i < lines; i++)
        self->lines[i].high_from = WEFT_NEVER;
    return self;
}

weft_irq_inputs *weft_irq_inputs_create(weft_instance *instance, weft_process *process, uint32_t lines,
                                        weft_irq_handler *handler, void *context)
{
    weft_irq_inputs *self = weft_alloc(instance, 1, sizeof *self + lines * sizeof *self->sources);
    if (!self || !process)
        return NULL;
    *self = (weft_irq_inputs){.process = process, .handler = handler, .context = context, .count = lines};
    return self;
}

bool weft_irq_is_driven(const weft_irq_inputs *inputs, uint32_t line)
{
    return weft_irq_source_of(inputs, line) != NULL;
}

const weft_irq_source *weft_irq_source_of(const weft_irq_inputs *inputs, uint32_t line)
{
    return line < inputs->count && inputs->sources[line].instance ? &inputs->sources[line] : NULL;
}

void weft_irq_follow_offsets(weft_irq_inputs *inputs, void (*moved)(void *context, weft_time now))
{
    inputs->moved = moved;
}

void weft_irq_visit_offset(weft_irq_inputs *inputs, uint32_t line, weft_state *state)
{
    WEFT_STATE(state, &inputs->sources[line], offset);
}

void weft_irq_dedicate(weft_irq_outputs *outputs, uint32_t first_hart, weft_time tick)
{
    outputs->first_hart = first_hart;
    outputs->tick = tick;
}

void weft_irq_set_offset(weft_irq_outputs *outputs, weft_time time, uint64_t offset)
{
    for (output_line *out = outputs->lines; out < outputs->lines + outputs->count; out++) {
        out->last_arrival = weft_max(time + outputs->delay, out->last_arrival);
        for (const wire *each = out->wires; each; each = each->next)
            ((offset_news *)weft_send(each->link, out->last_arrival, sizeof(offset_news)))->offset = offset;
    }
}

void weft_irq_set(weft_irq_outputs *outputs, uint32_t line, weft_time time, weft_time high_from)
{
    if (line >= outputs->count) {
        weft_fault(outputs->process, weft_now(outputs->process),
                   "interrupt line %u was set, but there are only %u, numbered from 0", line, outputs->count);
        return;
    }
    output_line *out = &outputs->lines[line];
    /* A target may be served ahead of its process's clock, so a later decision can bear an earlier time. */
    const weft_time arrival = weft_max(time + outputs->delay, out->last_arrival);
    high_from = high_from < WEFT_NEVER ? weft_max(high_from, arrival) : WEFT_NEVER;
    if (high_from == weft_max(out->high_from, arrival) && (out->is_known || !*outputs->origin))
        return;
    out->high_from = high_from;
    out->is_known = true;
    out->last_arrival = arrival;
    for (const wire *each = out->wires; each; each = each->next)
        *(weft_time *)weft_send(each->link, arrival, sizeof high_from) = high_from;
}
