#include "components/power/technology.h"

#include <stdio.h>
#include <string.h>
#include <yaml.h>

enum { SIZE_LIMIT = 1 << 20, DEPTH_LIMIT = 16, ENTRY_LIMIT = 1024, TEXT_LIMIT = 1024 };

typedef struct reader {
    technology *technology;
    weft_instance *instance;
    const char *file;
    bool built_in;
    yaml_document_t document;
} reader;

#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})
#define FAIL(self, node, ...) weft_fail_in((self)->instance, (self)->file, line_of(node), __VA_ARGS__)

static bool read_text(technology *chip, weft_instance *instance, const char *file, const char *text);

static uint32_t line_of(const yaml_node_t *node)
{
    return node ? (uint32_t)node->start_mark.line + 1 : 1;
}

static const yaml_node_t *node_at(reader *self, int index)
{
    return yaml_document_get_node(&self->document, index);
}

static const char *scalar(const yaml_node_t *node)
{
    return node && node->type == YAML_SCALAR_NODE ? (const char *)node->data.scalar.value : NULL;
}

static const yaml_node_t *child(reader *self, const yaml_node_t *map, const char *key)
{
    for (const yaml_node_pair_t *pair = map->data.mapping.pairs.start; pair < map->data.mapping.pairs.top; pair++)
        if (strcmp(scalar(node_at(self, pair->key)), key) == 0)
            return node_at(self, pair->value);
    return NULL;
}

static const char *kept(reader *self, const yaml_node_t *node, const char *what)
{
    if (!scalar(node) || node->data.scalar.length > TEXT_LIMIT) {
        FAIL(self, node, "%s must be one value of at most %d bytes", what, TEXT_LIMIT);
        return NULL;
    }
    char *copy = weft_alloc(self->instance, node->data.scalar.length + 1, 1);
    return copy ? memcpy(copy, scalar(node), node->data.scalar.length) : NULL;
}

/* `keys` lists the allowed ones, or is NULL for any. */
static bool check_map(reader *self, const yaml_node_t *map, const char *what, const char *const *keys, int limit)
{
    if (!map || map->type != YAML_MAPPING_NODE)
        return FAIL(self, map, "%s must be a mapping; `weft technology` prints an example", what);
    if (map->data.mapping.pairs.top - map->data.mapping.pairs.start > limit)
        return FAIL(self, map, "%s may have at most %d keys", what, limit);
    for (const yaml_node_pair_t *pair = map->data.mapping.pairs.start; pair < map->data.mapping.pairs.top; pair++) {
        const yaml_node_t *key = node_at(self, pair->key);
        if (!scalar(key))
            return FAIL(self, key, "a key of %s must be a name", what);
        const char *const *known = keys;
        while (known && *known && strcmp(*known, scalar(key)) != 0)
            known++;
        if (known && !*known)
            return FAIL(self, key, "%s has no key \"%s\"%s", what, scalar(key),
                        weft_suggest(self->instance, scalar(key), keys));
        for (const yaml_node_pair_t *earlier = map->data.mapping.pairs.start; earlier < pair; earlier++)
            if (strcmp(scalar(node_at(self, earlier->key)), scalar(key)) == 0)
                return FAIL(self, key, "\"%s\" appears twice (line %u); keep one", scalar(key),
                            line_of(node_at(self, earlier->key)));
    }
    return true;
}

static const char *source_of(reader *self, const yaml_node_t *map, const char *inherited)
{
    const yaml_node_t *source = child(self, map, "source");
    return source ? kept(self, source, "source") : inherited;
}

static bool any_name(const void *context, const char *name, double *value)
{
    (void)context;
    (void)name;
    *value = 1;
    return true;
}

/* `model` gives the kind, dimension, name and inherited source. A later coefficient replaces an earlier one. */
static bool add(reader *self, technology_entry *entry, const yaml_node_t *node, coefficient model)
{
    if (!node)
        return true;
    const char *what = model.name[0] ? model.name : "static";
    if (node->type == YAML_MAPPING_NODE) {
        if (!check_map(self, node, what, NAMES("value", "source"), TECHNOLOGY_NAME_LIMIT))
            return false;
        if (!child(self, node, "value"))
            return FAIL(self, node, "%s needs a value", what);
        model.source = source_of(self, node, model.source);
        node = child(self, node, "value");
    }
    coefficient *fresh = weft_alloc(self->instance, 1, sizeof *fresh);
    model.text = kept(self, node, what);
    if (!fresh || !model.text || !model.source)
        return false;
    formula check = {.look_up = entry == &self->technology->chip ? NULL : any_name};
    const bool is_choice = model.kind == COEFFICIENT_SETTING && strcmp(model.name, "wires") == 0;
    if (!is_choice && !formula_evaluate(&check, model.text, model.dimension))
        return FAIL(self, node, "%s \"%s\" %s", what, model.text, check.problem);
    *fresh = model;
    fresh->file = self->file;
    fresh->line = line_of(node);
    coefficient **place = &entry->coefficients;
    while (*place && ((*place)->kind != model.kind || strcmp((*place)->name, model.name) != 0))
        place = &(*place)->next;
    fresh->next = *place ? (*place)->next : NULL;
    *place = fresh;
    return true;
}

static bool add_setting(reader *self, technology_entry *entry, const yaml_node_t *map, const char *key, dimension kind,
                        const char *source)
{
    return add(self, entry, child(self, map, key), (coefficient){.dimension = kind, .name = key, .source = source});
}

static bool add_all(reader *self, technology_entry *entry, const yaml_node_t *map, const char *what, coefficient model)
{
    if (!map)
        return true;
    if (!check_map(self, map, what, NULL, TECHNOLOGY_NAME_LIMIT))
        return false;
    for (const yaml_node_pair_t *pair = map->data.mapping.pairs.start; pair < map->data.mapping.pairs.top; pair++) {
        model.name = kept(self, node_at(self, pair->key), "a name");
        if (!model.name || !add(self, entry, node_at(self, pair->value), model))
            return false;
    }
    return true;
}

static bool read_entry(reader *self, technology_entry *entry, const yaml_node_t *map, const char *source)
{
    if (!check_map(self, map, entry->selector,
                   NAMES("source", "area", "static", "dynamic", "wires", "link_length", "off_chip", "pins"),
                   TECHNOLOGY_NAME_LIMIT) ||
        !(source = source_of(self, map, source)))
        return false;
    const yaml_node_t *leakage = child(self, map, "static");
    const bool by_mode = leakage && leakage->type == YAML_MAPPING_NODE;
    coefficient power = {.kind = COEFFICIENT_STATIC, .dimension = DIMENSION_POWER, .name = "", .source = source};
    if (by_mode && !check_map(self, leakage, "static", NULL, TECHNOLOGY_NAME_LIMIT))
        return false;
    return add_setting(self, entry, map, "area", DIMENSION_AREA, source) &&
           add_setting(self, entry, map, "wires", DIMENSION_NONE, source) &&
           add_setting(self, entry, map, "link_length", DIMENSION_LENGTH, source) &&
           add_setting(self, entry, map, "off_chip", DIMENSION_LENGTH, source) &&
           add_setting(self, entry, map, "pins", DIMENSION_LENGTH, source) &&
           (by_mode && !child(self, leakage, "value") ? add_all(self, entry, leakage, "static", power)
                                                      : add(self, entry, leakage, power)) &&
           add_all(self, entry, child(self, map, "dynamic"), "dynamic",
                   (coefficient){.kind = COEFFICIENT_DYNAMIC, .dimension = DIMENSION_ENERGY, .source = source});
}

static bool read_entries(reader *self, const yaml_node_t *root, const char *key, const char *source)
{
    const yaml_node_t *map = child(self, root, key);
    if (!map)
        return true;
    if (!check_map(self, map, key, NULL, ENTRY_LIMIT))
        return false;
    technology_entry **end = &self->technology->entries;
    for (const yaml_node_pair_t *pair = map->data.mapping.pairs.start; pair < map->data.mapping.pairs.top; pair++) {
        while (*end)
            end = &(*end)->next;
        const yaml_node_t *name = node_at(self, pair->key);
        technology_entry *entry = *end = weft_alloc(self->instance, 1, sizeof *entry);
        if (!entry)
            return false;
        *entry = (technology_entry){.selector = kept(self, name, "a name"),
                                    .file = self->file,
                                    .line = line_of(name),
                                    .built_in = self->built_in,
                                    .by_path = strcmp(key, "instances") == 0};
        if (!entry->selector || !read_entry(self, entry, node_at(self, pair->value), source))
            return false;
    }
    return true;
}

static bool read_root(reader *self, const yaml_node_t *root)
{
    if (!check_map(self, root, "a technology file",
                   NAMES("format", "name", "extends", "source", "voltage", "capacitance", "off_chip_capacitance",
                         "rent", "components", "instances"),
                   TECHNOLOGY_NAME_LIMIT))
        return false;
    const yaml_node_t *format = child(self, root, "format"), *base = child(self, root, "extends");
    if (!scalar(format) || strcmp(scalar(format), "1") != 0)
        return FAIL(self, format, "this version of Weft reads technology files with `format: 1`");
    if (base && (!scalar(base) || strcmp(scalar(base), "default") != 0))
        return FAIL(self, base, "a technology file can extend only `default`, the built-in one");
    technology *chip = self->technology;
    if (base && !read_text(chip, self->instance, NULL, technology_default))
        return false;
    const yaml_node_t *name = child(self, root, "name");
    chip->name = name ? kept(self, name, "name") : self->file;
    const char *source = source_of(self, root, "no source given");
    return chip->name && source && add_setting(self, &chip->chip, root, "voltage", DIMENSION_VOLTAGE, source) &&
           add_setting(self, &chip->chip, root, "capacitance", DIMENSION_CAPACITANCE, source) &&
           add_setting(self, &chip->chip, root, "off_chip_capacitance", DIMENSION_CAPACITANCE, source) &&
           add_setting(self, &chip->chip, root, "rent", DIMENSION_NONE, source) &&
           read_entries(self, root, "components", source) && read_entries(self, root, "instances", source);
}

static bool fail_syntax(const reader *self, const yaml_parser_t *parser)
{
    const bool at_tab = parser->error == YAML_SCANNER_ERROR && *parser->buffer.pointer == '\t';
    return weft_fail_in(self->instance, self->file, (uint32_t)parser->problem_mark.line + 1, "this is not YAML: %s%s",
                        parser->problem ? parser->problem : "out of memory",
                        at_tab ? "; indent with spaces, not tabs" : "");
}

/* libyaml takes quadratic time over deep nesting and many anchors, so those are refused before it loads. */
static bool check_shape(reader *self, yaml_parser_t *parser)
{
    for (int depth = 0, aliases = 0, anchors = 0, documents = 0;;) {
        yaml_event_t event;
        if (!yaml_parser_parse(parser, &event))
            return fail_syntax(self, parser);
        const yaml_event_type_t type = event.type;
        const uint32_t line = (uint32_t)event.start_mark.line + 1;
        anchors += (type == YAML_SCALAR_EVENT && event.data.scalar.anchor) ||
                   (type == YAML_MAPPING_START_EVENT && event.data.mapping_start.anchor);
        yaml_event_delete(&event);
        depth += (type == YAML_MAPPING_START_EVENT) - (type == YAML_MAPPING_END_EVENT);
        aliases += type == YAML_ALIAS_EVENT;
        documents += type == YAML_DOCUMENT_START_EVENT;
        if (type == YAML_SEQUENCE_START_EVENT)
            return weft_fail_in(self->instance, self->file, line, "a technology file has mappings, but no lists");
        if (depth > DEPTH_LIMIT || anchors > ENTRY_LIMIT || aliases > ENTRY_LIMIT || documents > 1)
            return weft_fail_in(self->instance, self->file, line,
                                "a technology file is one document, with at most %d levels and %d anchors or aliases",
                                DEPTH_LIMIT, ENTRY_LIMIT);
        if (type == YAML_STREAM_END_EVENT)
            return true;
    }
}

static bool load(reader *self, yaml_parser_t *parser)
{
    if (!yaml_parser_load(parser, &self->document))
        return fail_syntax(self, parser);
    const bool read = read_root(self, yaml_document_get_root_node(&self->document));
    yaml_document_delete(&self->document);
    return read;
}

static bool parse(reader *self, const char *text, bool (*pass)(reader *self, yaml_parser_t *parser))
{
    yaml_parser_t parser;
    if (!yaml_parser_initialize(&parser))
        return weft_fail(self->instance, NULL, "out of memory");
    yaml_parser_set_input_string(&parser, (const unsigned char *)text, strlen(text));
    const bool passed = pass(self, &parser);
    yaml_parser_delete(&parser);
    return passed;
}

static bool read_text(technology *chip, weft_instance *instance, const char *file, const char *text)
{
    reader self = {
        .technology = chip, .instance = instance, .file = file ? file : "built-in technology", .built_in = !file};
    return parse(&self, text, check_shape) && parse(&self, text, load);
}

bool technology_read(technology *self, weft_instance *instance, const char *path)
{
    if (*path == '\0')
        return read_text(self, instance, NULL, technology_default);
    size_t size = 0;
    const char *text = weft_read_text(instance, "technology", &size);
    if (text && size > SIZE_LIMIT)
        return weft_fail(instance, "technology", "\"%s\" is larger than the limit of 1 MiB", path);
    return text && read_text(self, instance, path, text);
}
