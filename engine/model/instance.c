/* The tree of instances. */
#include "engine/model/private.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

static weft_instance *create(weft_simulation *simulation, const weft_component *component, const char *path,
                             const weft_place *place)
{
    weft_instance *instance = model_alloc(simulation, sizeof *instance);
    if (!instance || !copy_place(simulation, place, &instance->place))
        return NULL;
    instance->simulation = simulation;
    instance->component = component;
    instance->number = (uint32_t)simulation->instances.count;
    instance->path = model_copy(simulation, path);
    if (!instance->path)
        return NULL;
    const char *dot = strrchr(instance->path, '.');
    instance->name = dot ? dot + 1 : instance->path;
    if (!map_add(&simulation->instances, instance->path, strlen(path), instance)) {
        out_of_memory(simulation);
        return NULL;
    }
    *(simulation->root ? &simulation->last_instance->next : &simulation->root) = instance;
    simulation->last_instance = instance;
    return instance;
}

bool create_root(weft_simulation *simulation)
{
    return create(simulation, &platform_component, "", NULL);
}

bool path_within(const weft_instance *scope, const char *name, size_t length, char path[MODEL_PATH_LIMIT + 1])
{
    char *end = stpcpy(path, scope->path);
    if ((size_t)(end - path) + (scope->parent != NULL) + length > MODEL_PATH_LIMIT)
        return false;
    if (scope->parent)
        *end++ = '.';
    *(char *)mempcpy(end, name, length) = '\0';
    return true;
}

static bool is_name(const char *name)
{
    const char *next = name;
    while (isalnum((unsigned char)*next) || *next == '_' || *next == '-' || (unsigned char)*next >= 0x80)
        next++;
    if (next == name)
        return false;
    for (uint32_t index; next && *next;)
        next = parse_index(next, &index);
    return next != NULL;
}

static bool claim_path(weft_instance *parent, const char *name, char *path, const weft_place *place)
{
    weft_simulation *simulation = parent->simulation;
    if (!model_is_group(parent))
        return model_fail(simulation, place, "\"%s\" is not a group, so it cannot hold \"%s\"", parent->path, name);
    if (!is_name(name))
        return model_fail(simulation, place, "\"%s\" cannot be a name; use letters, digits, _ and -", name);
    if (!path_within(parent, name, strlen(name), path))
        return model_fail(simulation, place, "the path of \"%.40s\" is longer than %d bytes; use shorter names", name,
                          MODEL_PATH_LIMIT);
    if (simulation->instances.count > MODEL_INSTANCE_LIMIT)
        return model_fail(simulation, place, "a platform may have at most %d components", MODEL_INSTANCE_LIMIT);
    const weft_instance *twin = model_find_instance(simulation, path);
    if (twin && twin->place.line)
        return model_fail(simulation, place, "\"%s\" exists already (line %u); rename one", path, twin->place.line);
    return !twin || model_fail(simulation, place, "\"%s\" exists already; rename one", path);
}

weft_instance *weft_add(weft_instance *parent, const char *name, const char *type, const char *model,
                        const weft_place *place)
{
    if (!parent || !is_open(parent->simulation, __func__))
        return NULL;
    char path[MODEL_PATH_LIMIT + 1];
    if (!claim_path(parent, name, path, place))
        return NULL;
    const weft_component *component = require_component(parent->simulation, type, model, place);
    weft_instance *instance = component ? create(parent->simulation, component, path, place) : NULL;
    if (!instance)
        return NULL;
    instance->parent = parent;
    *(parent->last_child ? &parent->last_child->sibling : &parent->first_child) = instance;
    parent->last_child = instance;
    return instance;
}

weft_instance *weft_root(weft_simulation *simulation)
{
    return simulation->root;
}

weft_instance *model_find_instance(const weft_simulation *simulation, const char *path)
{
    return map_find(&simulation->instances, path, strlen(path));
}

bool model_is_group(const weft_instance *instance)
{
    return instance->component == &group_component || instance->component == &platform_component;
}

static const weft_place *setting_place(const weft_instance *instance, const char *key)
{
    const model_setting *exact = NULL, *cell = NULL;
    const size_t length = strlen(key);
    for (const model_setting *setting = instance->settings; setting; setting = setting->next) {
        if (strncmp(setting->key, key, length) != 0)
            continue;
        if (setting->key[length] == '\0')
            exact = setting;
        else if (!cell && strchr("[.", setting->key[length]))
            cell = setting;
    }
    return exact ? &exact->place : cell ? &cell->place : NULL;
}

static const weft_place *connection_place(const weft_instance *instance, const weft_port *port)
{
    const model_connection *now = instance->simulation->connecting;
    if (now && ((now->client.instance == instance && now->client.port == port) ||
                (now->server.instance == instance && now->server.port == port)))
        return &now->place;
    for (const model_connection *each = instance->simulation->connections; each; each = each->next)
        if (each->instance == instance && key_names(each->port, port->name))
            return &each->place;
    return NULL;
}

weft_place weft_place_of(const weft_instance *instance, const char *key)
{
    const weft_port *port = key ? model_find_port(instance->component, key) : NULL;
    const weft_place *place = port ? connection_place(instance, port) : key ? setting_place(instance, key) : NULL;
    return place && place->file ? *place : instance->place;
}

const char *weft_path(const weft_instance *instance)
{
    return instance->path;
}

weft_time weft_period(const weft_instance *instance)
{
    if (instance->simulation->stage == STAGE_BUILDING)
        ((weft_instance *)instance)->counts_cycles = true;
    return instance->period;
}

weft_time weft_lookahead(const weft_instance *instance)
{
    const platform_state *platform = instance->simulation->root->state;
    return platform->lookahead;
}

weft_random weft_random_stream(const weft_instance *instance, uint64_t number)
{
    /* Drawn from a stream, so that the seed, the path and the number cannot cancel each other out. */
    weft_random random = {instance->simulation->seed};
    random.state = map_hash(weft_random_next(&random), instance->path, strlen(instance->path));
    random.state = weft_hash(weft_random_next(&random), number);
    return (weft_random){weft_random_next(&random)};
}

weft_instance *weft_parent(const weft_instance *instance)
{
    return instance->parent;
}

weft_instance *weft_next_instance(const weft_instance *instance)
{
    return instance->next;
}

uint32_t weft_instance_number(const weft_instance *instance)
{
    return instance->number;
}

const weft_component *weft_component_of(const weft_instance *instance)
{
    return instance->component;
}

void *weft_state_of(const weft_instance *instance)
{
    return instance->state;
}

weft_process *weft_process_add(weft_instance *instance, const char *name, const weft_behaviour *behaviour, void *state)
{
    if (!instance)
        return NULL;
    if (instance->simulation->stage != STAGE_BUILDING) {
        weft_fail(instance, NULL, "processes can be added only while the platform is built");
        return NULL;
    }
    char full_name[2 * MODEL_PATH_LIMIT];
    snprintf(full_name, sizeof full_name, "%s%s%s", instance->path, name ? "." : "", name ? name : "");
    instance->process_count++;
    instance->last_process = kernel_add_process(instance->simulation->kernel, full_name, instance, behaviour, state);
    return instance->last_process;
}

weft_process *weft_only_process(const weft_instance *instance)
{
    return instance->process_count == 1 ? instance->last_process : NULL;
}
