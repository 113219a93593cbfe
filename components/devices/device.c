#include "components/devices/device.h"

bool device_init(device *self, weft_instance *instance, weft_registers_setup setup)
{
    if (self->part > UINT32_MAX)
        return weft_fail(instance, "part", "there is no such part; parts count from 0");
    setup.base = self->base;
    setup.latency = self->latency;
    setup.state = self;
    setup.reads = &self->reads;
    setup.writes = &self->writes;
    setup.part = (uint32_t)self->part;
    setup.parts = (uint32_t)self->parts;
    self->period = weft_period(instance);
    self->bus = weft_registers_create(instance, &setup);
    self->process = self->bus ? weft_target_process(self->bus) : NULL;
    return self->bus != NULL;
}

weft_irq_outputs *device_outputs(const device *self, weft_instance *instance, uint64_t lines)
{
    return weft_irq_outputs_create(instance, self->process, (uint32_t)lines, (self->latency + 1) * self->period);
}
