#include "tests/support/kept.h"
#include "tests/support/results.h"
#include "tests/support/support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void destroy(void *simulation)
{
    weft_destroy(simulation);
}

static bool load(weft_simulation *simulation, const char *yaml, const weft_component *const *components,
                 const char *const *settings)
{
    /* At the end, it leaves the line numbers alone. */
    if (!strstr(yaml, "format:"))
        yaml = text_of("%s\nformat: 1\n", yaml);
    return (!components || weft_register(simulation, components)) &&
           weft_platform_load_text(simulation, "test.yaml", yaml, settings);
}

weft_simulation *load_yaml(const char *yaml, const weft_component *const *components, const char *const *settings)
{
    weft_simulation *simulation = keep(weft_platform_create(), destroy);
    cr_assert(load(simulation, yaml, components, settings), "%s", weft_error(simulation));
    return simulation;
}

const char *refusal_of(const char *yaml, const weft_component *const *components, const char *const *settings)
{
    weft_simulation *simulation = keep(weft_platform_create(), destroy);
    cr_assert_not(load(simulation, yaml, components, settings) && weft_build(simulation), "this was accepted:\n%.2000s",
                  yaml);
    return weft_error(simulation);
}

static bool collect(void *context, const char *text, size_t size)
{
    return fwrite(text, 1, size, context) == size;
}

run_result run_simulation(weft_simulation *simulation, const weft_run_options *options)
{
    char *console = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&console, &size);
    cr_assert(stream && weft_observe(simulation, &(weft_observer){.context = stream, .console = collect}) &&
                  weft_build(simulation),
              "%s", weft_error(simulation));
    run_result result = {.simulation = simulation};
    result.outcome = weft_run(simulation, options ? options : &(weft_run_options){.workers = 1});
    fclose(stream);
    result.console = keep(console, free);
    char *json = result.outcome == WEFT_FAILED ? NULL : weft_result_json(simulation);
    result.json = json ? keep_json(json_loads(json, 0, NULL)) : NULL;
    free(json);
    return result;
}

static run_result run_on(weft_simulation *simulation, uint32_t workers, weft_time until)
{
    const run_result result = run_simulation(simulation, &(weft_run_options){.until = until, .workers = workers});
    cr_assert(result.json, "%s", weft_error(simulation));
    return result;
}

run_result assert_one_result_of(const char *yaml, const weft_component *const *components, const char *const *settings,
                                weft_time until)
{
    static const uint32_t counts[] = {2, 3, WEFT_WORKERS_EACH};
    static const char *const names[] = {"2", "3", "each"};
    const run_result first = run_on(load_yaml(yaml, components, settings), 1, until);
    for (size_t at = 0; at < sizeof counts / sizeof *counts; at++) {
        const run_result other = run_on(load_yaml(yaml, components, settings), counts[at], until);
        cr_assert_eq(other.outcome, first.outcome, "the outcome differs on %s workers", names[at]);
        assert_same_run(first.json, other.json, first.console, other.console, names[at]);
    }
    return first;
}
