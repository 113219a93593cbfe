/* The components' declarations of their state, and saving or restoring all of it. */
#include "engine/model/private.h"

bool state_add(weft_instance *instance, const weft_state_setup *setup)
{
    state_declaration *added = model_alloc(instance->simulation, sizeof *added);
    if (!added)
        return false;
    *added = (state_declaration){.instance = instance, .setup = *setup};
    forward_book *book = &instance->simulation->forward;
    *(book->last_declaration ? &book->last_declaration->next : &book->declarations) = added;
    book->last_declaration = added;
    if (setup->timer)
        kernel_mark_timer(setup->timer);
    return true;
}

bool weft_state_declare(weft_instance *instance, const weft_state_setup *setup)
{
    if (instance->simulation->stage != STAGE_BUILDING || instance->declares_state)
        return weft_fail(instance, NULL, "its state must be declared once, in `init`");
    instance->declares_state = true;
    return !setup || state_add(instance, setup);
}

void state_require(weft_instance *instance)
{
    instance->needs_state = true;
}

weft_instance *state_undeclared(const weft_simulation *simulation)
{
    weft_instance *instance = simulation->root;
    while (instance && (instance->declares_state || !instance->needs_state))
        instance = instance->next;
    return instance;
}

const char *state_restless(const weft_simulation *simulation, bool wholly)
{
    for (const state_declaration *each = simulation->forward.declarations; each; each = each->next)
        if (each->setup.is_busy && each->setup.is_busy(each->setup.context))
            return each->instance->path;
    const weft_process *process = wholly ? kernel_restless(simulation->kernel) : NULL;
    return process ? kernel_process_name(process) : NULL;
}

void state_flush(const weft_simulation *simulation)
{
    for (const state_declaration *each = simulation->forward.declarations; each; each = each->next)
        if (each->setup.flush)
            each->setup.flush(each->setup.context);
}

static bool visit_run(weft_state *state)
{
    checkpoint *whole = state->whole;
    weft_state_section(state, "(run)");
    if (state->restores)
        whole->time = WEFT_NEVER;
    WEFT_STATE(state, whole, time);
    WEFT_STATE(state, whole, at_region);
    return weft_state_check(state, whole->time < WEFT_NEVER / 2);
}

static void visit_timer(weft_state *state, weft_process *timer)
{
    weft_time wake = kernel_wake_of(timer);
    weft_state_numbers(state, "(wake)", &wake, sizeof wake, 1, 0);
    if (state->restores && weft_state_check(state, wake >= state->whole->time))
        kernel_preset_wake(timer, wake);
}

/* Programs come first, since a checkpoint for another one would be refused by all the rest, and less clearly. */
static void visit_components(weft_state *state, bool programs)
{
    for (const state_declaration *each = state->simulation->forward.declarations; each; each = each->next) {
        if (state->simulation->failed || programs != !!model_find_param(each->instance->component, "elf"))
            continue;
        state->instance = each->instance;
        snprintf(state->section, sizeof state->section, "%s", each->instance->path);
        if (each->setup.visit)
            each->setup.visit(each->setup.context, state);
        if (each->setup.timer)
            visit_timer(state, each->setup.timer);
    }
}

static bool visit_all(weft_simulation *simulation, checkpoint *whole, bool restores)
{
    weft_state state = {.simulation = simulation, .instance = simulation->root, .whole = whole, .restores = restores};
    if ((!restores || records_open(&state)) && visit_run(&state)) {
        visit_components(&state, true);
        visit_components(&state, false);
    }
    return records_close(&state);
}

bool state_save(weft_simulation *simulation, checkpoint *into)
{
    into->size = 0;
    into->file = NULL;
    return visit_all(simulation, into, false);
}

bool state_restore(weft_simulation *simulation, checkpoint *from)
{
    return visit_all(simulation, from, true);
}

bool state_look(weft_simulation *simulation, checkpoint *from)
{
    weft_state state = {.simulation = simulation, .instance = simulation->root, .whole = from, .restores = true};
    if (records_open(&state))
        visit_run(&state);
    state.record_count = 0;
    return records_close(&state);
}
