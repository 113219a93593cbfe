/* A component's own keys: parameters, tables and ports. */
#include "platforms/loader/loader.h"

#include "engine/model/model.h"

#include <string.h>

/* A list that is being walked: the rows of a table, or the connections of a port. */
typedef struct listing {
    weft_instance *instance;
    const char *key;
    const weft_param *table;
    const weft_port *port;
    const node *item;
    repetition plan;
    uint32_t position;
} listing;

static bool set(loader *self, weft_instance *instance, const char *key, const node *key_node, const node *scalar)
{
    placed_text given;
    if (!loader_allocated(self, key) || !loader_text(self, scalar, key, &given))
        return false;
    const weft_param *param = model_find_param(instance->component, key);
    /* An unknown key is refused by weft_set(), even if its value is unset, and the key is to blame. */
    if (!param && strcmp(key, "clock") != 0)
        return weft_set(instance, key, "", &key_node->place);
    return !given.text || weft_set(instance, key, given.text, &given.place);
}

static bool connect_to(loader *self, weft_instance *instance, const char *port, const node *scalar)
{
    placed_text peer;
    if (!loader_allocated(self, port) || !loader_text(self, scalar, port, &peer))
        return false;
    return !peer.text || !*peer.text || weft_connect(instance, port, peer.text, &scalar->place);
}

static bool set_cell(loader *self, const listing *list, const char *column, const node *key_node, const node *scalar)
{
    const char *key = arena_format(&self->memory, "%s[%u].%s", list->key, list->position, column);
    const weft_param *known = list->table->columns;
    while (known->name && strcmp(known->name, column) != 0)
        known++;
    /* For an unknown column the key stands in for the value, so that weft_set() blames the key. */
    return set(self, list->instance, key, key_node, known->name ? scalar : key_node);
}

static bool add_row(loader *self, const listing *list)
{
    const node *row = list->item;
    const weft_param *column = list->table->columns;
    if (row->kind == NODE_SCALAR)
        return set_cell(self, list, column->name, row, row);
    bool ok = true;
    for (size_t at = 0; ok && at < row->count; at++) {
        const node_entry *cell = &row->entries[at];
        if (cell->key)
            ok = repeat_owns(&list->plan, cell->key->text) ||
                 set_cell(self, list, cell->key->text, cell->key, cell->value);
        else if (column[at].name)
            ok = set_cell(self, list, column[at].name, cell->value, cell->value);
        else
            ok = model_fail(self->simulation, &cell->value->place, "a row of \"%s\" has %zu values at most", list->key,
                            at);
    }
    return ok;
}

static bool add_connection(loader *self, const listing *list)
{
    static const char *const keys[] = {"to", "count", "index", "let", "when", NULL};
    const node *peer = list->item;
    if (peer->kind == NODE_MAP) {
        if (!loader_check_keys(self, peer, keys, "a connection"))
            return false;
        peer = node_find(peer, "to");
        if (!peer)
            return model_fail(self->simulation, &list->item->place, "name the other end with \"to\"");
    }
    const bool numbered = list->port->indexed && !strchr(list->key, '[');
    const char *port = numbered ? arena_format(&self->memory, "%s[%u]", list->key, list->position) : list->key;
    return connect_to(self, list->instance, port, peer);
}

static bool visit_item(loader *self, void *context, uint32_t index)
{
    (void)index;
    listing *list = context;
    if (self->measuring)
        return ++self->items <= LOADER_COUNT_LIMIT ||
               model_fail(self->simulation, &list->item->place,
                          "the platform's lists pass the limit of %d items in all; lower the counts",
                          LOADER_COUNT_LIMIT);
    const bool ok = list->table ? add_row(self, list) : add_connection(self, list);
    list->position++;
    return ok;
}

static bool walk_list(loader *self, listing *list, const node *items)
{
    bool ok = true;
    for (size_t at = 0; ok && at < items->count; at++) {
        list->item = items->entries[at].value;
        list->plan = repeat_of(list->item, list->table ? list->table->columns : NULL);
        ok = repeat_each(self, &list->plan, visit_item, list);
    }
    return ok;
}

bool property_apply(loader *self, weft_instance *instance, const weft_component *component, const node_entry *entry)
{
    const node *given = entry->value;
    if (self->measuring && given->kind != NODE_LIST)
        return true;
    placed_text key;
    if (!loader_text(self, entry->key, "a key", &key))
        return false;
    if (!key.text)
        return model_fail(self->simulation, &entry->key->place, "this key has no name");
    const weft_param *param = model_find_param(component, key.text);
    listing list = {.instance = instance, .key = key.text, .port = param ? NULL : model_find_port(component, key.text)};
    if (param && param->type == WEFT_PARAM_TABLE && strcmp(param->name, key.text) == 0) {
        list.table = param;
        return loader_expect(self, given, NODE_LIST, key.text) && walk_list(self, &list, given);
    }
    if (list.port)
        return given->kind == NODE_LIST ? walk_list(self, &list, given) : connect_to(self, instance, key.text, given);
    if (self->measuring)
        return true;
    /* The key of an unknown table is the mistake, rather than its being a list. */
    const bool known = param || strcmp(key.text, "clock") == 0;
    return set(self, instance, key.text, entry->key, known || given->kind == NODE_SCALAR ? given : entry->key);
}
