#include "components/devices/device.h"

#include <inttypes.h>

static uint32_t count_of(const device *self, size_t count_offset)
{
    return (uint32_t) * (const uint64_t *)((const char *)self + count_offset);
}

/* The first part to start claims the others: the next instance of its type and address for each number. */
bool device_find_parts(device *self, weft_instance *instance, size_t count_offset)
{
    if (self->part >= self->parts)
        return weft_fail(instance, "part", "there is no part %" PRIu64 " of %" PRIu64 "; parts count from 0",
                         self->part, self->parts);
    if (self->starts)
        return true;
    uint32_t *starts = weft_alloc(instance, self->parts + 1, sizeof *starts), *counts = starts ? starts + 1 : NULL;
    if (!starts)
        return false;
    uint64_t found = 0;
    for (weft_instance *each = instance; each && found < self->parts; each = weft_next_instance(each)) {
        device *other = weft_component_of(each) == weft_component_of(instance) ? weft_state_of(each) : NULL;
        if (!other || other->starts || other->base != self->base || other->parts != self->parts ||
            other->part >= self->parts || counts[other->part])
            continue;
        counts[other->part] = count_of(other, count_offset);
        other->starts = starts;
        found++;
    }
    for (uint64_t part = 0; part < self->parts; part++) {
        if (counts[part] == 0) {
            weft_warn(instance,
                      "part %" PRIu64 " of its %" PRIu64 " is missing, so an access to that part's registers will "
                      "fault; add it, or lower `parts`",
                      part, self->parts);
            counts[part] = count_of(self, count_offset);
        }
        starts[part + 1] = (uint32_t)weft_min((uint64_t)starts[part] + counts[part], UINT32_MAX);
    }
    return true;
}

bool device_init(device *self, weft_instance *instance, weft_registers_setup setup)
{
    setup.base = self->base;
    setup.latency = self->latency;
    setup.state = self;
    setup.reads = &self->reads;
    setup.writes = &self->writes;
    setup.part = (uint32_t)self->part;
    setup.parts = (uint32_t)self->parts;
    setup.starts = self->starts;
    self->size = setup.size;
    self->period = weft_period(instance);
    self->bus = weft_registers_create(instance, &setup);
    self->process = self->bus ? weft_target_process(self->bus) : NULL;
    return self->bus != NULL;
}

bool device_declare(const device *self, weft_instance *instance, weft_tree_node node)
{
    node.base = self->base;
    node.size = self->size;
    node.first_line = self->starts ? self->starts[self->part] : 0;
    return weft_tree_declare(instance, &node);
}

bool device_keep_state(device *self, weft_instance *instance, void (*visit)(void *context, weft_state *state))
{
    return weft_state_declare(instance, &(weft_state_setup){.context = self, .visit = visit});
}

void device_section(const device *self, weft_state *state, const char *type)
{
    weft_state_section(state, "%s@%" PRIx64, type, self->base);
}

void device_element_section(const device *self, weft_state *state, const char *type, uint64_t element)
{
    weft_state_section(state, "%s@%" PRIx64 "[%" PRIu64 "]", type, self->base, self->starts[self->part] + element);
}

weft_irq_outputs *device_outputs(const device *self, weft_instance *instance, uint64_t lines)
{
    return weft_irq_outputs_create(instance, self->process, (uint32_t)lines, (self->latency + 1) * self->period);
}
