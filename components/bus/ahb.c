#include "components/bus/ahb.h"

#include <stdio.h>

/* In the order of the choices of `model`. */
static const ahb_model *const models[] = {&ahb_bfm, &ahb_atlm, &ahb_tlm, &ahb_rom};

static void note_idle_settings(const ahb_bus *self, weft_instance *instance)
{
    if (models[self->model] == &ahb_atlm || models[self->model] == &ahb_tlm)
        weft_ignore(instance, "whole_bursts", "in the models atlm and tlm, which cut no burst");
    const bus_slave *rows = self->bus.slave_rows.rows;
    for (size_t at = 0; at < self->bus.slave_rows.count; at++) {
        char key[48];
        snprintf(key, sizeof key, "slaves[%zu].max_wait", at);
        if (rows[at].when_slow == BUS_WAIT)
            weft_ignore(instance, key, "unless when_slow is retry or split");
    }
}

static bool init(void *state, weft_instance *instance)
{
    ahb_bus *self = state;
    note_idle_settings(self, instance);
    return bus_init(&self->bus, instance, &models[self->model]->timing);
}

static bool wire(void *state, weft_instance *instance)
{
    ahb_bus *self = state;
    const uint32_t masters = weft_fabric_initiators(self->bus.fabric);
    if (masters > AHB_MASTER_LIMIT)
        return weft_fail(instance, NULL,
                         "an AHB takes %d masters at most, and %u are connected; use several buses and bridges, or a "
                         "crossbar",
                         AHB_MASTER_LIMIT, masters);
    if (!bus_wire(&self->bus))
        return false;
    self->bus.model = models[self->model]->create(self);
    return self->bus.model != NULL;
}

const weft_component ahb_component = {
    .name = "ahb",
    .help = "The AMBA 2 AHB: a pipelined bus with fixed priorities, for up to 16 masters",
    .state_size = sizeof(ahb_bus),
    .params = WEFT_PARAMS(
        WEFT_PARAM(CHOICE, ahb_bus, model, "rom",
                   "bfm steps through cycles, atlm through bursts and tlm through transactions; rom gives bfm's "
                   "timing without stepping",
                   .choices = "bfm|atlm|tlm|rom"),
        WEFT_PARAM(FLAG, ahb_bus, whole_bursts, "off", "never cut a burst of fixed length, like Arm's own arbiter"),
        BUS_WIDTH("4"), BUS_MASTERS,
        BUS_SLAVES(WEFT_PARAM(CHOICE, bus_slave, when_slow, "wait", "its answer while its latency is not over",
                              .choices = "wait|retry|split"),
                   WEFT_PARAM(CYCLES, bus_slave, max_wait, "0", "latency that it sits out before a retry or a split",
                              .most = 1000000))),
    .ports = WEFT_PORTS(WEFT_FABRIC(shared_bus, fabric)),
    .statistics = WEFT_STATISTICS(
        BUS_STATISTICS, WEFT_STATISTIC(COUNTER, shared_bus, retries, "RETRY responses (bfm and rom)"),
        WEFT_STATISTIC(COUNTER, shared_bus, splits, "SPLIT responses"),
        WEFT_STATISTIC(COUNTER, shared_bus, preemptions, "times that a transaction resumed after another's beats"),
        WEFT_STATISTIC(SERIES, ahb_bus, prediction_updates,
                       "rom: transactions by how often their predicted end was corrected, up to 15; those of the "
                       "first master never are, and are left out")),
    .init = init,
    .wire = wire,
    .conclude = bus_conclude,
};
