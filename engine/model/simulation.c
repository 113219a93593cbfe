/* A simulation's life: creation, the build steps, the run and the end. */
#include "engine/model/agreement.h"
#include "engine/model/gather.h"
#include "engine/model/private.h"

#include <stdlib.h>

typedef bool build_step(void *state, weft_instance *instance);

weft_simulation *weft_create(void)
{
    weft_simulation *simulation = calloc(1, sizeof *simulation);
    if (!simulation)
        return NULL;
    pthread_mutex_init(&simulation->lock, NULL);
    pthread_mutex_init(&simulation->exclusion, NULL);
    model_heap_init(&simulation->heap);
    simulation->memory_limit = host_memory_limit(&simulation->memory_limit_name);
    simulation->kernel = kernel_create();
    if (simulation->kernel && create_root(simulation))
        return simulation;
    weft_destroy(simulation);
    return NULL;
}

void weft_destroy(weft_simulation *simulation)
{
    if (!simulation)
        return;
    forward_free(simulation);
    if (simulation->kernel)
        kernel_destroy(simulation->kernel);
    for (const weft_instance *instance = simulation->root; instance; instance = instance->next)
        if (instance->state && instance->component->destroy)
            instance->component->destroy(instance->state);
    free_warnings(simulation);
    json_decref(simulation->input);
    free(simulation->regions.marks);
    map_clear(&simulation->instances);
    map_clear(&simulation->shared);
    map_clear(&simulation->files);
    map_clear(&simulation->idle_settings);
    model_heap_free(&simulation->heap);
    pthread_mutex_destroy(&simulation->lock);
    pthread_mutex_destroy(&simulation->exclusion);
    free(simulation);
}

void weft_set_seed(weft_simulation *simulation, uint64_t seed)
{
    if (is_open(simulation, __func__))
        simulation->seed = seed;
}

static bool create_states(weft_simulation *simulation)
{
    /* All are weighed before any is allocated. */
    for (weft_instance *instance = simulation->root; instance; instance = instance->next)
        if (!weft_expect_memory(instance, instance->component->state_size))
            return false;
    const weft_instance *previous = NULL;
    for (weft_instance *instance = simulation->root; instance; previous = instance, instance = instance->next) {
        const weft_component *component = instance->component;
        simulation->memory_expected -= component->state_size;
        if (component != &group_component && !(instance->state = weft_alloc(instance, 1, component->state_size)))
            return false;
        if (!resolve_parameters(instance, previous) ||
            (component->expected_memory && !weft_expect_memory(instance, component->expected_memory(instance->state))))
            return false;
    }
    return true;
}

static bool take_step(weft_simulation *simulation, size_t offset, const char *name)
{
    for (weft_instance *instance = simulation->root; instance; instance = instance->next) {
        build_step *step = *(build_step *const *)((const char *)instance->component + offset);
        if (step && (!step(instance->state, instance) || simulation->failed || kernel_error(simulation->kernel)))
            return step_failed(instance, name);
    }
    return true;
}

bool weft_build(weft_simulation *simulation)
{
    if (simulation->failed || simulation->stage != STAGE_OPEN)
        return !simulation->failed;
    simulation->stage = STAGE_BUILDING;
    const bool built = forward_read(simulation) && create_states(simulation) && resolve_connections(simulation) &&
                       take_step(simulation, offsetof(weft_component, init), "init") && make_connections(simulation) &&
                       take_step(simulation, offsetof(weft_component, wire), "wire") &&
                       take_step(simulation, offsetof(weft_component, load), "load") &&
                       regions_check_functions(simulation);
    if (built)
        warn_of_idle_clocks(simulation);
    simulation->stage = STAGE_BUILT;
    return list_warnings(simulation) && built;
}

weft_outcome weft_run(weft_simulation *simulation, const weft_run_options *options)
{
    if (simulation->stage == STAGE_RUN)
        model_fail(simulation, NULL, "a simulation runs only once; create another");
    if (!weft_build(simulation))
        return WEFT_FAILED;
    simulation->stage = STAGE_RUN;
    kernel_settings settings = {
        .period = simulation->root->period,
        .lookahead = weft_lookahead(simulation->root),
        .options = options ? *options : (weft_run_options){0},
        .context = simulation,
        .output = deliver_output,
        .progress = deliver_progress,
    };
    simulation->until = settings.options.until;
    if (!agreement_check(simulation, &settings.options) || !forward_prepare(simulation, &settings) ||
        !cuts_prepare(simulation, &settings))
        return simulation->outcome.outcome = WEFT_FAILED;
    uint64_t *before = gather_begin(simulation);
    simulation->outcome = kernel_run(simulation->kernel, &settings);
    forward_conclude(simulation);
    gather_statistics(simulation, before, simulation->outcome.outcome != WEFT_FAILED);
    gather_messages(simulation);
    if (!simulation->failed && simulation->outcome.outcome != WEFT_FAILED)
        cuts_conclude(simulation, simulation->outcome.end);
    if (!list_warnings(simulation) || simulation->failed)
        simulation->outcome.outcome = WEFT_FAILED;
    simulation->has_results = simulation->outcome.outcome != WEFT_FAILED;
    if (kernel_error(simulation->kernel))
        model_fail(simulation, NULL, "%s", kernel_error(simulation->kernel));
    return simulation->outcome.outcome;
}

void weft_interrupt(weft_simulation *simulation)
{
    const weft_simulation *lead = simulation->forward.leader;
    kernel_interrupt(simulation->kernel);
    if (lead)
        kernel_interrupt(lead->kernel);
}

kernel *model_kernel(const weft_simulation *simulation)
{
    return simulation->kernel;
}

const kernel_result *model_outcome(const weft_simulation *simulation)
{
    return &simulation->outcome;
}

int32_t weft_exit_code(const weft_simulation *simulation)
{
    return simulation->outcome.exit_code;
}

weft_time weft_end_time(const weft_simulation *simulation)
{
    return simulation->outcome.end;
}

uint64_t weft_result_digest(const weft_simulation *simulation)
{
    return simulation->outcome.digest;
}
