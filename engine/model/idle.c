/* Settings that are accepted and do nothing. Each gets one warning, however many instances share the line that gave it.
 */
#include "engine/model/private.h"

#include <stdio.h>
#include <string.h>

/* Whether the setting is of the first `length` bytes of `key`, or of a cell of that table. */
static bool sets(const model_setting *setting, const char *key, size_t length)
{
    return strncmp(setting->key, key, length) == 0 && (setting->key[length] == '\0' || setting->key[length] == '[');
}

static const model_setting *last_of(const weft_instance *instance, const char *key, size_t length)
{
    const model_setting *last = NULL;
    for (const model_setting *each = instance->settings; each; each = each->next)
        if (sets(each, key, length))
            last = each;
    return last;
}

bool weft_is_set(const weft_instance *instance, const char *key)
{
    return last_of(instance, key, strlen(key)) != NULL;
}

/* A shipped platform passes on all its params, and a number that repeats the default asks for nothing. */
static bool is_a_wish(const weft_simulation *simulation, const model_setting *given)
{
    const weft_param *param = given->param;
    if (given->place.file && simulation->shipped && strcmp(given->place.file, simulation->shipped) == 0)
        return false;
    return !param || !param->fallback || param->type == WEFT_PARAM_CHOICE || strcmp(param->fallback, given->value) != 0;
}

static void warn_once(weft_instance *instance, const model_setting *given, int length, const char *when)
{
    weft_simulation *simulation = instance->simulation;
    const weft_place *place = &given->place;
    char name[MESSAGE_SIZE];
    const int size = snprintf(name, sizeof name, "%.1000s:%u:%u %.*s", place->file ? place->file : instance->path,
                              place->line, place->column, length, given->key);
    if (map_find(&simulation->idle_settings, name, (size_t)size))
        return;
    char *kept = model_copy(simulation, name);
    if (kept && !map_add(&simulation->idle_settings, kept, (size_t)size, kept))
        out_of_memory(simulation);
    warn_at(instance, place, "%.*s has no effect %s", length, given->key, when);
}

void model_set_shipped(weft_simulation *simulation, const char *name)
{
    simulation->shipped = name;
}

void weft_ignore(weft_instance *instance, const char *keys, const char *when)
{
    for (size_t length; *keys; keys += length + (keys[length] == ' ')) {
        length = strcspn(keys, " ");
        const model_setting *given = last_of(instance, keys, length);
        if (given && is_a_wish(instance->simulation, given))
            warn_once(instance, given, (int)length, when);
    }
}

/* A time may be written in cycles. */
static bool sets_a_time(const weft_instance *instance)
{
    for (const model_setting *each = instance->settings; each; each = each->next)
        if (each->param && (each->param->type == WEFT_PARAM_TIME || each->param->type == WEFT_PARAM_CYCLES))
            return true;
    return false;
}

/* One that has a process may ask for its period later, and so has to speak for itself. */
void warn_of_idle_clocks(weft_simulation *simulation)
{
    for (weft_instance *instance = simulation->root; instance; instance = instance->next)
        if (!model_is_group(instance) && !instance->counts_cycles && instance->process_count == 0 &&
            !sets_a_time(instance))
            weft_ignore(instance, "clock", "here, since this component counts no cycles");
}
