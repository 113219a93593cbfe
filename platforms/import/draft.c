#include "platforms/import/draft.h"

#include "engine/model/model.h"
#include "engine/model/quantity.h"

#include <inttypes.h>
#include <stdarg.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

enum { TEXT_SIZE = 2048 };

bool draft_fail(draft *self, const weft_place *place, const char *format, ...)
{
    char text[TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    self->failed = true;
    return model_fail(self->simulation, place ? place : &(weft_place){.file = self->file}, "%s", text);
}

void draft_note(draft *self, const char *format, ...)
{
    char text[TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    /* It quotes the file, which must not be able to end the comment. */
    for (char *at = text; *at; at++)
        if (*at < ' ' || *at > '~')
            *at = '?';
    fprintf(self->notes, "# %s\n", text);
    weft_warn(weft_root(self->simulation), "%s: %s", self->file, text);
}

static setting *find(draft *self, const char *key)
{
    for (size_t i = 0; i < self->setting_count; i++)
        if (strcmp(self->settings[i].key, key) == 0)
            return &self->settings[i];
    return NULL;
}

bool draft_add(draft *self, const char *key, const char *value, weft_place place)
{
    if (!key || !value)
        return draft_fail(self, &place, "out of memory");
    if (++self->entry_count > DRAFT_ENTRY_LIMIT)
        return draft_fail(self, &place, "the file passes the limit of %d entries; keep the last of each key",
                          DRAFT_ENTRY_LIMIT);
    setting *known = find(self, key);
    if (!known && self->setting_count == DRAFT_SETTING_LIMIT)
        return draft_fail(self, &place, "there are more than %d keys, which is more than %s has", DRAFT_SETTING_LIMIT,
                          self->origin);
    *(known ? known : &self->settings[self->setting_count++]) = (setting){key, value, place, false};
    return true;
}

bool draft_override(draft *self, bool (*is_theirs)(draft *self, const char *key, const char *value))
{
    const char **kept = self->overrides;
    for (const char **next = kept; next && *next; next++) {
        const size_t length = strcspn(*next, "=");
        const char *key = arena_copy(&self->memory, *next, length), *value = *next + length + 1;
        if (!key || !(*next)[length] || !is_theirs(self, key, value))
            *kept++ = *next;
        else if (!draft_add(self, key, value, (weft_place){.file = "the command line"}))
            return false;
    }
    if (kept)
        *kept = NULL;
    return true;
}

const weft_place *draft_place(draft *self, const char *key)
{
    const setting *given = find(self, key);
    return given ? &given->place : NULL;
}

const char *draft_text(draft *self, const char *key, const char *fallback)
{
    setting *given = find(self, key);
    if (given)
        given->read = true;
    else if (!fallback)
        draft_fail(self, NULL, "%s is missing, and %s needs it too; add it", key, self->origin);
    return given ? given->value : fallback ? fallback : "";
}

uint64_t draft_count(draft *self, const char *key, const char *fallback, uint64_t least, uint64_t most)
{
    return draft_count_in(self, key, draft_text(self, key, fallback), least, most);
}

uint64_t draft_count_in(draft *self, const char *key, const char *text, uint64_t least, uint64_t most)
{
    uint64_t value = 0;
    if (!quantity_count(text, &value) && value >= least && value <= most)
        return value;
    draft_fail(self, draft_place(self, key),
               "%s is \"%.60s\"; Weft takes one whole number from %" PRIu64 " to %" PRIu64, key, text, least, most);
    return least;
}

double draft_real(draft *self, const char *key, const char *fallback, double most)
{
    return draft_real_in(self, key, draft_text(self, key, fallback), most);
}

double draft_real_in(draft *self, const char *key, const char *text, double most)
{
    double value = 0;
    if (!quantity_real(text, &value) && value >= 0 && value <= most)
        return value;
    draft_fail(self, draft_place(self, key), "%s is \"%.60s\"; Weft takes one number from 0 to %g", key, text, most);
    return 0;
}

const char *draft_choice(draft *self, const char *key, const char *fallback, const translation *choices)
{
    return draft_translate(self, key, draft_text(self, key, fallback), choices);
}

const char *draft_translate(draft *self, const char *key, const char *text, const translation *choices)
{
    char known[256] = "";
    for (const translation *choice = choices; choice->theirs; choice++) {
        if (strcasecmp(choice->theirs, text) == 0)
            return choice->ours;
        snprintf(known + strlen(known), sizeof known - strlen(known), "%s%s", *known ? ", " : "", choice->theirs);
    }
    draft_fail(self, draft_place(self, key), "%s is \"%.60s\", which Weft has no equivalent of; choose from %s", key,
               text, known);
    return choices->ours;
}

static bool means_the_same(const char *one, const char *other)
{
    double a = 0, b = 0;
    bool x = false, y = false;
    if (!quantity_real(one, &a) && !quantity_real(other, &b))
        return a == b;
    return !quantity_flag(one, &x) && !quantity_flag(other, &y) ? x == y : strcasecmp(one, other) == 0;
}

void draft_check_fixed(draft *self, const fixed_setting *fixed)
{
    for (; fixed->key; fixed++) {
        const char *value = draft_text(self, fixed->key, fixed->fallback);
        const weft_place *place = draft_place(self, fixed->key);
        if (means_the_same(value, fixed->ours))
            continue;
        if (fixed->instead)
            draft_note(self, "%s = %.60s%s has no equivalent: %s", fixed->key, value, place ? "" : " (the default)",
                       fixed->instead);
        else
            draft_fail(self, place, "%s is \"%.60s\", which Weft has no equivalent of; only %s can be imported",
                       fixed->key, value, fixed->ours);
    }
}

void draft_account_for_rest(draft *self)
{
    char names[TEXT_SIZE - 128] = "";
    for (const setting *given = self->settings; given < self->settings + self->setting_count; given++) {
        if (given->read)
            continue;
        if (strlen(names) + 64 > sizeof names) {
            draft_note(self, "not used: %s", names);
            *names = '\0';
        }
        snprintf(names + strlen(names), sizeof names - strlen(names), "%s%.60s", *names ? ", " : "", given->key);
    }
    if (*names)
        draft_note(self, "not used: %s", names);
}

const char *draft_read(draft *self, const char *key, const char **path)
{
    const char *name = draft_text(self, key, NULL), *slash = strrchr(self->file, '/');
    *path = arena_format(&self->memory, "%.*s%s", slash && *name != '/' ? (int)(slash - self->file + 1) : 0, self->file,
                         name);
    if (!*path || (access(*path, F_OK) != 0 && access(name, F_OK) == 0))
        *path = name;
    size_t size;
    const char *text =
        self->failed ? NULL
                     : model_read_text(self->simulation, *path, DOCUMENT_SIZE_LIMIT, draft_place(self, key), &size);
    self->failed |= !text;
    return text;
}

void draft_key(draft *self, const char *key, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fprintf(self->keys, "    %s: ", key);
    vfprintf(self->keys, format, arguments);
    fputc('\n', self->keys);
    va_end(arguments);
}

void draft_param(draft *self, const char *key, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fprintf(self->params, "  %s: ", key);
    vfprintf(self->params, format, arguments);
    fputc('\n', self->params);
    va_end(arguments);
    draft_key(self, key, "${%s}", key);
}
