/* Refuses a --metric that no run can have, before the runs. */
#include "tools/sweep/sweep.h"

#include "engine/model/model.h"
#include "platforms/loader/path.h"
#include "tools/command/regions.h"
#include "tools/command/session.h"

#include <string.h>

/* Of `result` and `host`, the numbers that no component declares. */
static const char *const general[] = {"time_ps",        "exit_code",   "host.workers",       "host.ranks",
                                      "host.processes", "host.wall_s", "host.null_messages", "host.packets",
                                      "host.rounds",    NULL};

static bool gives(const weft_instance *instance, const char *metric)
{
    const char *name = path_match(metric, instance->path);
    for (const weft_statistic *each = instance->component->statistics; each && each->name; each++)
        if ((each->total && strcmp(each->total, metric) == 0) ||
            (name && strcmp(each->name, name) == 0 && !each->hidden && each->type != WEFT_STATISTIC_SERIES))
            return true;
    return false;
}

static bool platform_gives(weft_simulation *simulation, const char *metric)
{
    for (const char *const *name = general; *name; name++)
        if (strcmp(*name, metric) == 0)
            return true;
    for (const weft_instance *instance = weft_root(simulation); instance; instance = instance->next)
        if (gives(instance, metric))
            return true;
    return false;
}

/* Which regions there may be is known only once the programs are loaded. */
static bool regions_give(const sweep *self, weft_simulation *simulation, const char *metric)
{
    return strncmp(metric, "regions.", strlen("regions.")) == 0 &&
           session_build(simulation, self->given, &(weft_run_options){0}) &&
           regions_may_have_metric(simulation, metric);
}

void metrics_note(sweep *self, weft_simulation *simulation)
{
    size_t cursor = 0;
    for (const char *metric = NULL; (metric = argument_next(self->given, "metric", &cursor));)
        if (!json_object_get(self->possible_metrics, metric) &&
            (platform_gives(simulation, metric) || regions_give(self, simulation, metric)))
            json_object_set_new(self->possible_metrics, metric, json_true());
}

bool metrics_check(const sweep *self)
{
    size_t cursor = 0;
    for (const char *metric = NULL; (metric = argument_next(self->given, "metric", &cursor));)
        if (!json_object_get(self->possible_metrics, metric))
            return complain("no run has the metric \"%s\"; name a result such as time_ps or noc.accepted, or a "
                            "component's path and one of its numbers, such as cpu.cpi; `weft describe TYPE` lists them",
                            metric);
    return true;
}
