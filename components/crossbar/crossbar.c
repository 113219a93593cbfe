/* The crossbar as a transaction-level model with time: a process for each target. */
#include "components/crossbar/arbiter.h"

/* Each initiator has a link to each target, and one back. */
enum { BYTES_A_PAIR = 192 };

static bool init(void *state, weft_instance *instance)
{
    crossbar *self = state;
    if (!crossbar_create_fabric(self, instance))
        return false;
    weft_fabric_limit_ports(self->fabric, (uint32_t)self->width);
    return true;
}

static bool wire(void *state, weft_instance *instance)
{
    crossbar *self = state;
    const uint64_t pairs = (uint64_t)weft_fabric_initiators(self->fabric) * weft_fabric_targets(self->fabric);
    bool wired = weft_expect_memory(instance, pairs * BYTES_A_PAIR) && crossbar_size_statistics(self, instance);
    for (uint32_t target = 0; wired && target < weft_fabric_targets(self->fabric); target++)
        wired = crossbar_add_arbiter(self, instance, target);
    return wired;
}

static const weft_component crossbar_tlmt = {
    .name = "crossbar",
    .model = "tlmt",
    .help = "Request and response crossbars, with an arbiter and FIFOs at each target",
    .state_size = sizeof(crossbar),
    .params = crossbar_params,
    .ports = crossbar_ports,
    .statistics = crossbar_statistics,
    .init = init,
    .wire = wire,
    .conclude = crossbar_conclude,
};

const weft_component *const crossbar_components[] = {&crossbar_tlmt, &cycle_crossbar_component, NULL};
