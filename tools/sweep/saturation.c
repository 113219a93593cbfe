/* The load at which a network stops keeping up. */
#include "tools/sweep/sweep.h"

#include <math.h>
#include <string.h>

static const double load_step = 0.05;
/* The search ends when the loads on either side are this close: as a share of the load, or outright. */
static const double tolerance = 0.01, finest_step = 0.0001;

bool saturation_applies(const sweep *self)
{
    return self->axis_count > 0 && strstr(self->axes[0].name, "load") && !isnan(self->curves->first->x) &&
           json_object_get(self->columns, "noc.saturated");
}

bool saturation_reached(const sweep *self, const sweep_point *point)
{
    return estimate_of(self, point, "noc.saturated").mean >= 0.5;
}

saturation saturation_of(const sweep *self, const sweep_curve *curve)
{
    saturation found = {0};
    for (const sweep_point *point = curve->first; point; point = point->next) {
        found.throughput = fmax(found.throughput, estimate_of(self, point, "noc.accepted").mean);
        if (saturation_reached(self, point) && (!found.saturated || point->x < found.saturated->x))
            found.saturated = point;
    }
    for (const sweep_point *point = curve->first; point; point = point->next)
        if (estimate_of(self, point, "noc.saturated").mean < 0.5 &&
            (!found.saturated || point->x < found.saturated->x) && (!found.stable || point->x > found.stable->x))
            found.stable = point;
    return found;
}

static bool add_load(sweep *self, sweep_curve *curve, double load)
{
    const char *values[SWEEP_AXIS_LIMIT];
    memcpy(values, curve->first->values, sizeof values);
    load = round(load * 1e5) / 1e5;
    values[0] = arena_format(&self->memory, "%g", load);
    sweep_point **link = &curve->first;
    /* A load that was tried and failed comes up again; adding nothing then ends the search. */
    for (const sweep_point *point = *link; point; point = point->next)
        if (fabs(point->x - load) < 1e-9)
            return true;
    while (*link && (*link)->x < load)
        link = &(*link)->next;
    return values[0] ? axes_insert_point(self, link, values) : complain("out of memory");
}

/* Two loads a round, whatever the number of jobs, so that the rows do not depend on the host. */
static bool refine_curve(sweep *self, sweep_curve *curve)
{
    const saturation found = saturation_of(self, curve);
    const double low = found.stable ? found.stable->x : 0;
    const double gap = found.saturated ? found.saturated->x - low : 3 * load_step;
    if (found.saturated ? gap <= fmax(tolerance * found.saturated->x, finest_step)
                        : !found.stable || !self->loads_chosen)
        return true;
    for (int third = 1; third <= 2; third++) {
        const double load = low + gap * third / 3;
        if ((found.saturated || load < 1 + 1e-9) && !add_load(self, curve, load))
            return false;
    }
    return true;
}

bool saturation_refine(sweep *self)
{
    if (!saturation_applies(self))
        return self->status != EXIT_OK ||
               complain("--saturation needs a platform whose results have noc.saturated, such as noc");
    for (size_t curve = 0; curve < self->curve_count; curve++)
        if (!refine_curve(self, &self->curves[curve]))
            return false;
    return true;
}
