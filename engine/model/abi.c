/* The model's entry points for binaries of ABI 1. Each widens what it is given, and calls today's function. */
#include "engine/model/abi.h"

#include "engine/model/private.h"

WEFT_API const weft_component *abi1_component_of(const weft_instance *instance) WEFT_LINKED_AS(weft_component_of);
WEFT_API weft_process *abi1_process_add(weft_instance *instance, const char *name, const void *old, void *state)
    WEFT_LINKED_AS(weft_process_add);
WEFT_API bool abi1_observe(weft_simulation *simulation, const void *old) WEFT_LINKED_AS(weft_observe);
WEFT_API weft_outcome abi1_run(weft_simulation *simulation, const void *old) WEFT_LINKED_AS(weft_run);

typedef struct widened_component {
    weft_component wide;
    const weft_component *old;
    weft_statistic statistics[];
} widened_component;

static const weft_component *widen_component(weft_simulation *simulation, const weft_component *old)
{
    weft_component wide;
    ABI_WIDEN(&wide, old, expected_memory);
    size_t count = 0;
    while (wide.statistics && wide.statistics[count].name)
        count++;
    widened_component *self = model_alloc(simulation, sizeof *self + (count + 1) * sizeof *self->statistics);
    if (!self || !list_append(simulation, &simulation->widened_components, self))
        return NULL;
    for (size_t at = 0; at < count; at++)
        ABI_WIDEN(&self->statistics[at], &wide.statistics[at], hidden);
    if (wide.statistics)
        wide.statistics = self->statistics;
    self->wide = wide;
    self->old = old;
    return &self->wide;
}

bool abi1_register(weft_simulation *simulation, const weft_component *const *components)
{
    if (!is_open(simulation, "weft_register"))
        return false;
    for (; *components; components++) {
        const weft_component *const one[] = {widen_component(simulation, *components), NULL};
        if (!one[0] || !weft_register(simulation, one))
            return false;
    }
    return true;
}

/* A binary knows its own components by their addresses. */
const weft_component *abi1_component_of(const weft_instance *instance)
{
    const list *widened = &instance->simulation->widened_components;
    for (size_t at = 0; at < widened->count; at++) {
        const widened_component *each = widened->items[at];
        if (&each->wide == instance->component)
            return each->old;
    }
    return instance->component;
}

weft_process *abi1_process_add(weft_instance *instance, const char *name, const void *old, void *state)
{
    if (!instance || !old || instance->simulation->stage != STAGE_BUILDING)
        return weft_process_add(instance, name, NULL, state);
    /* A behaviour's address is its role, so each has one copy. Its second byte is a key that no component uses. */
    weft_behaviour *wide = weft_shared(instance, (const char *)old + 1, sizeof *wide);
    return wide ? weft_process_add(instance, name, ABI_WIDEN(wide, old, tiling), state) : NULL;
}

bool abi1_observe(weft_simulation *simulation, const void *old)
{
    weft_observer wide;
    return weft_observe(simulation, ABI_WIDEN(&wide, old, progress));
}

weft_outcome abi1_run(weft_simulation *simulation, const void *old)
{
    weft_run_options wide;
    return weft_run(simulation, old ? ABI_WIDEN(&wide, old, profile) : NULL);
}
