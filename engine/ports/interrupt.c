/* Interrupt lines: each connection is a link that carries the time from which the line is high. */
#include <weft/interrupt.h>
#include <weft/process.h>

typedef struct wire {
    weft_link *link;
    struct wire *next;
} wire;

typedef struct {
    wire *wires;
    weft_time high_from, last_arrival;
} output_line;

struct weft_irq_outputs {
    weft_process *process;
    weft_time delay;
    uint32_t count;
    output_line lines[];
};

struct weft_irq_inputs {
    weft_process *process;
    weft_irq_handler *handler;
    void *context;
    uint32_t count;
    const weft_instance *drivers[];
};

static void receive(void *context, const weft_packet *packet)
{
    const weft_irq_inputs *inputs = context;
    inputs->handler(inputs->context, packet->tag, *(const weft_time *)packet->data, packet->time);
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
    if (inputs->drivers[input->index])
        return weft_fail(input->instance, input->port->name,
                         "this input is already driven by \"%s\"; merge interrupts with a plic",
                         weft_path(inputs->drivers[input->index]));
    inputs->drivers[input->index] = output->instance;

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
    *self = (weft_irq_outputs){.process = process, .delay = delay, .count = lines};
    for (uint32_t i = 0; i < lines; i++)
        self->lines[i].high_from = WEFT_NEVER;
    return self;
}

weft_irq_inputs *weft_irq_inputs_create(weft_instance *instance, weft_process *process, uint32_t lines,
                                        weft_irq_handler *handler, void *context)
{
    weft_irq_inputs *self = weft_alloc(instance, 1, sizeof *self + lines * sizeof *self->drivers);
    if (!self || !process)
        return NULL;
    *self = (weft_irq_inputs){.process = process, .handler = handler, .context = context, .count = lines};
    return self;
}

bool weft_irq_is_driven(const weft_irq_inputs *inputs, uint32_t line)
{
    return line < inputs->count && inputs->drivers[line] != NULL;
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
    if (high_from == weft_max(out->high_from, arrival))
        return;
    out->high_from = high_from;
    out->last_arrival = arrival;
    for (const wire *each = out->wires; each; each = each->next)
        *(weft_time *)weft_send(each->link, arrival, sizeof high_from) = high_from;
}
