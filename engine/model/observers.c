/* Probes, and the way from the kernel's ordered output to the observers. */
#include "engine/model/private.h"

#include <string.h>

struct weft_probe {
    weft_process *process;
    uint32_t observers; /* a bit for each that wants it */
    weft_probe_info info;
};

bool weft_observe(weft_simulation *simulation, const weft_observer *observer)
{
    if (!is_open(simulation, __func__))
        return false;
    if (simulation->observer_count == OBSERVER_LIMIT)
        return model_fail(simulation, NULL, "a simulation may have at most %d observers", OBSERVER_LIMIT);
    simulation->observers[simulation->observer_count++] = *observer;
    return true;
}

static weft_probe *add_probe(weft_instance *instance, weft_process *process, weft_probe_info info)
{
    weft_simulation *simulation = instance->simulation;
    if (simulation->stage != STAGE_BUILDING)
        weft_fail(instance, NULL, "the probe \"%s\" must be added before the run", info.name);
    if (simulation->stage != STAGE_BUILDING || !process)
        return NULL;
    /* An observer may keep the address of what it is asked about, so it is asked about the real thing. */
    if (!simulation->spare_probe)
        simulation->spare_probe = model_alloc(simulation, sizeof *simulation->spare_probe);
    weft_probe *probe = simulation->spare_probe;
    if (!probe)
        return NULL;
    info.number = (uint32_t)simulation->probes.count;
    *probe = (weft_probe){process, 0, info};
    for (uint32_t at = 0; at < simulation->observer_count; at++) {
        const weft_observer *observer = &simulation->observers[at];
        if (observer->wants ? observer->wants(observer->context, &probe->info) : observer->sample != NULL)
            probe->observers |= 1U << at;
    }
    if (!probe->observers)
        return NULL;
    simulation->spare_probe = NULL;
    probe->info.name = model_copy(simulation, info.name);
    return probe->info.name && list_append(simulation, &simulation->probes, probe) ? probe : NULL;
}

weft_probe *weft_probe_add(weft_instance *instance, weft_process *process, const char *name, weft_probe_kind kind,
                           const char *const *labels)
{
    return add_probe(instance, process, (weft_probe_info){instance, name, kind, labels, 0, false});
}

weft_probe *weft_probe_add_sharing(weft_instance *instance, weft_process *process, const char *name,
                                   weft_probe_kind kind, const char *const *labels)
{
    return add_probe(instance, process, (weft_probe_info){instance, name, kind, labels, 0, true});
}

void weft_record(const weft_probe *probe, const weft_sample *sample)
{
    if (probe)
        kernel_emit(probe->process, KERNEL_CONSOLE + 1 + probe->info.number, sample->time, sample, sizeof *sample);
}

void weft_record_text(const weft_probe *probe, weft_time time, const char *text)
{
    for (size_t size; *text; text += size) {
        uint64_t words[2] = {0};
        size = strnlen(text, sizeof words);
        memcpy(words, text, size);
        weft_record(probe,
                    &(weft_sample){.time = time, .address = words[0], .value = words[1], .size = (uint32_t)size});
    }
}

bool deliver_output(void *context, uint32_t stream, const void *data, size_t size)
{
    const weft_simulation *simulation = context;
    const weft_probe *probe = stream == KERNEL_CONSOLE ? NULL : simulation->probes.items[stream - KERNEL_CONSOLE - 1];
    for (uint32_t at = 0; at < simulation->observer_count; at++) {
        const weft_observer *observer = &simulation->observers[at];
        if (!probe && observer->console && !observer->console(observer->context, data, size))
            return false;
        if (probe && probe->observers >> at & 1 && observer->sample &&
            !observer->sample(observer->context, &probe->info, data))
            return false;
    }
    return true;
}

void deliver_progress(void *context, weft_time horizon)
{
    const weft_simulation *simulation = context;
    for (uint32_t at = 0; at < simulation->observer_count; at++)
        if (simulation->observers[at].progress)
            simulation->observers[at].progress(simulation->observers[at].context, horizon);
}
