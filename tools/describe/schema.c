/* Any value may be an expression, so the schema checks keys and offers choices, and leaves ranges and
 * units to `weft check`. */
#include "tools/describe/describe.h"

#include <string.h>

/* Written with single quotes, to be readable here. */
static const char frame[] =
    "{'$schema': 'http://json-schema.org/draft-07/schema#', 'title': 'Weft platform', 'type': 'object',"
    " 'required': ['format', 'components'], 'additionalProperties': false,"
    " 'properties': {"
    "  'format': {'const': 1, 'description': 'the version of this format'},"
    "  'help': {'type': 'string', 'description': 'a line for weft describe'},"
    "  'params': {'type': ['object', 'null'], 'description': 'values that --set overrides',"
    "             'additionalProperties': {'$ref': '#/definitions/param'}},"
    "  'let': {'$ref': '#/definitions/let'},"
    "  'clock': {'$ref': '#/definitions/value', 'description': 'the main clock'},"
    "  'lookahead': {'$ref': '#/definitions/value', 'description': 'how far an initiator may run ahead'},"
    "  'power': {'description': 'a flag, or the parameters of the power component with the flag under enabled'},"
    "  'plugins': {'type': ['array', 'null'], 'items': {'$ref': '#/definitions/value'},"
    "              'description': 'shared objects with further components'},"
    "  'templates': {'description': 'a place for anchors'},"
    "  'components': {'$ref': '#/definitions/components'}},"
    " 'definitions': {"
    "  'value': {'type': ['string', 'number', 'boolean', 'null']},"
    "  'expression': {'type': 'string', 'pattern': '[$][{]'},"
    "  'let': {'type': ['object', 'null'], 'additionalProperties': {'$ref': '#/definitions/value'}},"
    "  'param': {'type': ['object', 'string', 'number', 'boolean', 'null'], 'additionalProperties': false,"
    "            'properties': {'default': {'$ref': '#/definitions/value'}, 'help': {'type': 'string'},"
    "                           'choices': {'type': 'array'}, 'min': {'$ref': '#/definitions/value'},"
    "                           'max': {'$ref': '#/definitions/value'}}},"
    "  'components': {'type': ['object', 'null'], 'propertyNames': {'pattern': '^([A-Za-z0-9_-]+|<<)$'},"
    "                 'additionalProperties': {'if': {'type': 'array'},"
    "                                          'then': {'items': {'$ref': '#/definitions/component'}},"
    "                                          'else': {'$ref': '#/definitions/component'}}},"
    "  'component': {'type': 'object', 'allOf': [], 'properties': {"
    "    'type': {'description': 'which component',"
    "             'anyOf': [{'enum': ['group']}, {'$ref': '#/definitions/expression'}]},"
    "    'model': {'$ref': '#/definitions/value', 'description': 'which of the components of that type'},"
    "    'count': {'$ref': '#/definitions/value', 'description': 'how many to make'},"
    "    'index': {'type': 'string', 'description': 'another name for the index of the count'},"
    "    'let': {'$ref': '#/definitions/let'},"
    "    'when': {'$ref': '#/definitions/value', 'description': 'leaves it out unless this holds'},"
    "    'clock': {'$ref': '#/definitions/value', 'description': 'a frequency or a period'},"
    "    'components': {'$ref': '#/definitions/components'}}}}}";

static json_t *parse_frame(void)
{
    char text[sizeof frame];
    memcpy(text, frame, sizeof text);
    for (char *quote = text; (quote = strchr(quote, '\''));)
        *quote = '"';
    return json_loads(text, 0, NULL);
}

static json_t *keys_schema(void)
{
    return json_pack("{s{s{} s{} s{} s{} s{}} s{s{}} sb}", "properties", "count", "index", "let", "when", "<<",
                     "patternProperties", "\\[|[$][{]", "additionalProperties", false);
}

static json_t *choices_of(const char *choices)
{
    json_t *list = json_array();
    for (; *choices; choices += *choices == '|') {
        json_array_append_new(list, json_stringn(choices, strcspn(choices, "|")));
        choices += strcspn(choices, "|");
    }
    return list;
}

static void add_params(json_t *schema, const weft_param *params)
{
    for (const weft_param *param = params; param && param->name; param++) {
        json_t *property = json_pack("{ss* ss*}", "description", param->help, "default", param->fallback);
        if (param->columns) {
            json_t *row = keys_schema();
            add_params(row, param->columns);
            json_object_update_new(property, json_pack("{s[ss] so}", "type", "array", "null", "items", row));
        } else if (param->choices) {
            /* YAML reads choices such as `off` and `32` as other types than text. */
            json_object_set_new(property, "anyOf",
                                json_pack("[{so} {ss} {s[sss]}]", "enum", choices_of(param->choices), "$ref",
                                          "#/definitions/expression", "type", "boolean", "number", "null"));
        } else {
            json_object_set_new(property, "allOf", json_pack("[{ss}]", "$ref", "#/definitions/value"));
        }
        json_object_set_new(json_object_get(schema, "properties"), param->name, property);
    }
}

/* One schema for a type, with the keys of all its models. */
static json_t *type_schema(const weft_simulation *simulation, const char *name)
{
    json_t *schema = keys_schema();
    json_t *properties = json_object_get(schema, "properties");
    json_t *models = json_array();
    json_object_update_new(properties, json_pack("{s{} s{} s{}}", "type", "clock", "preset"));
    const weft_component *component = NULL;
    for (size_t at = 0; (component = model_component(simulation, at)); at++) {
        if (strcmp(component->name, name) != 0)
            continue;
        if (component->model)
            json_array_append_new(models, json_string(component->model));
        add_params(schema, component->params);
        for (const weft_port *port = component->ports; port && port->name; port++)
            json_object_set_new(
                properties, port->name,
                json_pack("{ss* s[sss]}", "description", port->help, "type", "string", "array", "null"));
    }
    if (json_array_size(models) > 0)
        json_object_set_new(properties, "model",
                            json_pack("{s[{sO} {ss}]}", "anyOf", "enum", models, "$ref", "#/definitions/expression"));
    json_decref(models);
    return schema;
}

json_t *schema_create(const weft_simulation *simulation)
{
    json_t *schema = parse_frame();
    json_t *cases = NULL;
    json_t *types = NULL;
    bool ok = json_unpack(schema, "{s{s{so s{s{s[{so}]}}}}}", "definitions", "component", "allOf", &cases, "properties",
                          "type", "anyOf", "enum", &types) == 0;
    const weft_component *component = NULL;
    for (size_t at = 0; ok && (component = model_component(simulation, at)); at++)
        if (model_find_component(simulation, component->name, NULL) == component)
            ok = json_array_append_new(types, json_string(component->name)) == 0 &&
                 json_array_append_new(cases, json_pack("{s{s{s{ss}} s[s]} so}", "if", "properties", "type", "const",
                                                        component->name, "required", "type", "then",
                                                        type_schema(simulation, component->name))) == 0;
    if (ok)
        return schema;
    json_decref(schema);
    return NULL;
}
