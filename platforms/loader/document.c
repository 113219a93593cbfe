#include "platforms/loader/document.h"

#include "engine/model/model.h"
#include "platforms/loader/syntax.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

typedef struct reader {
    weft_simulation *simulation;
    arena *memory;
    const char *file, *text;
    yaml_parser_t parser;
    yaml_event_t event;
    void *anchors; /* a tree of node_entry */
    uint64_t nodes, aliased_bytes;
} reader;

typedef struct entry_list {
    node_entry *entries;
    size_t count, capacity;
} entry_list;

const node *node_find(const node *map, const char *key)
{
    for (size_t at = 0; map->kind == NODE_MAP && at < map->count; at++)
        if (strcmp(map->entries[at].key->text, key) == 0)
            return map->entries[at].value;
    return NULL;
}

const char *node_kind_name(const node *self)
{
    return self->kind == NODE_MAP ? "a mapping" : self->kind == NODE_LIST ? "a list" : "a single value";
}

static weft_place event_place(const reader *self)
{
    return syntax_place(self->file, self->event.start_mark);
}

static bool out_of_memory(const reader *self)
{
    return model_fail(self->simulation, NULL, "out of memory while reading %s", self->file);
}

static bool advance(reader *self)
{
    yaml_event_delete(&self->event);
    return yaml_parser_parse(&self->parser, &self->event) ||
           syntax_fail(self->simulation, self->file, self->text, &self->parser);
}

static int compare_keys(const void *left, const void *right)
{
    return strcmp(((const node_entry *)left)->key->text, ((const node_entry *)right)->key->text);
}

/* The trees' entries belong to others. */
static void keep(void *entry)
{
    (void)entry;
}

static bool append(const reader *self, entry_list *list, node_entry entry)
{
    if (list->count == list->capacity) {
        const size_t capacity = list->capacity * 2 + 8;
        node_entry *grown = realloc(list->entries, capacity * sizeof *grown);
        if (!grown)
            return out_of_memory(self);
        list->entries = grown;
        list->capacity = capacity;
    }
    list->entries[list->count++] = entry;
    return true;
}

static bool is_merge(const node_entry *entry)
{
    return strcmp(entry->key->text, "<<") == 0;
}

/* Adds those entries of a mapping, or of a list of them, whose keys are not yet in `seen`. */
static bool merge(const reader *self, const node *source, void **seen, entry_list *merged)
{
    if (source->kind == NODE_SCALAR)
        return model_fail(self->simulation, &source->place, "\"<<\" merges a mapping; write it as <<: *name");
    for (size_t at = 0; at < source->count; at++) {
        const node_entry *entry = &source->entries[at];
        if (source->kind == NODE_LIST) {
            if (!merge(self, entry->value, seen, merged))
                return false;
            continue;
        }
        if (tfind(entry, seen, compare_keys))
            continue;
        if (!tsearch(entry, seen, compare_keys))
            return out_of_memory(self);
        if (!append(self, merged, *entry))
            return false;
    }
    return true;
}

/* Refuses duplicate keys, and puts merged entries where their "<<" stood. */
static bool settle_keys(const reader *self, const entry_list *written, entry_list *merged)
{
    void *seen = NULL;
    bool ok = true;
    for (size_t at = 0; ok && at < written->count; at++) {
        const node_entry *entry = &written->entries[at];
        const node_entry *const *found = tsearch(entry, &seen, compare_keys);
        if (!found)
            ok = out_of_memory(self);
        else if (*found != entry)
            ok = model_fail(self->simulation, &entry->key->place,
                            "duplicate key \"%.80s\" (first on line %u); remove or rename one", entry->key->text,
                            (*found)->key->place.line);
    }
    for (size_t at = 0; ok && at < written->count; at++) {
        const node_entry *entry = &written->entries[at];
        ok = is_merge(entry) ? merge(self, entry->value, &seen, merged) : append(self, merged, *entry);
    }
    tdestroy(seen, keep);
    return ok;
}

static bool adopt(const reader *self, node *parent, const entry_list *list)
{
    node_entry *entries = arena_alloc(self->memory, list->count, sizeof *entries);
    if (!entries)
        return out_of_memory(self);
    for (size_t at = 0; at < list->count; at++) {
        const node_entry entry = entries[at] = list->entries[at];
        parent->nodes += entry.value->nodes + (entry.key ? 1U : 0U);
        parent->bytes += entry.value->bytes + (entry.key ? entry.key->bytes : 0);
        if (entry.value->depth >= parent->depth)
            parent->depth = entry.value->depth + 1;
    }
    parent->entries = entries;
    parent->count = list->count;
    return true;
}

static const node *read_node(reader *self, uint32_t depth);

static bool read_entry(reader *self, const node *parent, uint32_t depth, node_entry *entry)
{
    if (parent->kind == NODE_MAP) {
        entry->key = read_node(self, depth);
        if (!entry->key)
            return false;
        if (entry->key->kind != NODE_SCALAR)
            return model_fail(self->simulation, &entry->key->place, "a key must be a name, not %s",
                              node_kind_name(entry->key));
        if (!advance(self))
            return false;
    }
    entry->value = read_node(self, depth);
    return entry->value != NULL;
}

static bool read_collection(reader *self, node *parent, uint32_t depth)
{
    entry_list written = {0};
    entry_list merged = {0};
    bool ok = advance(self);
    while (ok && self->event.type != YAML_MAPPING_END_EVENT && self->event.type != YAML_SEQUENCE_END_EVENT) {
        node_entry entry = {0};
        ok = read_entry(self, parent, depth + 1, &entry) && append(self, &written, entry) && advance(self);
    }
    if (parent->kind == NODE_MAP)
        ok = ok && settle_keys(self, &written, &merged) && adopt(self, parent, &merged);
    else
        ok = ok && adopt(self, parent, &written);
    free(written.entries);
    free(merged.entries);
    return ok;
}

static bool read_scalar(const reader *self, node *scalar)
{
    const char *text = (const char *)self->event.data.scalar.value;
    const size_t length = self->event.data.scalar.length;
    if (length > DOCUMENT_VALUE_LIMIT)
        return model_fail(self->simulation, &scalar->place, "this value is longer than the limit of %d KiB",
                          DOCUMENT_VALUE_LIMIT >> 10);
    if (strlen(text) != length)
        return model_fail(self->simulation, &scalar->place, "this value holds a zero byte; remove it");
    scalar->null = self->event.data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
                   (strcmp(text, "~") == 0 || strcasecmp(text, "null") == 0);
    scalar->bytes += length;
    scalar->text = arena_copy(self->memory, text, length);
    return scalar->text || out_of_memory(self);
}

/* The entry that will hold the anchor of the present event, if it has one. */
static bool prepare_anchor(const reader *self, node_entry **anchor)
{
    const yaml_event_t *event = &self->event;
    const char *name = (const char *)(event->type == YAML_SCALAR_EVENT          ? event->data.scalar.anchor
                                      : event->type == YAML_MAPPING_START_EVENT ? event->data.mapping_start.anchor
                                                                                : event->data.sequence_start.anchor);
    if (!name)
        return true;
    node *key = arena_alloc(self->memory, 1, sizeof *key);
    const char *text = arena_copy(self->memory, name, strlen(name));
    *anchor = arena_alloc(self->memory, 1, sizeof **anchor);
    if (!key || !text || !*anchor)
        return out_of_memory(self);
    key->text = text;
    (*anchor)->key = key;
    return true;
}

/* YAML's own tags, such as !!str, change nothing here. Any other would be dropped from the value unseen. */
static bool check_tag(const reader *self)
{
    const yaml_event_t *event = &self->event;
    const char *tag = (const char *)(event->type == YAML_SCALAR_EVENT          ? event->data.scalar.tag
                                     : event->type == YAML_MAPPING_START_EVENT ? event->data.mapping_start.tag
                                                                               : event->data.sequence_start.tag);
    const weft_place place = event_place(self);
    return !tag || strncmp(tag, "tag:yaml.org,", strlen("tag:yaml.org,")) == 0 ||
           model_fail(self->simulation, &place,
                      "Weft knows no YAML tag \"%.80s\"; put a value that starts with ! in quotes", tag);
}

static const node *read_written(reader *self, uint32_t depth)
{
    node_entry *anchor = NULL;
    node *made = arena_alloc(self->memory, 1, sizeof *made);
    if (!made)
        out_of_memory(self);
    if (!made || !check_tag(self) || !prepare_anchor(self, &anchor))
        return NULL;
    const yaml_event_type_t type = self->event.type;
    *made = (node){.place = event_place(self), .text = "", .nodes = 1, .bytes = 1};
    made->kind = type == YAML_SCALAR_EVENT ? NODE_SCALAR : type == YAML_MAPPING_START_EVENT ? NODE_MAP : NODE_LIST;
    if (made->kind == NODE_SCALAR ? !read_scalar(self, made) : !read_collection(self, made, depth))
        return NULL;
    /* Only a finished node gets its anchor, so no node can hold itself. */
    if (anchor) {
        node_entry **slot = tsearch(anchor, &self->anchors, compare_keys);
        if (!slot) {
            out_of_memory(self);
            return NULL;
        }
        (*slot)->value = made;
    }
    return made;
}

static const node *read_node(reader *self, uint32_t depth)
{
    const weft_place place = event_place(self);
    const node *aliased = NULL;
    if (self->event.type == YAML_ALIAS_EVENT) {
        const node key = {.text = (const char *)self->event.data.alias.anchor};
        const node_entry *const *found = tfind(&(node_entry){.key = &key}, &self->anchors, compare_keys);
        if (!found) {
            model_fail(self->simulation, &place, "there is no anchor &%.80s above this alias", key.text);
            return NULL;
        }
        aliased = (*found)->value;
    }
    self->nodes += aliased ? aliased->nodes : 1;
    self->aliased_bytes += aliased ? aliased->bytes : 0;
    if (self->nodes > DOCUMENT_NODE_LIMIT)
        model_fail(self->simulation, &place,
                   "the file, with its aliases expanded, passes the limit of %d keys and values; repeat with `count`",
                   DOCUMENT_NODE_LIMIT);
    else if (self->aliased_bytes > DOCUMENT_SIZE_LIMIT)
        model_fail(self->simulation, &place, "the file's aliases stand for more than the limit of %d MiB of text",
                   DOCUMENT_SIZE_LIMIT >> 20);
    else if (depth + (aliased ? aliased->depth : 0) > DOCUMENT_DEPTH_LIMIT)
        model_fail(self->simulation, &place, "the file is nested deeper than the limit of %d levels",
                   DOCUMENT_DEPTH_LIMIT);
    else
        return aliased ? aliased : read_written(self, depth);
    return NULL;
}

/* Moves past an event that only marks a boundary. */
static bool skip_boundary(reader *self)
{
    return advance(self) ? advance(self) : false;
}

static const node *read_stream(reader *self)
{
    if (!skip_boundary(self))
        return NULL;
    if (self->event.type == YAML_STREAM_END_EVENT) {
        model_fail(self->simulation, &(weft_place){self->file, 1, 1},
                   "the file is empty; a platform starts with `format: 1`");
        return NULL;
    }
    const node *root = advance(self) ? read_node(self, 0) : NULL;
    if (!root || !skip_boundary(self))
        return NULL;
    if (self->event.type == YAML_STREAM_END_EVENT)
        return root;
    const weft_place place = event_place(self);
    model_fail(self->simulation, &place, "a second YAML document starts here; a file holds one platform");
    return NULL;
}

const node *document_parse(weft_simulation *simulation, arena *memory, const char *file, const char *text, size_t size)
{
    reader self = {.simulation = simulation, .memory = memory, .file = file, .text = text};
    if (!yaml_parser_initialize(&self.parser)) {
        out_of_memory(&self);
        return NULL;
    }
    yaml_parser_set_input_string(&self.parser, (const unsigned char *)text, size);
    const node *root = read_stream(&self);
    tdestroy(self.anchors, keep);
    yaml_event_delete(&self.event);
    yaml_parser_delete(&self.parser);
    return root;
}
