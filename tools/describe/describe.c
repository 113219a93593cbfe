#include "tools/describe/describe.h"

#include "engine/model/suggest.h"
#include "platforms/loader/builtin.h"
#include "platforms/loader/loader.h"
#include "tools/command/session.h"

#include <string.h>
#include <unistd.h>

typedef enum detail { AS_LINE, AS_TEXT, AS_MARKDOWN } detail;

static bool print_platform(weft_simulation *simulation, const char *name, detail form)
{
    loader file;
    const bool ok = loader_open(&file, simulation, name, NULL);
    if (ok && form == AS_LINE)
        printf("  %-22s %s\n", name, reference_help(file.root));
    else if (ok)
        reference_platform(name, file.root, form == AS_MARKDOWN);
    loader_close(&file);
    return ok;
}

static bool print_shipped(weft_simulation *simulation, detail form)
{
    bool ok = true;
    for (const builtin_file *file = builtin_platforms; ok && file->name; file++) {
        fputs(form == AS_LINE ? "" : "\n", stdout);
        ok = print_platform(simulation, file->name, form);
    }
    return ok;
}

static bool print_overview(weft_simulation *simulation)
{
    puts("shipped platforms");
    if (!print_shipped(simulation, AS_LINE))
        return false;
    puts("\nshipped presets");
    /* A preset's first line is a comment that says what it is. */
    for (const builtin_file *file = builtin_presets; file->name; file++) {
        const char *help = (const char *)file->bytes + strlen("# ");
        printf("  %-22s %.*s\n", file->name, (int)strcspn(help, "\n"), help);
    }
    puts("\ncomponents");
    const weft_component *component = NULL;
    for (size_t at = 0; (component = model_component(simulation, at)); at++) {
        char name[128];
        snprintf(name, sizeof name, component->model ? "%s (%s)" : "%s", component->name, component->model);
        printf("  %-22s %s\n", name, component->help ? component->help : "");
    }
    if (builtin_files->name)
        puts("\nbuilt-in files");
    for (const builtin_file *file = builtin_files; file->name; file++)
        printf("  builtin:%s\n", file->name);
    puts("\n`weft describe NAME` gives the details of a platform or a component.");
    return true;
}

static bool print_manual(weft_simulation *simulation)
{
    puts(
        "# Platforms and components\n\n"
        "`weft describe --markdown` writes this page from the declarations. [platforms.md](platforms.md) explains how\n"
        "to use them in a file. Every component also takes `clock`.\n\n## Shipped platforms");
    if (!print_shipped(simulation, AS_MARKDOWN))
        return false;
    puts("\n## Components\n\nWhere a component has several models, the first is the default.");
    const weft_component *component = NULL;
    for (size_t at = 0; (component = model_component(simulation, at)); at++) {
        if (model_find_component(simulation, component->name, NULL) != component)
            continue;
        const weft_component *model = NULL;
        for (size_t later = at; (model = model_component(simulation, later)); later++)
            if (strcmp(model->name, component->name) == 0) {
                putchar('\n');
                reference_component(model, true);
            }
    }
    return true;
}

/* A platform and a component may share a name. */
static bool print_named(weft_simulation *simulation, const char *name, detail form)
{
    suggestion hint = {.wrong = name};
    bool found = builtin_find(builtin_platforms, name) || strpbrk(name, "./");
    if (found && !print_platform(simulation, name, form))
        return false;
    const weft_component *component = NULL;
    for (size_t at = 0; (component = model_component(simulation, at)); at++) {
        if (model_find_component(simulation, component->name, NULL) == component)
            suggest_offer(&hint, component->name);
        if (strcmp(component->name, name) != 0)
            continue;
        fputs(found ? "\n" : "", stdout);
        reference_component(component, form == AS_MARKDOWN);
        found = true;
    }
    /* BookSim2's files have no extension. */
    if (!found && access(name, F_OK) == 0)
        return print_platform(simulation, name, form);
    for (const builtin_file *file = builtin_platforms; file->name; file++)
        suggest_offer(&hint, file->name);
    return found || complain("no component or shipped platform is called \"%s\"%s", name, suggest_text(&hint));
}

static bool print_source(const char *name)
{
    const builtin_file *file = name ? builtin_find(builtin_platforms, name) : NULL;
    if (name && !file)
        file = builtin_find(builtin_presets, name);
    if (file)
        fputs((const char *)file->bytes, stdout);
    return file || complain("--source needs the name of a shipped platform or preset; `weft describe` lists them");
}

static bool print_schema(const weft_simulation *simulation)
{
    json_t *schema = schema_create(simulation);
    if (!schema)
        return complain("out of memory");
    json_dumpf(schema, stdout, JSON_INDENT(2));
    putchar('\n');
    json_decref(schema);
    return true;
}

static bool print_wanted(weft_simulation *simulation, const arguments *given)
{
    const bool markdown = argument(given, "markdown") != NULL;
    if (argument(given, "schema"))
        return print_schema(simulation);
    if (argument(given, "source"))
        return print_source(given->operand);
    if (given->operand)
        return print_named(simulation, given->operand, markdown ? AS_MARKDOWN : AS_TEXT);
    return markdown ? print_manual(simulation) : print_overview(simulation);
}

exit_status command_describe(const arguments *given)
{
    weft_simulation *simulation = session_create(given);
    const bool ok = simulation && print_wanted(simulation, given);
    session_close(simulation);
    return ok ? EXIT_OK : EXIT_BAD_INPUT;
}
