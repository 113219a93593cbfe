/* Errors and warnings. */
#include "engine/model/private.h"
#include "engine/model/suggest.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* One more is kept than is shown, to know that some were left out. */
enum { WARNINGS_SHOWN = 16, WARNINGS_KEPT = WARNINGS_SHOWN + 1 };

__attribute__((format(printf, 5, 0))) static void compose(char *text, const weft_place *place, const char *severity,
                                                          const char *path, const char *format, va_list arguments)
{
    char where[1024] = "", cause[MESSAGE_SIZE - sizeof where - MODEL_PATH_LIMIT - 32];
    if (place && place->file && place->line && place->column)
        snprintf(where, sizeof where, "%.990s:%u:%u: ", place->file, place->line, place->column);
    else if (place && place->file && place->line)
        snprintf(where, sizeof where, "%.990s:%u: ", place->file, place->line);
    else if (place && place->file)
        snprintf(where, sizeof where, "%.990s: ", place->file);
    if (vsnprintf(cause, sizeof cause, format, arguments) >= (int)sizeof cause)
        memcpy(cause + sizeof cause - sizeof "...", "...", sizeof "...");
    const size_t length = strlen(path);
    const bool named =
        length == 0 || (cause[0] == '"' && strncmp(cause + 1, path, length) == 0 && cause[length + 1] == '"');
    snprintf(text, MESSAGE_SIZE, "%s%s: %s%s%s", where, severity, named ? "" : path, named ? "" : ": ", cause);
    /* Messages quote users' files, which must not be able to drive a terminal. */
    for (; *text; text++)
        if (((unsigned char)*text < ' ' && *text != '\n' && *text != '\t') || *text == 0x7f)
            *text = '?';
}

__attribute__((format(printf, 4, 0))) static void record(weft_simulation *simulation, const weft_place *place,
                                                         const char *path, const char *format, va_list arguments)
{
    pthread_mutex_lock(&simulation->lock);
    if (!simulation->failed)
        compose(simulation->error, place, "error", path, format, arguments);
    simulation->failed = true;
    pthread_mutex_unlock(&simulation->lock);
}

bool model_fail(weft_simulation *simulation, const weft_place *place, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    record(simulation, place, "", format, arguments);
    va_end(arguments);
    return false;
}

bool weft_fail(weft_instance *instance, const char *key, const char *format, ...)
{
    const weft_place place = weft_place_of(instance, key);
    va_list arguments;
    va_start(arguments, format);
    record(instance->simulation, &place, instance->path, format, arguments);
    va_end(arguments);
    return false;
}

bool weft_fail_in(weft_instance *instance, const char *file, uint32_t line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    record(instance->simulation, &(weft_place){.file = file, .line = line}, "", format, arguments);
    va_end(arguments);
    return false;
}

const char *weft_suggest(weft_instance *instance, const char *wrong, const char *const *names)
{
    suggestion hint = {.wrong = wrong};
    for (; *names; names++)
        suggest_offer(&hint, *names);
    const char *text = model_copy(instance->simulation, suggest_text(&hint));
    return text ? text : "";
}

bool is_open(weft_simulation *simulation, const char *call)
{
    if (simulation->stage != STAGE_OPEN)
        return model_fail(simulation, NULL, "%s() must come before weft_build()", call);
    return !simulation->failed;
}

bool step_failed(weft_instance *instance, const char *step)
{
    const char *refusal = kernel_error(instance->simulation->kernel);
    if (refusal)
        return weft_fail(instance, NULL, "%s", refusal);
    return weft_fail(instance, NULL, "the `%s` of %s failed without calling weft_fail()", step,
                     instance->component->name);
}

const char *weft_error(const weft_simulation *simulation)
{
    if (!simulation)
        return "error: out of memory";
    return simulation->failed ? simulation->error : NULL;
}

/* Keeps the first few in alphabetical order, which is the same however the workers interleave. */
void insert_warning(weft_instance *instance, const char *text)
{
    model_warning **link = &instance->warnings;
    size_t rank = 0;
    for (; *link && strcmp((*link)->text, text) < 0; link = &(*link)->next)
        rank++;
    if (rank == WARNINGS_KEPT || (*link && strcmp((*link)->text, text) == 0))
        return;
    const size_t size = strlen(text) + 1;
    model_warning *fresh = malloc(sizeof *fresh + size);
    if (!fresh)
        return;
    memcpy(fresh->text, text, size);
    fresh->next = *link;
    *link = fresh;
    for (; *link && rank < WARNINGS_KEPT; link = &(*link)->next)
        rank++;
    free(*link);
    *link = NULL;
}

__attribute__((format(printf, 3, 0))) static void add_warning(weft_instance *instance, const weft_place *place,
                                                              const char *format, va_list arguments)
{
    char text[MESSAGE_SIZE];
    compose(text, place, "warning", instance->path, format, arguments);
    pthread_mutex_lock(&instance->simulation->lock);
    insert_warning(instance, text);
    pthread_mutex_unlock(&instance->simulation->lock);
}

void weft_warn(weft_instance *instance, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_warning(instance, NULL, format, arguments);
    va_end(arguments);
}

void warn_at(weft_instance *instance, const weft_place *place, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_warning(instance, place, format, arguments);
    va_end(arguments);
}

WEFT_PRINTF(2) static bool list_warning(weft_simulation *simulation, const char *format, ...)
{
    char text[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    char *copy = model_copy(simulation, text);
    return copy && list_append(simulation, &simulation->warnings, copy);
}

static bool list_warnings_of(const weft_instance *instance)
{
    const model_warning *warning = instance->warnings;
    for (size_t shown = 0; warning && shown < WARNINGS_SHOWN; warning = warning->next, shown++)
        if (!list_warning(instance->simulation, "%s", warning->text))
            return false;
    return !warning || list_warning(instance->simulation, "warning: %s has more warnings than these %d",
                                    instance->parent ? instance->path : "the platform", WARNINGS_SHOWN);
}

bool list_warnings(weft_simulation *simulation)
{
    simulation->warnings.count = 0;
    for (const weft_instance *instance = simulation->root; instance; instance = instance->next)
        if (!list_warnings_of(instance))
            return false;
    const char *about_host = kernel_warning(simulation->kernel);
    return !about_host || list_warning(simulation, "warning: %s", about_host);
}

const char *weft_warning(const weft_simulation *simulation, size_t index)
{
    return index < simulation->warnings.count ? simulation->warnings.items[index] : NULL;
}

void free_warnings(weft_simulation *simulation)
{
    for (const weft_instance *instance = simulation->root; instance; instance = instance->next)
        for (model_warning *warning = instance->warnings, *next; warning; warning = next) {
            next = warning->next;
            free(warning);
        }
}
