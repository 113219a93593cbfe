/* The summary's table of what requests queue for: crossbars' targets, buses, and whatever queues inside itself. */
#include "tools/command/summary.h"

#include "engine/model/model.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { SHOWN = 8, NAME_WIDTH = 28 };

typedef struct queue {
    const char *name;
    double requests, wait_cycles, utilisation;
} queue;

typedef struct ranking {
    queue busiest[SHOWN + 1];
    size_t count;
} ranking;

static void rank(ranking *self, queue next)
{
    if (next.requests == 0)
        return;
    size_t at = weft_min(self->count++, SHOWN);
    for (; at > 0 && self->busiest[at - 1].utilisation < next.utilisation; at--)
        self->busiest[at] = self->busiest[at - 1];
    self->busiest[at] = next;
}

static double number_at(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

/* With no requests unless the component reports a queue of its own. */
static queue own_queue(const json_t *components, const char *path)
{
    const json_t *values = json_object_get(components, path);
    if (!json_object_get(values, "utilisation") || json_object_get(values, "target_requests"))
        return (queue){0};
    return (queue){path,
                   number_at(values, "requests") + number_at(values, "accesses") + number_at(values, "transactions"),
                   json_object_get(values, "wait_cycles") ? number_at(values, "wait_cycles") : (double)NAN,
                   number_at(values, "utilisation")};
}

static void rank_targets(ranking *self, const json_t *components, const weft_instance *crossbar)
{
    const json_t *values = json_object_get(components, crossbar->path);
    const double cycles = (double)weft_end_time(crossbar->simulation) / (double)crossbar->period;
    const char *target = NULL;
    const json_t *requests = NULL;
    json_object_foreach (json_object_get(values, "target_requests"), target, requests)
        if (own_queue(components, target).requests == 0)
            rank(self, (queue){target, json_number_value(requests),
                               number_at(json_object_get(values, "target_wait_cycles"), target),
                               fmin(number_at(json_object_get(values, "target_busy_cycles"), target) / cycles, 1)});
}

void summary_print_queues(weft_simulation *simulation, const json_t *components)
{
    ranking all = {0};
    for (const weft_instance *instance = weft_root(simulation); instance; instance = instance->next) {
        rank(&all, own_queue(components, instance->path));
        rank_targets(&all, components, instance);
    }
    if (all.count == 0)
        return;
    char title[64] = "target";
    if (all.count > SHOWN)
        snprintf(title, sizeof title, "busiest of %zu targets", all.count);
    fprintf(stderr, "%-*s %12s %12s %20s\n", NAME_WIDTH + 2, title, "requests", "utilisation", "mean wait (cycles)");
    for (const queue *each = all.busiest; each < all.busiest + weft_min(all.count, SHOWN); each++) {
        const bool fits = strlen(each->name) <= NAME_WIDTH;
        if (!fits)
            fprintf(stderr, "  %s\n", each->name);
        char wait[32] = "-";
        if (!isnan(each->wait_cycles))
            snprintf(wait, sizeof wait, "%.2f", each->wait_cycles / each->requests);
        fprintf(stderr, "  %-*s %12.0f %11.1f%% %20s\n", NAME_WIDTH, fits ? each->name : "", each->requests,
                100 * each->utilisation, wait);
    }
}
