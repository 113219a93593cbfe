#include "tools/describe/describe.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { CELL_SIZE = 1024 };

typedef struct table {
    bool markdown;
    const char *title;
    const char *columns[3]; /* the last is NULL in a table without defaults */
    bool begun;
} table;

static void print_markdown_cell(const char *text, bool code)
{
    code &= *text && strcmp(text, "required") != 0;
    fputs(code ? " `" : " ", stdout);
    for (; *text; text++)
        printf(*text == '|' ? "\\%c" : "%c", *text);
    fputs(code ? "` |" : " |", stdout);
}

static void print_row(table *self, const char *name, const char *kind, const char *fallback, const char *help)
{
    const char *const *columns = self->columns;
    if (!self->begun && !self->markdown)
        printf("\n%s\n", self->title);
    else if (!self->begun && columns[2])
        printf("\n| %s | %s | %s | meaning |\n| --- | --- | --- | --- |\n", columns[0], columns[1], columns[2]);
    else if (!self->begun)
        printf("\n| %s | %s | meaning |\n| --- | --- | --- |\n", columns[0], columns[1]);
    self->begun = true;
    if (!self->markdown) {
        printf("  %s (%s", name, kind);
        if (columns[2])
            printf(strcmp(fallback, "required") == 0 ? "%s%s" : "%sdefault %s", *kind ? "; " : "", fallback);
        printf(help && *help ? ")\n      %s\n" : ")\n", help);
        return;
    }
    putchar('|');
    print_markdown_cell(name, true);
    print_markdown_cell(kind, false);
    if (columns[2])
        print_markdown_cell(fallback, true);
    print_markdown_cell(help ? help : "", false);
    putchar('\n');
}

static void append(char cell[CELL_SIZE], const char *text, size_t length)
{
    const size_t used = strlen(cell);
    if (used + length + 2 < CELL_SIZE)
        *(char *)mempcpy(stpcpy(cell + used, used ? ", " : ""), text, length) = '\0';
}

static void describe_values(const weft_param *param, char kind[CELL_SIZE])
{
    const char *type = model_param_type_name(param->type);
    if (param->choices)
        for (const char *choice = param->choices; *choice; choice += *choice == '|') {
            append(kind, choice, strcspn(choice, "|"));
            choice += strcspn(choice, "|");
        }
    else if (param->most)
        snprintf(kind, CELL_SIZE, "%s, %" PRIu64 " to %" PRIu64 "%s", type, param->least, param->most,
                 param->type == WEFT_PARAM_TIME || param->type == WEFT_PARAM_PERIOD ? " ps" : "");
    else
        snprintf(kind, CELL_SIZE, param->least ? "%s, from %" PRIu64 : "%s", type, param->least);
}

static const char *show_default(const char *fallback)
{
    return !fallback ? "required" : *fallback ? fallback : "\"\"";
}

static void print_params(table *self, const weft_param *params, const char *prefix)
{
    for (const weft_param *param = params; param && param->name; param++) {
        char name[CELL_SIZE];
        char kind[CELL_SIZE] = "";
        snprintf(name, sizeof name, "%s%s%s", prefix, *prefix ? "[]." : "", param->name);
        describe_values(param, kind);
        print_row(self, name, kind, show_default(param->fallback), param->help);
        print_params(self, param->columns, param->name);
    }
}

void reference_component(const weft_component *component, bool markdown)
{
    static const char *const statistic_types[] = {"counter", "maximum", "series", "integer", "real", "flag"};
    printf("%s%s", markdown ? "### " : "", component->name);
    if (component->model)
        printf(", model %s", component->model);
    printf(markdown ? "\n\n%s.\n" : ": %s\n", component->help ? component->help : "");
    print_params(&(table){markdown, "parameters", {"parameter", "values", "default"}, false}, component->params, "");
    char text[2][CELL_SIZE];
    table ports = {markdown, "ports", {"port", "role"}, false};
    for (const weft_port *port = component->ports; port && port->name; port++) {
        snprintf(text[0], CELL_SIZE, "%s%s", port->name, port->indexed ? "[]" : "");
        snprintf(text[1], CELL_SIZE, "%s%s", port->role, port->optional || port->serves ? "" : ", required");
        print_row(&ports, text[0], text[1], NULL, port->help);
    }
    table statistics = {markdown, "statistics", {"statistic", "type"}, false};
    for (const weft_statistic *each = component->statistics; each && each->name; each++) {
        snprintf(text[0], CELL_SIZE, each->total ? "%s; goes into `result.%s`" : "%s", each->help, each->total);
        if (!each->hidden)
            print_row(&statistics, each->name, statistic_types[each->type], NULL, text[0]);
    }
}

const char *reference_help(const node *map)
{
    const node *help = node_find(map, "help");
    return help ? help->text : "";
}

static void describe_param_values(const node *declared, char kind[CELL_SIZE])
{
    const node *choices = node_find(declared, "choices");
    const node *least = node_find(declared, "min");
    const node *most = node_find(declared, "max");
    for (size_t at = 0; choices && at < choices->count; at++)
        append(kind, choices->entries[at].value->text, strlen(choices->entries[at].value->text));
    if (least && most)
        snprintf(kind, CELL_SIZE, "%s to %s", least->text, most->text);
    else if (least || most)
        snprintf(kind, CELL_SIZE, least ? "from %s" : "up to %s", (least ? least : most)->text);
}

void reference_platform(const char *name, const node *root, bool markdown)
{
    printf(markdown ? "### %s\n\n%s.\n" : "%s: %s\n", name, reference_help(root));
    table rows = {markdown, "params, for --set NAME=VALUE", {"param", "values", "default"}, false};
    const node *params = node_find(root, "params");
    for (size_t at = 0; params && params->kind == NODE_MAP && at < params->count; at++) {
        const node *declared = params->entries[at].value;
        const node *fallback = declared->kind == NODE_MAP ? node_find(declared, "default") : declared;
        char kind[CELL_SIZE] = "";
        describe_param_values(declared, kind);
        print_row(&rows, params->entries[at].key->text, kind, show_default(fallback ? fallback->text : NULL),
                  reference_help(declared));
    }
}
