#include "tools/command/family.h"

#include <math.h>
#include <string.h>

const char *family_name(const char *path, char name[FAMILY_NAME_SIZE])
{
    size_t length = 0;
    while (*path && length + 3 < FAMILY_NAME_SIZE) {
        if ((name[length++] = *path++) != '[')
            continue;
        name[length++] = '*';
        path += strcspn(path, "]");
    }
    name[length] = '\0';
    return name;
}

json_t *family_list(weft_simulation *simulation)
{
    json_t *families = json_object();
    for (const weft_instance *instance = weft_root(simulation); instance; instance = instance->next) {
        char name[FAMILY_NAME_SIZE];
        if (model_is_group(instance))
            continue;
        if (!json_object_get(families, family_name(instance->path, name)))
            json_object_set_new(families, name, json_array());
        if (json_array_append_new(json_object_get(families, name), json_string(instance->path)) != 0) {
            json_decref(families);
            return NULL;
        }
    }
    return families;
}

const weft_instance *family_member(const weft_simulation *simulation, const json_t *members, size_t index)
{
    return model_find_instance(simulation, json_string_value(json_array_get(members, index)));
}

static double value_of(const weft_instance *instance, const weft_statistic *statistic)
{
    const void *field = (const char *)instance->state + statistic->offset;
    return statistic->type == WEFT_STATISTIC_REAL   ? *(const double *)field
           : statistic->type == WEFT_STATISTIC_FLAG ? *(const bool *)field
                                                    : (double)*(const uint64_t *)field;
}

void family_figure_add(family_figure *self, const weft_instance *instance, const char *name)
{
    const weft_statistic *statistic = model_find_statistic(instance->component, name);
    if (!statistic || statistic->hidden || statistic->type == WEFT_STATISTIC_SERIES)
        return;
    self->statistic = statistic;
    const double value = value_of(instance, statistic);
    const double weight =
        statistic->weight ? value_of(instance, model_find_statistic(instance->component, statistic->weight)) : 1;
    if (!isfinite(value))
        return;
    self->least = self->count ? fmin(self->least, value) : value;
    self->most = self->count ? fmax(self->most, value) : value;
    self->count++;
    self->sum += value;
    self->weighted += value * weight;
    self->weight += weight;
}

double family_figure_value(const family_figure *self)
{
    if (self->count == 0)
        return NAN;
    if (self->statistic->type == WEFT_STATISTIC_COUNTER)
        return self->sum;
    const char *suffix = strrchr(self->statistic->name, '_');
    if (self->count == 1 || self->statistic->type == WEFT_STATISTIC_MAXIMUM || (suffix && strcmp(suffix, "_max") == 0))
        return self->most;
    return self->weight > 0 ? self->weighted / self->weight : self->sum / (double)self->count;
}

bool family_is_share(const char *name)
{
    return strstr(name, "_rate") || strstr(name, "utilisation");
}
