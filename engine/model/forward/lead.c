/* The lead-in: a copy of the platform that runs what comes before the first region, and hands over its state. */
#include "engine/kernel/ranks/ranks.h"
#include "engine/model/private.h"
#include "engine/model/quantity.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Of the cores that can change their pace, and of what goes with them. */
static const char usual_model[] = "tlmt";

static bool copy_instance(weft_simulation *lead, const weft_instance *original, const char *wanted)
{
    const weft_component *type = original->component;
    const char *model = model_find_component(lead, type->name, wanted) ? wanted : type->model;
    weft_instance *copy = !original->parent ? lead->root
                                            : weft_add(model_find_instance(lead, original->parent->path),
                                                       original->name, type->name, model, &original->place);
    for (const model_setting *each = original->settings; copy && each; each = each->next)
        weft_set(copy, each->key, each->value, &each->place);
    return !lead->failed;
}

static bool copy_list(weft_simulation *lead, list *to, const list *from)
{
    to->count = 0;
    for (size_t i = 0; i < from->count; i++)
        if (!list_append(lead, to, from->items[i]))
            return false;
    return true;
}

static bool copy_platform(weft_simulation *lead, weft_simulation *served)
{
    const forward_book *book = &served->forward;
    lead->seed = served->seed;
    lead->resolver = served->resolver;
    lead->shipped = served->shipped;
    lead->forward.served = served;
    lead->forward.saves = true;
    lead->forward.warm = book->warm;
    lead->forward.reach_model = book->reach_model;
    for (const weft_observer *each = served->observers; each < served->observers + served->observer_count; each++)
        weft_observe(lead, &(weft_observer){each->context, each->console, .progress = each->progress});
    if (!copy_list(lead, &lead->components, &served->components) ||
        !copy_list(lead, &lead->widened_components, &served->widened_components))
        return false;
    for (const weft_instance *each = served->root; each; each = each->next)
        if (!copy_instance(lead, each, book->reach_model ? book->reach_model : usual_model))
            return false;
    for (const model_connection *each = served->connections; each; each = each->next)
        weft_connect(model_find_instance(lead, each->instance->path), each->port, each->peer, &each->place);
    for (size_t i = 0; weft_regions_function(served->root, i); i++)
        weft_regions_add_function(lead, weft_regions_function(served->root, i));
    return !lead->failed;
}

static const weft_runner *steady_runner(const weft_simulation *simulation)
{
    const weft_runner *runner = simulation->forward.runners;
    while (runner && runner->change)
        runner = runner->next;
    return runner;
}

static void take_warnings(weft_simulation *served, const weft_simulation *lead)
{
    for (weft_instance *own = served->root, *other = lead->root; own && other; own = own->next, other = other->next)
        for (const model_warning *each = other->warnings; each && own->component == other->component; each = each->next)
            insert_warning(own, each->text);
}

static void take_failure(weft_simulation *served, const weft_simulation *lead)
{
    memcpy(served->error, lead->error, sizeof served->error);
    served->failed = true;
}

static void drop_lead(weft_simulation *served)
{
    weft_destroy(atomic_exchange(&served->forward.leader, NULL));
}

/* Keeps it if it was the whole run. */
static bool run_lead(weft_simulation *served, const weft_run_options *options)
{
    forward_book *book = &served->forward;
    weft_simulation *lead = weft_create();
    if (!lead)
        return out_of_memory(served);
    book->leader = lead;
    if (kernel_is_interrupted(served->kernel))
        weft_interrupt(lead);
    const weft_run_options own = {.until = book->saves ? 0 : options->until, .workers = 1};
    lead->forward.save_at = book->saves && options->until ? options->until : WEFT_NEVER;
    if (!copy_platform(lead, served) || weft_run(lead, &own) == WEFT_FAILED) {
        take_failure(served, lead);
        return false;
    }
    take_warnings(served, lead);
    if (book->saved && !book->saves)
        drop_lead(served);
    return true;
}

static bool check_requests(weft_simulation *simulation, const weft_run_options *options)
{
    const forward_book *book = &simulation->forward;
    const bool paced = book->fast || book->saves || book->reach_model;
    const weft_instance *undeclared = state_undeclared(simulation);
    char time[QUANTITY_TEXT_SIZE];
    if (!paced && !book->state.bytes)
        return true;
    if (!book->runners)
        return model_fail(simulation, NULL, "fast-forward and checkpoints are for cores, and this platform has none");
    if (book->warm && book->reach_model)
        return model_fail(simulation, NULL, "warming ends a fast-forward, and this lead-in is timed; leave one out");
    if (book->reach_model &&
        !model_find_component(simulation, book->runners->instance->component->name, book->reach_model))
        return model_fail(simulation, NULL, "the cores have no model \"%s\" to reach a region under; try %s",
                          book->reach_model, usual_model);
    if (book->state.bytes && options->until && options->until <= book->state.time)
        return model_fail(simulation, NULL, "\"%s\" was saved at %s, and time goes on from there; give a later --until",
                          book->state.file, quantity_show_time(book->state.time, time));
    if (kernel_ranks(simulation->kernel)->count > 1 && (book->saves || (paced && !book->state.at_region)))
        return model_fail(simulation, NULL,
                          "a lead-in runs in one process; --save without mpirun, and --restore that under it");
    if (undeclared && (book->saves || book->reach_model || book->state.bytes || steady_runner(simulation)))
        return model_fail(simulation, &undeclared->place,
                          "\"%s\" (%s) does not declare its state, so the platform cannot be saved or restored; its "
                          "`init` must call weft_state_declare()",
                          undeclared->path, undeclared->component->name);
    return true;
}

static bool restore(weft_simulation *simulation, checkpoint *state)
{
    simulation->forward.origin = state->time;
    const bool restored = state_restore(simulation, state);
    free(state->bytes);
    *state = (checkpoint){.at_region = state->at_region};
    return restored;
}

static bool prepare_lead(weft_simulation *lead, kernel_settings *settings)
{
    checkpoint *state = &lead->forward.served->forward.state;
    const weft_runner *steady = steady_runner(lead);
    if (steady)
        return weft_fail(steady->instance, "model", "this model cannot stop for a region; reach it under %s",
                         usual_model);
    if (state->bytes && !restore(lead, state))
        return false;
    pace_begin(lead, FORWARD_SEEKING, &settings->cuts);
    return true;
}

bool forward_prepare(weft_simulation *simulation, kernel_settings *settings)
{
    forward_book *book = &simulation->forward;
    if (book->served)
        return prepare_lead(simulation, settings);
    book->save_at = WEFT_NEVER;
    if (!check_requests(simulation, &settings->options))
        return false;
    const weft_time deadline = pace_deadline(simulation);
    bool seeks = (book->fast || book->reach_model) && !book->state.at_region && deadline > book->state.time;
    /* With no region to come, or with state that cannot be carried over, the platform is its own lead-in. */
    const bool in_place =
        !book->reach_model && !steady_runner(simulation) &&
        (state_undeclared(simulation) || (!simulation->regions.expects_marks && deadline == WEFT_NEVER));
    if (book->saves || (seeks && !in_place)) {
        if (!run_lead(simulation, &settings->options))
            return false;
        seeks = false;
    }
    if (book->leader) {
        book->origin = book->leader->outcome.end;
        settings->options.until = 0;
        simulation->regions.mark_count = 0;
    } else if (book->state.bytes && !restore(simulation, &book->state)) {
        return false;
    }
    pace_begin(simulation, book->leader ? FORWARD_OVER : seeks ? FORWARD_SEEKING : FORWARD_TIMED, &settings->cuts);
    return true;
}

static void take_statistics(const weft_instance *own, const weft_instance *other)
{
    for (const weft_statistic *each = own->component->statistics; each && each->name; each++) {
        const weft_statistic *same = model_find_statistic(other->component, each->name);
        if (!same || same->type != each->type || each->type > WEFT_STATISTIC_SERIES)
            continue;
        weft_series to = {.count = 1, .values = (void *)((char *)own->state + each->offset)};
        weft_series from = {.count = 1, .values = (void *)((char *)other->state + same->offset)};
        if (each->type == WEFT_STATISTIC_SERIES) {
            to = *(const weft_series *)to.values;
            from = *(const weft_series *)from.values;
        }
        if (to.count == from.count && to.values && from.values)
            memcpy(to.values, from.values, to.count * sizeof *to.values);
    }
}

void forward_conclude(weft_simulation *simulation)
{
    const weft_simulation *lead = simulation->forward.leader;
    if (simulation->forward.rehearsal)
        _exit(0);
    if (!lead || simulation->outcome.outcome == WEFT_FAILED)
        return;
    for (const weft_instance *own = simulation->root, *other = lead->root; own; own = own->next, other = other->next)
        take_statistics(own, other);
    simulation->outcome = lead->outcome;
    if (lead->failed)
        kernel_set_verdict(simulation->kernel, kernel_error(lead->kernel));
}

void forward_free(weft_simulation *simulation)
{
    forward_book *book = &simulation->forward;
    drop_lead(simulation);
    if (book->close_flat)
        book->close_flat(book->flat, false);
    free(book->state.bytes);
}
