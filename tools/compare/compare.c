#include "tools/compare/compare.h"

#include "platforms/loader/arena.h"
#include "tools/command/output.h"
#include "tools/command/scratch.h"
#include "tools/command/session.h"

#include <string.h>

static bool read_variants(const arguments *given, arena *memory, compare_variant variants[2])
{
    const char **first = arena_alloc(memory, given->flag_count + 1, sizeof *first);
    const char **second = arena_alloc(memory, given->flag_count + 1, sizeof *second);
    if (!first || !second)
        return complain("out of memory");
    variants[0].settings = first;
    variants[1].settings = second;
    size_t cursor = 0;
    for (const char *text = NULL; (text = argument_next(given, "vary", &cursor)); first++, second++) {
        const char *equals = strchr(text, '=');
        const char *comma = equals ? strchr(equals, ',') : NULL;
        if (!comma || strchr(comma + 1, ','))
            return complain("--vary %s must give two values, as in model=cycle,tlmt; `weft sweep` takes more", text);
        *first = arena_copy(memory, text, (size_t)(comma - text));
        *second = arena_format(memory, "%.*s=%s", (int)(equals - text), text, comma + 1 + strspn(comma + 1, " "));
        if (!*first || !*second)
            return complain("out of memory");
    }
    return *variants[0].settings || complain("say what to compare, as in --vary model=cycle,tlmt");
}

/* A mistake in B must not wait for the end of A. */
static bool check_variant(const arguments *given, const compare_variant *variant, const output *json)
{
    weft_simulation *simulation = session_create(given);
    if (simulation && session_load(simulation, given, variant->settings) && output_spares_inputs(json, simulation) &&
        weft_build(simulation)) {
        weft_destroy(simulation); /* the run shows the warnings */
        return true;
    }
    session_close(simulation);
    return false;
}

/* Recording slows a fast model more than a slow one, so speed comes from runs of its own. */
static exit_status run_variants(const arguments *given, compare_variant variants[2], compare_probes *probes)
{
    const size_t runs = argument(given, "no-speed") ? 2 : 4;
    for (size_t run = 0; run < runs; run++) {
        compare_variant *variant = &variants[run % 2];
        if (run < 2 && !(variant->events = scratch_open())) {
            scratch_fail();
            return EXIT_BAD_INPUT;
        }
        if (!compare_run(variant, given, run < 2 ? probes : NULL)) {
            fprintf(stderr, "weft: the run with %s did not finish, so nothing is compared\n", *variant->settings);
            return variant->status;
        }
    }
    return EXIT_OK;
}

static bool conclude(const compare_variant variants[2], const compare_probes *probes, output *json)
{
    compare_tally tallies[2] = {0};
    if (!compare_match(variants, tallies))
        return false;
    json_t *verdict = compare_verdict(variants, tallies, probes);
    if (!verdict)
        return complain("out of memory");
    if (!json->is_standard_output)
        compare_print(verdict);
    if (json->file) {
        json_dumpf(verdict, json->file, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
        fputc('\n', json->file);
    }
    json_decref(verdict);
    return output_commit(json);
}

exit_status command_compare(const arguments *given)
{
    arena memory = {0};
    output json = {0};
    compare_variant variants[2] = {0};
    compare_probes probes = {json_object(), json_array()};
    exit_status status = EXIT_BAD_INPUT;
    if (read_variants(given, &memory, variants) && output_open(&json, given, "json") &&
        check_variant(given, &variants[0], &json) && check_variant(given, &variants[1], &json))
        status = run_variants(given, variants, &probes);
    if (status == EXIT_OK)
        status = !conclude(variants, &probes, &json) ? EXIT_BAD_INPUT
                 : variants[0].status != EXIT_OK     ? variants[0].status
                                                     : variants[1].status;
    for (size_t at = 0; at < 2; at++) {
        json_decref(variants[at].regions);
        if (variants[at].events)
            fclose(variants[at].events);
    }
    json_decref(probes.numbers);
    json_decref(probes.paths);
    output_discard(&json);
    arena_release(&memory, (arena){0});
    return status;
}
