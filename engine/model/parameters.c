/* From the text of settings to the values in an instance's state. */
#include "engine/model/private.h"
#include "engine/model/quantity.h"
#include "engine/model/suggest.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { DEFAULT_PERIOD = 1000 };

/* The column and row of a key like "links[3].from". A table of one column needs no column's name. */
static const weft_param *find_cell(const weft_param *table, const char *key, uint32_t *row)
{
    const char *rest = parse_index(key + strlen(table->name), row);
    if (rest && *rest == '\0' && !table->columns[1].name)
        return table->columns;
    return rest && *rest == '.' && !strchr(rest, '[') ? find_param(table->columns, rest + 1) : NULL;
}

static bool check_key(weft_instance *instance, const weft_param *param, const char *key, const weft_place *place)
{
    weft_simulation *simulation = instance->simulation;
    uint32_t row;
    if (param->type != WEFT_PARAM_TABLE)
        return strcmp(key, param->name) == 0 ||
               model_fail(simulation, place, "%s takes one value, not a list", param->name);
    if (find_cell(param, key, &row))
        return true;
    const char *dot = strchr(key, '.');
    if (dot && !parse_index(key + strlen(param->name), &row))
        return model_fail(simulation, place, "\"%s\" names no row; write it like %s[0]%s", key, param->name, dot);
    suggestion hint = {.wrong = dot ? dot + 1 : ""};
    for (const weft_param *column = param->columns; column->name; column++)
        suggest_offer(&hint, column->name);
    if (!dot)
        return model_fail(simulation, place, "%s takes a list of rows with the keys %s", param->name, hint.known);
    return model_fail(simulation, place, "a row of %s has no key \"%s\"%s", param->name, dot + 1, suggest_text(&hint));
}

bool weft_set(weft_instance *instance, const char *key, const char *value, const weft_place *place)
{
    if (!instance || !is_open(instance->simulation, __func__))
        return false;
    weft_simulation *simulation = instance->simulation;
    const weft_param *param = model_find_param(instance->component, key);
    if (!param && model_find_port(instance->component, key))
        return model_fail(simulation, place, "%s is a port of %s, so connect it instead of setting it", key,
                          instance->component->name);
    if (!param && strcmp(key, "clock") != 0)
        return fail_unknown_key(instance, key, place);
    if (param && !check_key(instance, param, key, place))
        return false;
    model_setting *setting = model_alloc(simulation, sizeof *setting);
    if (!setting)
        return false;
    setting->param = param;
    setting->key = !param ? "clock" : param->type == WEFT_PARAM_TABLE ? model_copy(simulation, key) : param->name;
    setting->value = model_copy(simulation, value);
    if (!setting->key || !setting->value || !copy_place(simulation, place, &setting->place))
        return false;
    *(instance->last_setting ? &instance->last_setting->next : &instance->settings) = setting;
    instance->last_setting = setting;
    return true;
}

/* Case does not matter, and - may stand for _. */
static bool same_choice(const char *left, const char *right)
{
    for (; *left && *right; left++, right++)
        if (tolower((unsigned char)*left) != tolower((unsigned char)*right) &&
            !(strchr("-_", *left) && strchr("-_", *right)))
            return false;
    return *left == *right;
}

static bool parse_choice(weft_instance *instance, const weft_param *param, const model_setting *given, uint32_t *value)
{
    suggestion hint = {.wrong = given->value};
    *value = 0;
    for (const char *next = param->choices; next; ++*value) {
        char choice[128];
        const size_t length = strcspn(next, "|");
        snprintf(choice, sizeof choice, "%.*s", (int)length, next);
        if (same_choice(choice, given->value))
            return true;
        suggest_offer(&hint, choice);
        next = next[length] ? next + length + 1 : NULL;
    }
    return weft_fail(instance, given->key, "%s cannot be \"%s\"%s", given->key, given->value, suggest_text(&hint));
}

size_t model_folder_length(const model_setting *given)
{
    const char *path = given->value, *from = given->place.file;
    const char *slash = from && given->place.line && strncmp(from, "builtin:", 8) != 0 ? strrchr(from, '/') : NULL;
    if (!slash || *path == '\0' || *path == '/' || strncmp(path, "builtin:", 8) == 0)
        return 0;
    return (size_t)(slash + 1 - from);
}

static const char *locate_file(weft_simulation *simulation, const model_setting *given)
{
    const char *path = given->value, *from = given->place.file;
    const size_t folder = model_folder_length(given), size = folder + strlen(path) + 1;
    if (!from || folder == 0)
        return path;
    char *joined = model_alloc(simulation, size);
    if (joined)
        snprintf(joined, size, "%.*s%s", (int)folder, from, path);
    return joined;
}

static const char *parse_quantity(weft_param_type type, const char *text, weft_time period, void *field)
{
    switch (type) {
    case WEFT_PARAM_BYTES:
    case WEFT_PARAM_ADDRESS:
        return quantity_bytes(text, field);
    case WEFT_PARAM_CYCLES:
        return quantity_cycles(text, period, field);
    case WEFT_PARAM_TIME:
        return quantity_time(text, period, field);
    case WEFT_PARAM_PERIOD:
        return quantity_period(text, field);
    case WEFT_PARAM_REAL:
        return quantity_real(text, field);
    case WEFT_PARAM_FLAG:
        return quantity_flag(text, field);
    default:
        return quantity_count(text, field);
    }
}

static const char *show_bound(weft_param_type type, uint64_t bound, char text[QUANTITY_TEXT_SIZE])
{
    if (type == WEFT_PARAM_BYTES && (bound & (bound - 1)) == 0)
        return quantity_show_bytes(bound, text);
    if (type == WEFT_PARAM_TIME || type == WEFT_PARAM_PERIOD)
        return quantity_show_time(bound, text);
    if (type == WEFT_PARAM_ADDRESS)
        snprintf(text, QUANTITY_TEXT_SIZE, "0x%" PRIx64, bound);
    else
        snprintf(text, QUANTITY_TEXT_SIZE, "%" PRIu64 "%s", bound,
                 type != WEFT_PARAM_CYCLES ? ""
                 : bound == 1              ? " cycle"
                                           : " cycles");
    return text;
}

static bool check_bounds(weft_instance *instance, const weft_param *param, const model_setting *given,
                         const void *field)
{
    bool low, high;
    if (param->type == WEFT_PARAM_REAL) {
        low = *(const double *)field < (double)param->least;
        high = param->most && *(const double *)field > (double)param->most;
    } else {
        low = *(const uint64_t *)field < param->least;
        high = param->most && *(const uint64_t *)field > param->most;
    }
    char bound[QUANTITY_TEXT_SIZE];
    return (!low && !high) ||
           weft_fail(instance, given->key, "%s is %s, but must be at %s %s", given->key, given->value,
                     low ? "least" : "most", show_bound(param->type, low ? param->least : param->most, bound));
}

static bool store(weft_instance *instance, const weft_param *param, const model_setting *given, char *record)
{
    void *field = record + param->offset;
    if (param->type == WEFT_PARAM_CHOICE)
        return parse_choice(instance, param, given, field);
    if (param->type == WEFT_PARAM_TEXT || param->type == WEFT_PARAM_FILE) {
        const char *text = param->type == WEFT_PARAM_FILE ? locate_file(instance->simulation, given) : given->value;
        *(const char **)field = text;
        return text != NULL;
    }
    const char *problem = parse_quantity(param->type, given->value, instance->period, field);
    if (problem)
        return weft_fail(instance, given->key, "%s \"%s\" %s", given->key, given->value, problem);
    return param->type == WEFT_PARAM_FLAG || check_bounds(instance, param, given, field);
}

/* `row` names the table's row that `param` is a column of, or is NULL. */
static bool store_or_default(weft_instance *instance, const weft_param *param, const model_setting *given, char *record,
                             const char *row)
{
    if (given)
        return store(instance, param, given, record);
    if (!param->fallback)
        return weft_fail(instance, row, "%s needs \"%s\" (%s)", row ? row : instance->component->name, param->name,
                         param->help ? param->help : model_param_type_name(param->type));
    if (*param->fallback == '\0' && param->type != WEFT_PARAM_TEXT && param->type != WEFT_PARAM_FILE)
        return true;
    return store(instance, param, &(model_setting){.key = param->name, .value = param->fallback}, record);
}

static bool fill_table(weft_instance *instance, const weft_param *param)
{
    size_t rows = 0, cells = 0, width = 0;
    uint32_t row = 0;
    for (const model_setting *each = instance->settings; each; each = each->next)
        if (each->param == param && find_cell(param, each->key, &row)) {
            cells++;
            rows = row >= rows ? (size_t)row + 1 : rows;
        }
    if (rows > cells)
        return weft_fail(instance, param->name, "%s has empty rows; fill or remove them", param->name);
    if (rows == 0)
        return param->fallback || store_or_default(instance, param, NULL, NULL, NULL);
    while (param->columns[width].name)
        width++;
    const model_setting **given = model_alloc(instance->simulation, rows * width * sizeof *given);
    char *records = weft_alloc(instance, rows, param->row_size);
    if (!given || !records)
        return false;
    for (const model_setting *each = instance->settings; each; each = each->next)
        if (each->param == param) {
            const size_t column = (size_t)(find_cell(param, each->key, &row) - param->columns);
            given[row * width + column] = each;
        }
    *(weft_table *)((char *)instance->state + param->offset) = (weft_table){rows, records};
    for (size_t at = 0; at < rows; at++) {
        char name[128];
        snprintf(name, sizeof name, "%s[%zu]", param->name, at);
        for (size_t column = 0; column < width; column++)
            if (!store_or_default(instance, &param->columns[column], given[at * width + column],
                                  records + at * param->row_size, name))
                return false;
    }
    return true;
}

static const model_setting *last_setting(const weft_instance *instance, const weft_param *param)
{
    const model_setting *last = NULL;
    for (const model_setting *each = instance->settings; each; each = each->next)
        if (each->param == param)
            last = each;
    return last;
}

static size_t field_size(weft_param_type type)
{
    if (type == WEFT_PARAM_TEXT || type == WEFT_PARAM_FILE)
        return sizeof(const char *);
    return type == WEFT_PARAM_FLAG ? sizeof(bool) : type == WEFT_PARAM_CHOICE ? sizeof(uint32_t) : sizeof(uint64_t);
}

/* Large platforms are runs of like instances, so a default is copied from `previous` instead of being parsed. */
static bool fill_value(weft_instance *instance, const weft_param *param, const weft_instance *previous)
{
    const model_setting *given = last_setting(instance, param);
    if (given || !previous || previous->component != instance->component || previous->period != instance->period ||
        last_setting(previous, param))
        return store_or_default(instance, param, given, instance->state, NULL);
    memcpy((char *)instance->state + param->offset, (const char *)previous->state + param->offset,
           field_size(param->type));
    return true;
}

bool resolve_parameters(weft_instance *instance, const weft_instance *previous)
{
    instance->period = instance->parent ? instance->parent->period : DEFAULT_PERIOD;
    const model_setting *clock = last_setting(instance, NULL);
    if (clock && !store(instance, &(weft_param){.type = WEFT_PARAM_PERIOD}, clock, (char *)&instance->period))
        return false;
    for (const weft_param *param = instance->component->params; param && param->name; param++)
        if (param->type == WEFT_PARAM_TABLE ? !fill_table(instance, param) : !fill_value(instance, param, previous))
            return false;
    return true;
}
