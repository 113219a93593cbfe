/* The run is cut wherever a region opens or closes, and between intervals. What lies between two cuts is the difference
 * of the run's tallies there, so parts that tile a run add up to its totals. */
#include "engine/kernel/ranks/ranks.h"
#include "engine/model/preview.h"
#include "engine/model/private.h"

#include <stdlib.h>
#include <string.h>

/* All that came before a checkpoint is one interval. */
static weft_time interval_end(const weft_simulation *simulation)
{
    const region_book *book = &simulation->regions;
    if (!book->listeners)
        return WEFT_NEVER;
    if (book->interval_start < simulation->forward.origin)
        return simulation->forward.origin;
    return (book->interval_start / book->interval_length + 1) * book->interval_length;
}

static weft_time next_cut(void *context)
{
    weft_simulation *simulation = context;
    const region_book *book = &simulation->regions;
    pthread_mutex_lock(&simulation->lock);
    const weft_time mark = book->mark_count ? book->next_mark : WEFT_NEVER;
    pthread_mutex_unlock(&simulation->lock);
    const forward_book *forward = &simulation->forward;
    return weft_max(weft_min(weft_min(mark, interval_end(simulation)), forward->due), forward->origin);
}

/* The latest first. Marks of one time come from any worker, so they are taken by kind and name. */
static int compare_marks(const void *left, const void *right)
{
    const region_mark *a = left, *b = right;
    if (a->time != b->time)
        return a->time < b->time ? 1 : -1;
    return a->opens != b->opens ? a->opens - b->opens : strcmp(b->name, a->name);
}

static bool apply_mark(weft_simulation *simulation, const region_mark *mark)
{
    region *own = regions_find_or_add(simulation, mark->name);
    if (!own)
        return false;
    if (!mark->opens && own->depth == 0)
        weft_warn(simulation->root, "the region \"%s\" was closed while it was not open", own->name);
    else if (!mark->opens)
        own->depth--;
    else if (own->depth++ == 0 && own->entries++ == 0) {
        own->first_open = own->last_close = weft_max(mark->time, simulation->forward.origin);
        own->opened = tally_create(simulation, simulation->regions.present.plan);
        own->earlier = tally_create(simulation, simulation->regions.present.plan);
        own->sum = tally_create(simulation, simulation->regions.present.plan);
    }
    return !simulation->failed;
}

static bool apply_marks(weft_simulation *simulation, weft_time time)
{
    region_book *book = &simulation->regions;
    if (book->mark_count == 0 || book->next_mark > time)
        return true;
    qsort(book->marks, book->mark_count, sizeof *book->marks, compare_marks);
    for (; book->mark_count && (book->next_mark = book->marks[book->mark_count - 1].time) <= time; book->mark_count--)
        if (!apply_mark(simulation, &book->marks[book->mark_count - 1]))
            return false;
    return true;
}

static void close_region(const region_book *book, region *own, weft_time time)
{
    memcpy(own->earlier.cells, own->sum.cells, tally_bytes(own->sum.plan));
    tally_add_between(&own->sum, &own->opened, &book->present);
    own->is_open = false;
    own->last_close = time;
}

static bool end_interval(weft_simulation *simulation, weft_time time)
{
    region_book *book = &simulation->regions;
    const size_t size = tally_bytes(book->present.plan);
    memset(book->interval.cells, 0, size);
    tally_add_between(&book->interval, &book->interval_opened, &book->present);
    memcpy(book->interval_opened.cells, book->present.cells, size);
    for (const interval_listener *each = book->listeners; each; each = each->next)
        if (!each->hear(each->context, book->interval_start, &book->interval))
            return model_fail(simulation, NULL, "the timeline could not be written");
    book->interval_start = time;
    return true;
}

static bool measure(weft_simulation *simulation, weft_time time)
{
    region_book *book = &simulation->regions;
    if (!apply_marks(simulation, time))
        return false;
    const bool between_intervals = time == interval_end(simulation);
    bool is_edge = between_intervals;
    for (const region *each = book->regions; each; each = each->next)
        is_edge |= each->is_open != (each->depth > 0);
    if (is_edge && time > 0 && !preview_take(simulation, time, &book->present))
        return false;
    for (region *each = book->regions; each; each = each->next) {
        if (each->depth && !each->is_open) {
            memcpy(each->opened.cells, book->present.cells, tally_bytes(book->present.plan));
            each->is_open = simulation->forward.has_opened = true;
        } else if (!each->depth && each->is_open) {
            close_region(book, each, time);
        }
        if (book->ending && each->entries && !each->depth && strcmp(each->name, book->ending) == 0)
            kernel_stop_at_cut(simulation->kernel, time);
    }
    return !between_intervals || end_interval(simulation, time);
}

static bool cut(void *context, weft_time time)
{
    weft_simulation *simulation = context;
    const forward_book *forward = &simulation->forward;
    const bool measures = simulation->regions.present.cells && !forward->rehearsal && forward->phase != FORWARD_OVER;
    return (!measures || measure(simulation, time)) && pace_cut(simulation, time);
}

static bool keep_to_one_rank(weft_simulation *simulation)
{
    region_book *book = &simulation->regions;
    if (ranks_agree(kernel_ranks(simulation->kernel), book->regions || book->listeners || book->ending, RANKS_MOST))
        return model_fail(simulation, NULL,
                          "regions and timelines need the whole platform in one process; run without mpirun");
    if (book->expects_marks)
        weft_warn(simulation->root,
                  "the program marks regions, which are not measured across ranks; run without mpirun");
    book->ignores_marks = true;
    return true;
}

bool cuts_prepare(weft_simulation *simulation, kernel_settings *settings)
{
    region_book *book = &simulation->regions;
    if (kernel_ranks(simulation->kernel)->count > 1)
        return keep_to_one_rank(simulation);
    if (book->ending && !model_may_have_region(simulation, book->ending))
        return model_fail(simulation, NULL, "the run cannot end with \"%s\", since no region has that name",
                          book->ending);
    const bool measures = !simulation->forward.served && (book->regions || book->listeners || book->expects_marks);
    settings->cuts.next = measures || pace_may_change(simulation) ? next_cut : NULL;
    settings->cuts.take = cut;
    book->ignores_marks = !measures;
    if (!measures)
        return true;
    const tally_plan *plan = tally_plan_create(simulation);
    if (!plan)
        return false;
    book->present = tally_create(simulation, plan);
    book->interval_opened = tally_create(simulation, plan);
    book->interval = tally_create(simulation, plan);
    settings->cuts.notice = book->expects_marks ? book->delay + 1 : 0;
    /* With no notice, workers would have to meet at every event. */
    if (settings->cuts.notice == 1 && !settings->options.chaos)
        settings->options.workers = 1;
    /* What opens at 0 needs no cut, and so is there even if nothing happens. */
    return !simulation->failed && (simulation->forward.origin || measure(simulation, 0));
}

/* A run that drains ends at its last event, but idle wake-ups may have led to later cuts. Those do not count. */
static void end_region(const region_book *book, region *own, weft_time end)
{
    const bool closed_late = own->entries && !own->is_open && own->last_close > end;
    if (closed_late)
        memcpy(own->sum.cells, own->earlier.cells, tally_bytes(own->sum.plan));
    if (!own->is_open && !closed_late)
        return;
    if (own->opened.cells->count <= end) {
        close_region(book, own, end);
        return;
    }
    own->entries--;
    own->last_close = end;
}

void cuts_conclude(weft_simulation *simulation, weft_time end)
{
    region_book *book = &simulation->regions;
    if (!book->present.cells) {
        conclude_statistics(simulation, end);
        return;
    }
    tally_conclude(&book->present, simulation, end);
    for (region *each = book->regions; each; each = each->next) {
        end_region(book, each, end);
        if (!each->entries && !simulation->forward.saves)
            weft_warn(simulation->root, "the region \"%s\" was never open", each->name);
    }
    if (book->ending && !simulation->forward.saves && !regions_find(book, book->ending))
        weft_warn(simulation->root, "the region \"%s\", which was to end the run, was never open", book->ending);
    if (book->listeners)
        end_interval(simulation, end);
}
