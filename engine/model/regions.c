#include "engine/model/private.h"
#include "engine/model/results.h"

#include <stdlib.h>
#include <string.h>

region *regions_find(const region_book *book, const char *name)
{
    region *found = book->regions;
    while (found && strcmp(found->name, name) != 0)
        found = found->next;
    return found;
}

bool regions_any_open(const region_book *book)
{
    const region *found = book->regions;
    while (found && !found->depth)
        found = found->next;
    return found != NULL;
}

weft_time regions_next_opening(const region_book *book)
{
    weft_time first = WEFT_NEVER;
    for (size_t i = 0; i < book->mark_count; i++)
        first = book->marks[i].opens ? weft_min(first, book->marks[i].time) : first;
    return first;
}

static bool is_name(const char *name)
{
    json_t *text = json_string(name);
    const bool valid = text && *name && !strpbrk(name, "\n\r\t\033");
    json_decref(text);
    return valid;
}

region *regions_find_or_add(weft_simulation *simulation, const char *name)
{
    region *found = regions_find(&simulation->regions, name);
    if (found)
        return found;
    if (!is_name(name)) {
        model_fail(simulation, NULL, "a region's name must be a line of UTF-8, and not empty");
        return NULL;
    }
    found = model_alloc(simulation, sizeof *found);
    if (!found || !(found->name = model_copy(simulation, name)))
        return NULL;
    region **last = &simulation->regions.regions;
    while (*last)
        last = &(*last)->next;
    return *last = found;
}

static bool add_mark(weft_simulation *simulation, region_mark mark)
{
    region_book *book = &simulation->regions;
    pthread_mutex_lock(&simulation->lock);
    if (book->mark_count == book->mark_capacity) {
        const size_t capacity = 2 * book->mark_capacity + 16;
        region_mark *marks = reallocarray(book->marks, capacity, sizeof *marks);
        book->marks = marks ? marks : book->marks;
        book->mark_capacity = marks ? capacity : book->mark_capacity;
    }
    const bool fits = book->mark_count < book->mark_capacity;
    if (fits) {
        book->next_mark = book->mark_count ? weft_min(book->next_mark, mark.time) : mark.time;
        book->marks[book->mark_count++] = mark;
    }
    pthread_mutex_unlock(&simulation->lock);
    return fits || out_of_memory(simulation);
}

static bool is_before_run(weft_simulation *simulation, const char *call)
{
    return simulation->stage != STAGE_RUN || model_fail(simulation, NULL, "%s() must come before weft_run()", call);
}

bool weft_regions_add_function(weft_simulation *simulation, const char *symbol)
{
    region *added = is_open(simulation, __func__) ? regions_find_or_add(simulation, symbol) : NULL;
    if (added)
        added->is_function = true;
    return added != NULL;
}

bool weft_regions_add_span(weft_simulation *simulation, const char *name, weft_time from, weft_time to)
{
    if (from >= to)
        return model_fail(simulation, NULL, "the region \"%s\" must end after it starts", name);
    const region *added = is_before_run(simulation, __func__) ? regions_find_or_add(simulation, name) : NULL;
    return added && add_mark(simulation, (region_mark){from, added->name, true}) &&
           add_mark(simulation, (region_mark){weft_min(to, WEFT_NEVER), added->name, false});
}

bool weft_regions_end_run(weft_simulation *simulation, const char *name)
{
    return is_before_run(simulation, __func__) && (simulation->regions.ending = model_copy(simulation, name));
}

void weft_regions_delay(weft_simulation *simulation, weft_time delay)
{
    if (is_before_run(simulation, __func__))
        simulation->regions.delay = weft_min(delay, WEFT_NEVER - 1);
}

bool model_listen_to_intervals(weft_simulation *simulation, weft_time length, model_interval_listener *listener,
                               void *context)
{
    interval_listener *added = model_alloc(simulation, sizeof *added);
    if (!added)
        return false;
    *added = (interval_listener){simulation->regions.listeners, listener, context};
    simulation->regions.listeners = added;
    simulation->regions.interval_length = length;
    return true;
}

const char *weft_regions_function(const weft_instance *instance, size_t index)
{
    for (const region *each = instance->simulation->regions.regions; each; each = each->next)
        if (each->is_function && index-- == 0)
            return each->name;
    return NULL;
}

void weft_regions_expect(weft_instance *instance, const char *symbol)
{
    region_book *book = &instance->simulation->regions;
    region *named = symbol ? regions_find(book, symbol) : NULL;
    if (named)
        named->is_found = true;
    book->expects_marks = true;
    book->expects_any_name |= !symbol;
}

void weft_regions_mark(weft_instance *instance, const weft_process *process, const char *name, bool opens)
{
    const region_book *book = &instance->simulation->regions;
    if (!book->expects_marks || !is_name(name))
        weft_warn(instance, book->expects_marks ? "a mark is ignored: a region's name must be a line of UTF-8"
                                                : "a mark is ignored, since none was expected before the run");
    else if (!book->ignores_marks)
        add_mark(instance->simulation, (region_mark){weft_now(process) + 1 + book->delay, name, opens});
}

bool regions_check_functions(weft_simulation *simulation)
{
    for (const region *each = simulation->regions.regions; each; each = each->next)
        if (each->is_function && !each->is_found)
            return model_fail(simulation, NULL,
                              "no core's program has a function \"%s\" to make a region of; keep it from being "
                              "inlined or stripped, and if `nm` shows other names at its address, try those",
                              each->name);
    return true;
}

bool model_may_have_region(const weft_simulation *simulation, const char *name)
{
    return simulation->regions.expects_any_name || regions_find(&simulation->regions, name);
}

const model_tally *model_region(const weft_simulation *simulation, const char *name)
{
    const region *found = regions_find(&simulation->regions, name);
    return found && found->entries && simulation->has_results ? &found->sum : NULL;
}

bool regions_add_json(const weft_simulation *simulation, json_t *result)
{
    for (const region *each = simulation->regions.regions; each; each = each->next) {
        if (!each->entries)
            continue;
        if (!json_object_get(result, "regions"))
            json_object_set_new(result, "regions", json_object());
        json_t *own = json_pack("{so so so}", "entries", results_integer(each->entries), "start_ps",
                                results_integer(each->first_open), "end_ps", results_integer(each->last_close));
        if (json_object_set_new(json_object_get(result, "regions"), each->name, own) != 0 ||
            !tally_add_json(&each->sum, simulation, own))
            return false;
    }
    return true;
}
