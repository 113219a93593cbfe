#include "engine/ports/fabric/listing.h"
#include "tools/command/family.h"
#include "tools/report/parts.h"

#include <inttypes.h>

enum { RANGES_KEPT = 256 };

/* The first member's; the others may differ in a base or a number. Tables are left out. */
static json_t *settings_of(const weft_instance *instance)
{
    json_t *settings = json_object();
    for (const model_setting *each = instance->settings; each; each = each->next)
        if (each->param && each->param->type != WEFT_PARAM_TABLE && *each->value)
            json_object_set_new(settings, each->key, results_text(each->value));
    return settings;
}

static json_t *help_of(const weft_component *component)
{
    json_t *help = json_object();
    for (const weft_statistic *each = component->statistics; each && each->name; each++)
        if (!each->hidden && each->help)
            json_object_set_new(help, each->name, results_text(each->help));
    return help;
}

static json_t *describe_family(const weft_simulation *simulation, const char *name, json_t *members)
{
    const weft_instance *first = family_member(simulation, members, 0);
    json_t *periods = json_array();
    for (size_t at = 0; at < json_array_size(members); at++)
        json_array_append_new(periods, json_integer((json_int_t)family_member(simulation, members, at)->period));
    return json_pack("{ss so ss? sO so so so}", "name", name, "type", results_text(first->component->name), "model",
                     first->component->model, "members", members, "periods", periods, "settings", settings_of(first),
                     "help", help_of(first->component));
}

static json_t *families_of(weft_simulation *simulation)
{
    json_t *families = family_list(simulation), *described = families ? json_array() : NULL, *members = NULL;
    const char *name = NULL;
    json_object_foreach (families, name, members)
        json_array_append_new(described, describe_family(simulation, name, members));
    json_decref(families);
    return described;
}

/* From family to family, each once. An arrow follows the requests, or the signal. */
static json_t *connections_of(const weft_simulation *simulation)
{
    json_t *connections = json_object();
    for (const model_connection *each = model_connections(simulation); each; each = each->next) {
        const weft_protocol *protocol = each->client.port->protocol;
        const bool from_server = protocol == &weft_target_protocol || protocol == &weft_irq_protocol;
        char from[FAMILY_NAME_SIZE], to[FAMILY_NAME_SIZE], key[3 * FAMILY_NAME_SIZE];
        family_name((from_server ? each->server : each->client).instance->path, from);
        family_name((from_server ? each->client : each->server).instance->path, to);
        snprintf(key, sizeof key, "%s %s %s", from, to, protocol->name);
        if (!json_object_get(connections, key))
            json_object_set_new(connections, key,
                                json_pack("{ss ss ss}", "from", from, "to", to, "protocol", protocol->name));
    }
    return connections;
}

typedef struct {
    json_t *ranges, *firsts; /* the one interconnect of each family whose map is kept */
} map_builder;

static void add_range(void *context, const fabric_entry *entry)
{
    const map_builder *self = context;
    char family[FAMILY_NAME_SIZE];
    const json_int_t number = entry->interconnect->number;
    if (!json_object_get(self->firsts, family_name(entry->interconnect->path, family)))
        json_object_set_new(self->firsts, family, json_integer(number));
    if (json_integer_value(json_object_get(self->firsts, family)) != number ||
        json_array_size(self->ranges) == RANGES_KEPT)
        return;
    /* As text, since a script's numbers have 53 bits. */
    const weft_region *region = &entry->region;
    json_t *range = region->size
                        ? json_sprintf("0x%08" PRIx64 "-0x%08" PRIx64, region->base, region->base + region->size - 1)
                        : json_string("every other address");
    json_array_append_new(self->ranges,
                          json_pack("{ss so sf ss}", "interconnect", entry->interconnect->path, "range", range, "size",
                                    (double)region->size, "target", region->instance->path));
}

json_t *report_outline(weft_simulation *simulation)
{
    map_builder map = {json_array(), json_object()};
    fabric_list(simulation, add_range, &map);
    json_decref(map.firsts);
    return json_pack("{sI so so so}", "period", (json_int_t)weft_root(simulation)->period, "families",
                     families_of(simulation), "connections", connections_of(simulation), "ranges", map.ranges);
}
