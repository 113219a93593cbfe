/* What a release promises to keep: the files in released/ mean the same, and no name in released/names.txt goes away.
 * New names pass. The test leaves today's list in BUILD/tests/names.txt, and a release copies that over names.txt. A
 * release that extends the language adds a platform file, and edits none. */
#include "tests/support/support.h"

#include "engine/model/model.h"
#include "platforms/loader/builtin.h"
#include "platforms/loader/loader.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *released(const char *name)
{
    return file_contents(source_path(text_of("tests/platforms/released/%s", name)), NULL);
}

Test(released, expressions_keep_their_values)
{
    weft_simulation *simulation = load_yaml(released("expressions.yaml"), NULL, NULL);
    cr_assert(weft_build(simulation), "%s", weft_error(simulation));
    cr_assert_eq(weft_lookahead(weft_root(simulation)), 1000 * 1000, "the defaults are 1000 cycles of 1GHz");
}

Test(released, a_platform_keeps_its_meaning)
{
    weft_simulation *simulation = load_yaml(released("language.yaml"), NULL, WORDS("base=0x8000_0000", "power=on"));
    const run_result run = run_simulation(simulation, NULL);
    cr_assert_eq(run.outcome, WEFT_FINISHED, "%s", weft_error(simulation));
    cr_assert_eq(weft_lookahead(weft_root(simulation)), 100 * 5000);
    cr_assert_eq(weft_period(model_find_instance(simulation, "cluster[2].bank[1]")), 2500);
    cr_assert_null(model_find_instance(simulation, "cluster[1]"));
    cr_assert_eq(integer_at(run.json, "result/components/cluster[2].bank[0]/reads"), 2);
    cr_assert_eq(integer_at(run.json, "result/components/cluster[2].bank[0]/writes"), 1);
    cr_assert_eq(integer_at(run.json, "result/components/cluster[2].bank[0]/atomics"), 1);
    cr_assert_gt(real_at(run.json, "result/energy/total_j"), 0);
}

/* The list has lines of "HEADING: NAME NAME ...". */

static void list_exports(FILE *list)
{
    const command_result symbols = run_program(WORDS("nm", "-DP", "--defined-only", build_path("libweft.so")));
    fputs("exports:", list);
    for (const char *line = symbols.out; *line; line = strchr(line, '\n') + 1)
        if (strncmp(line, "weft_", 5) == 0)
            fprintf(list, " %.*s", (int)strcspn(line, " "), line);
    fputc('\n', list);
}

static void list_flags(FILE *list, const char *command)
{
    fprintf(list, "weft %s:", command);
    for (const char *at = WEFT(command, "--help").out; (at = strstr(at, "\n  --")); at++)
        fprintf(list, " %.*s", (int)strcspn(at + 3, " \n"), at + 3);
    fputc('\n', list);
}

static void list_keys(FILE *list, const char *prefix, json_t *object)
{
    const char *key;
    json_t *member;
    json_object_foreach (object, key, member) {
        fprintf(list, " %s%s", prefix, key);
        if (strcmp(key, "components") != 0)
            list_keys(list, text_of("%s%s.", prefix, key), member);
    }
}

static void list_param(FILE *list, const char *name, const weft_param *param)
{
    fprintf(list, " %s", name);
    for (const char *choice = param->choices; choice && *choice; choice += *choice == '|') {
        const size_t length = strcspn(choice, "|");
        fprintf(list, " %s=%.*s", name, (int)length, choice);
        choice += length;
    }
    /* A row may be a list, so a column keeps its position too. */
    for (size_t at = 0; param->columns && param->columns[at].name; at++)
        list_param(list, text_of("%s.%zu.%s", name, at, param->columns[at].name), &param->columns[at]);
}

static void list_component(FILE *list, const char *title, const weft_component *component)
{
    fprintf(list, "%s keys:", title);
    for (const weft_param *param = component->params; param && param->name; param++)
        list_param(list, param->name, param);
    for (const weft_port *port = component->ports; port && port->name; port++)
        fprintf(list, " %s%s", port->name, port->indexed ? "[]" : "");
    fprintf(list, "\n%s statistics:", title);
    for (const weft_statistic *statistic = component->statistics; statistic && statistic->name; statistic++) {
        if (!statistic->hidden)
            fprintf(list, " %s", statistic->name);
        if (statistic->total)
            fprintf(list, " result.%s", statistic->total);
    }
    fputc('\n', list);
}

static void list_platform(FILE *list, weft_simulation *simulation, const char *name)
{
    loader file;
    cr_assert(loader_open(&file, simulation, name, NULL));
    const node *params = node_find(file.root, "params");
    fprintf(list, "platform %s:", name);
    for (const node_entry *param = params->entries; param < params->entries + params->count; param++) {
        fprintf(list, " %s", param->key->text);
        const node *choices = node_find(param->value, "choices");
        for (size_t at = 0; choices && at < choices->count; at++)
            fprintf(list, " %s=%s", param->key->text, choices->entries[at].value->text);
    }
    fputc('\n', list);
    loader_close(&file);
}

static const char *names_of_today(void)
{
    const char *path = build_path("tests/names.txt");
    FILE *list = fopen(path, "w");
    cr_assert(list, "cannot write %s", path);
    list_exports(list);
    for (const char *const *command = WORDS("run", "check", "describe", "sweep", "compare", "import", "technology");
         *command; command++)
        list_flags(list, *command);
    weft_simulation *simulation = load_yaml("components: {}", NULL, NULL);
    fputs("results:", list);
    list_keys(list, "", run_simulation(simulation, NULL).json);
    fputc('\n', list);
    for (const builtin_file *file = builtin_platforms; file->name; file++)
        list_platform(list, simulation, file->name);
    const weft_component *each;
    for (size_t at = 0; (each = model_component(simulation, at)); at++) {
        /* The default model goes by the bare name, so that a component may gain others. */
        const bool is_default = each == model_find_component(simulation, each->name, NULL);
        list_component(list, is_default ? each->name : text_of("%s %s", each->name, each->model), each);
        if (is_default && each->model)
            fprintf(list, "%s default model: %s\n", each->name, each->model);
    }
    cr_assert_eq(fclose(list), 0);
    return file_contents(path, NULL);
}

Test(released, no_name_goes_away)
{
    const char *today = text_of("\n%s", names_of_today());
    for (const char *line = released("names.txt"); *line; line = strchr(line, '\n') + 1) {
        const char *name = strchr(line, ':') + 1, *heading = text_of("%.*s", (int)(name - line), line);
        const char *found = strstr(today, text_of("\n%s", heading));
        cr_assert(found, "\"%s\" is gone", heading);
        found += 1 + strlen(heading);
        const char *names = text_of("%.*s ", (int)strcspn(found, "\n"), found);
        for (size_t length; (length = strcspn(name += strspn(name, " "), " \n")); name += length)
            cr_expect(strstr(names, text_of(" %.*s ", (int)length, name)), "%s %.*s is gone", heading, (int)length,
                      name);
    }
}
