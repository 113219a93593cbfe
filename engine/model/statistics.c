/* Statistics after the run. Counters, maxima and series are complete when conclude_statistics() begins,
 * and everything that is reported derives from them. */
#include "engine/model/private.h"

void conclude_statistics(weft_simulation *simulation, weft_time end)
{
    for (weft_instance *instance = simulation->root; instance; instance = instance->next)
        if (instance->component->conclude)
            instance->component->conclude(instance->state, instance, end);
}

bool statistic_is_integer(const weft_statistic *statistic)
{
    return statistic && (statistic->type == WEFT_STATISTIC_COUNTER || statistic->type == WEFT_STATISTIC_MAXIMUM ||
                         statistic->type == WEFT_STATISTIC_INTEGER);
}

bool weft_result_integer(const weft_simulation *simulation, const char *path, const char *statistic, uint64_t *value)
{
    const weft_instance *instance = model_find_instance(simulation, path);
    const weft_statistic *found = instance ? model_find_statistic(instance->component, statistic) : NULL;
    if (!found || !statistic_is_integer(found) || !simulation->has_results)
        return false;
    *value = *(const uint64_t *)((const char *)instance->state + found->offset);
    return true;
}
