/* The known components, and look-ups in their declarations. */
#include "engine/model/private.h"
#include "engine/model/suggest.h"

#include <string.h>
#include <strings.h>

const weft_component platform_component = {
    .name = "platform",
    .help = "The group that holds all instances",
    .state_size = sizeof(platform_state),
    .params = WEFT_PARAMS(
        WEFT_PARAM(TIME, platform_state, lookahead, "1000", "how far an initiator may run ahead", .least = 1)),
};

const weft_component group_component = {.name = "group", .help = "Holds other instances"};

const weft_component *model_component(const weft_simulation *simulation, size_t index)
{
    return index < simulation->components.count ? simulation->components.items[index] : NULL;
}

const weft_component *model_find_component(const weft_simulation *simulation, const char *name, const char *model)
{
    if (strcmp(name, group_component.name) == 0)
        return model ? NULL : &group_component;
    const weft_component *each;
    for (size_t at = 0; (each = model_component(simulation, at)); at++)
        if (*each->name == *name && strcmp(each->name, name) == 0 &&
            (!model || (each->model && strcasecmp(each->model, model) == 0)))
            return each;
    return NULL;
}

const weft_component *require_component(weft_simulation *simulation, const char *name, const char *model,
                                        const weft_place *place)
{
    const weft_component *each = model_find_component(simulation, name, model);
    if (each)
        return each;
    const bool known = model_find_component(simulation, name, NULL);
    suggestion hint = {.wrong = known ? model : name};
    for (size_t at = 0; (each = model_component(simulation, at)); at++)
        if (!known && each == model_find_component(simulation, each->name, NULL))
            suggest_offer(&hint, each->name);
        else if (known && each->model && strcmp(each->name, name) == 0)
            suggest_offer(&hint, each->model);
    char plugins[1024];
    if (known)
        model_fail(simulation, place, "%s has no model \"%s\"%s", name, model, suggest_text(&hint));
    else
        model_fail(simulation, place, "there is no component type \"%s\"%s (%s)", name, suggest_text(&hint),
                   plugins_hint(simulation, plugins, sizeof plugins));
    return NULL;
}

static const char *params_problem(const weft_param *params, size_t state_size, bool in_table)
{
    for (const weft_param *param = params; param && param->name; param++) {
        if (find_param(params, param->name) != param)
            return "declares a parameter twice";
        if (param->offset >= state_size)
            return "has a parameter outside its state; set state_size or row_size";
        if (param->type == WEFT_PARAM_CHOICE && !param->choices)
            return "has a choice without .choices";
        if (param->type != WEFT_PARAM_TABLE)
            continue;
        if (in_table || !param->columns)
            return "has a table without .columns, or one inside another";
        const char *problem = params_problem(param->columns, param->row_size, true);
        if (problem)
            return problem;
    }
    return NULL;
}

static const char *declaration_problem(const weft_simulation *simulation, const weft_component *component)
{
    if (model_find_component(simulation, component->name, component->model))
        return "is registered already; give it another name or model";
    if (find_param(component->params, "clock"))
        return "declares `clock`, which every instance has; use weft_period()";
    for (const weft_port *port = component->ports; port && port->name; port++) {
        if (port - component->ports == PORT_LIMIT)
            return "has more than 64 ports; use indexed ones";
        if (!port->protocol || port->offset >= component->state_size)
            return "has a port without a protocol or outside its state";
        if (model_find_port(component, port->name) != port || find_param(component->params, port->name))
            return "has a port named like another port or a parameter";
    }
    for (const weft_statistic *statistic = component->statistics; statistic && statistic->name; statistic++) {
        if (statistic->offset >= component->state_size || model_find_statistic(component, statistic->name) != statistic)
            return "declares a statistic twice or outside its state";
        if (statistic->weight && !statistic_is_integer(model_find_statistic(component, statistic->weight)))
            return "has a .weight that names none of its counters";
    }
    return params_problem(component->params, component->state_size, false);
}

bool weft_register(weft_simulation *simulation, const weft_component *const *components)
{
    if (!is_open(simulation, __func__))
        return false;
    for (; *components; components++) {
        if (!(*components)->name)
            return model_fail(simulation, NULL, "a component has no name");
        const char *problem = declaration_problem(simulation, *components);
        if (problem)
            return model_fail(simulation, NULL, "the component \"%s\" %s", (*components)->name, problem);
        if (!list_append(simulation, &simulation->components, (void *)*components))
            return false;
    }
    return true;
}

bool key_names(const char *key, const char *name)
{
    /* Every key of every instance comes here once for each name, and most differ at their first letter. */
    for (; *name; name++, key++)
        if (*key != *name)
            return false;
    return *key == '\0' || *key == '[';
}

const char *parse_index(const char *text, uint32_t *index)
{
    const size_t digits = *text == '[' ? strspn(text + 1, "0123456789") : 0;
    if (digits == 0 || digits > 9 || text[1 + digits] != ']')
        return NULL;
    *index = 0;
    for (size_t at = 1; at <= digits; at++)
        *index = *index * 10 + (uint32_t)(text[at] - '0');
    return text + digits + 2;
}

const weft_param *find_param(const weft_param *params, const char *key)
{
    for (; params && params->name; params++)
        if (key_names(key, params->name))
            return params;
    return NULL;
}

const weft_param *model_find_param(const weft_component *component, const char *key)
{
    return find_param(component->params, key);
}

const weft_port *model_find_port(const weft_component *component, const char *key)
{
    for (const weft_port *port = component->ports; port && port->name; port++)
        if (key_names(key, port->name))
            return port;
    return NULL;
}

const weft_statistic *model_find_statistic(const weft_component *component, const char *name)
{
    for (const weft_statistic *statistic = component->statistics; statistic && statistic->name; statistic++)
        if (strcmp(statistic->name, name) == 0)
            return statistic;
    return NULL;
}

bool fail_unknown_key(weft_instance *instance, const char *key, const weft_place *place)
{
    const weft_component *component = instance->component;
    suggestion hint = {.wrong = key};
    for (const weft_param *param = component->params; param && param->name; param++)
        suggest_offer(&hint, param->name);
    for (const weft_port *port = component->ports; port && port->name; port++)
        suggest_offer(&hint, port->name);
    suggest_offer(&hint, "clock");
    return model_fail(instance->simulation, place, "%s has no parameter %s\"%s\"%s", component->name,
                      component->ports ? "or port " : "", key, suggest_text(&hint));
}

const char *model_param_type_name(weft_param_type type)
{
    static const char *const names[] = {
        [WEFT_PARAM_COUNT] = "count",   [WEFT_PARAM_BYTES] = "bytes", [WEFT_PARAM_ADDRESS] = "address",
        [WEFT_PARAM_CYCLES] = "cycles", [WEFT_PARAM_TIME] = "time",   [WEFT_PARAM_PERIOD] = "clock",
        [WEFT_PARAM_REAL] = "real",     [WEFT_PARAM_FLAG] = "flag",   [WEFT_PARAM_CHOICE] = "choice",
        [WEFT_PARAM_TEXT] = "text",     [WEFT_PARAM_FILE] = "file",   [WEFT_PARAM_TABLE] = "table",
    };
    return names[type];
}
