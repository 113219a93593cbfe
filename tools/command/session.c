#include "tools/command/session.h"

#include "engine/model/quantity.h"
#include "tools/command/regions.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <weft/forward.h>
#include <weft/platform.h>

enum { WORKER_LIMIT = 1 << 16, WARNINGS_SHOWN = 20 };

static char *concatenate(weft_simulation *simulation, const char *head, const char *tail)
{
    char *text = model_alloc(simulation, strlen(head) + strlen(tail) + 1);
    if (text)
        stpcpy(stpcpy(text, head), tail);
    return text;
}

weft_simulation *session_create(const arguments *given)
{
    weft_simulation *simulation = weft_platform_create();
    if (!simulation) {
        complain("out of memory");
        return NULL;
    }
    if (argument(given, "allow-plugins"))
        weft_allow_plugins(simulation);
    size_t cursor = 0;
    for (const char *file = NULL; !weft_error(simulation) && (file = argument_next(given, "plugin", &cursor));)
        weft_load_plugin(simulation, file);
    if (!weft_error(simulation))
        return simulation;
    session_close(simulation);
    return NULL;
}

/* The words are separated by spaces, unless that would lose one of them: then each gets a line. */
static char *list_setting(weft_simulation *simulation, const char *head, const char *const *words)
{
    size_t size = strlen(head) + 1;
    bool lines = false;
    for (size_t at = 0; words[at]; at++) {
        size += strlen(words[at]) + 1;
        lines |= !*words[at] || strchr(words[at], ' ');
    }
    char *setting = model_alloc(simulation, size);
    char *end = setting ? stpcpy(setting, head) : NULL;
    for (size_t at = 0; end && words[at]; at++)
        end = stpcpy(stpcpy(end, words[at]), lines ? "\n" : words[at + 1] ? " " : "");
    return setting;
}

static char *environment_setting(weft_simulation *simulation, const arguments *given)
{
    const char **words = model_alloc(simulation, (given->flag_count + 1) * sizeof *words);
    for (size_t count = 0, cursor = 0; words && (words[count] = argument_next(given, "env", &cursor)); count++)
        if (!strchr(words[count] + 1, '='))
            model_fail(simulation, NULL, "--env takes NAME=VALUE, not \"%s\"", words[count]);
    return words ? list_setting(simulation, "env=", words) : NULL;
}

static bool read_count(weft_simulation *simulation, const arguments *given, const char *name, uint64_t least,
                       uint64_t most, uint64_t *count)
{
    const char *text = argument(given, name);
    return !text || (!quantity_count(text, count) && *count >= least && *count <= most) ||
           model_fail(simulation, NULL, "--%s takes %sa whole number from %" PRIu64 " to %" PRIu64 ", not \"%s\"", name,
                      strcmp(name, "workers") == 0 ? "auto, each or " : "", least, most, text);
}

static bool read_workers(weft_simulation *simulation, const arguments *given, uint32_t *workers)
{
    const char *text = argument(given, "workers");
    uint64_t count = text && strcasecmp(text, "each") == 0 ? WEFT_WORKERS_EACH : WEFT_WORKERS_AUTO;
    const bool ok = !text || count == WEFT_WORKERS_EACH || strcasecmp(text, "auto") == 0 ||
                    read_count(simulation, given, "workers", 1, WORKER_LIMIT, &count);
    *workers = (uint32_t)count;
    return ok;
}

static bool read_options(weft_simulation *simulation, const arguments *given, weft_time period,
                         weft_run_options *options)
{
    uint64_t slots = 0;
    *options = (weft_run_options){.profile = argument(given, "profile") || argument(given, "report")};
    if (!read_workers(simulation, given, &options->workers) ||
        !read_count(simulation, given, "ring-slots", 2, 1 << 20, &slots) ||
        !read_count(simulation, given, "chaos", 1, UINT64_MAX, &options->chaos))
        return false;
    options->ring_slots = (uint32_t)slots;
    const char *until = argument(given, "until");
    const char *problem = until ? quantity_time(until, period, &options->until) : NULL;
    /* To the library, zero means no limit. */
    if (until && options->until == 0)
        options->until = 1;
    return !problem || model_fail(simulation, NULL, "--until \"%s\" %s", until, problem);
}

/* For a flag that stands for a setting, what comes before its value; or else NULL. */
static const char *prefix_of(const char *name)
{
    static const char *const prefixes[][2] = {
        {"set", ""},       {"elf", "elf="},       {"host-dir", "host_dir="},       {"sysroot", "sysroot="},
        {"bios", "bios="}, {"kernel", "kernel="}, {"initrd", "initrd="},           {"append", "append="},
        {"disk", "disk="}, {"script", "script="}, {"interactive", "interactive="},
    };
    for (size_t at = 0; at < sizeof prefixes / sizeof *prefixes; at++)
        if (strcmp(name, prefixes[at][0]) == 0)
            return prefixes[at][1];
    return NULL;
}

static bool read_forward(weft_simulation *simulation, const arguments *given)
{
    uint64_t warm = 0;
    const char *model = argument(given, "reach"), *checkpoint = argument(given, "restore");
    return read_count(simulation, given, "warm", 0, INT64_MAX, &warm) && weft_forward_warm(simulation, warm) &&
           (!argument(given, "fast-forward") || weft_fast_forward(simulation)) &&
           (!model || weft_forward_reach_under(simulation, model)) &&
           (!checkpoint || weft_checkpoint_restore(simulation, checkpoint));
}

bool session_load(weft_simulation *simulation, const arguments *given, const char *const *overrides)
{
    size_t extra = 0;
    while (overrides && overrides[extra])
        extra++;
    const char **settings = model_alloc(simulation, (given->flag_count + extra + 2) * sizeof *settings);
    if (!settings)
        return false;
    size_t count = 0;
    for (size_t at = 0; at < given->flag_count; at++) {
        const char *prefix = prefix_of(given->flags[at].flag->name);
        if (prefix)
            settings[count++] = concatenate(simulation, prefix, given->flags[at].value);
    }
    if (given->guest && *given->guest)
        settings[count++] = list_setting(simulation, "args=", (const char *const *)given->guest);
    if (argument(given, "env"))
        settings[count++] = environment_setting(simulation, given);
    for (size_t at = 0; at < extra; at++)
        settings[count++] = overrides[at];
    uint64_t seed = SESSION_DEFAULT_SEED;
    if (weft_error(simulation) || !read_count(simulation, given, "seed", 0, UINT64_MAX, &seed))
        return false;
    weft_set_seed(simulation, seed);
    /* The clock is not yet known, but any period shows a mistake in a flag, before any time is spent. */
    return read_options(simulation, given, 1, &(weft_run_options){0}) &&
           weft_platform_load(simulation, given->operand, settings) && regions_read_functions(simulation, given) &&
           read_forward(simulation, given);
}

bool session_build(weft_simulation *simulation, const arguments *given, weft_run_options *options)
{
    return weft_build(simulation) && read_options(simulation, given, weft_root(simulation)->period, options) &&
           regions_read_times(simulation, given);
}

bool session_file_of(const model_setting *setting, char path[PATH_MAX])
{
    if (!setting->param || setting->param->type != WEFT_PARAM_FILE || !*setting->value)
        return false;
    const size_t folder = model_folder_length(setting);
    snprintf(path, PATH_MAX, "%.*s%s", (int)folder, folder ? setting->place.file : "", setting->value);
    return true;
}

exit_status session_status(const weft_simulation *simulation, weft_outcome outcome)
{
    if (outcome == WEFT_FINISHED)
        return weft_exit_code(simulation) == 0 ? EXIT_OK : EXIT_GUEST_FAILED;
    return outcome == WEFT_INTERRUPTED ? EXIT_INTERRUPTED
           : outcome == WEFT_FAILED    ? EXIT_BAD_INPUT
                                       : EXIT_PLATFORM_FAILED;
}

void session_close(weft_simulation *simulation)
{
    if (!simulation)
        return;
    size_t count = 0;
    for (const char *warning = NULL; count <= WARNINGS_SHOWN && (warning = weft_warning(simulation, count)); count++)
        fprintf(stderr, "%s\n", count < WARNINGS_SHOWN ? warning : "weft: further warnings are not shown");
    const char *error = weft_error(simulation);
    if (error)
        fprintf(stderr, "%s%s\n", strncmp(error, "error:", 6) == 0 ? "weft: " : "", error);
    weft_destroy(simulation);
}
