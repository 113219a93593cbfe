#include "components/devices/script.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

typedef struct reader {
    script *script;
    weft_instance *instance;
    const char *file;
    uint32_t line;
    uint8_t *sent; /* the end of the script's bytes */
} reader;

/* Moves `*at` to the last character of the escape that starts there. Returns -1 for a bad one. */
static int escaped(const char **at)
{
    static const char letters[] = "nrt\"\\", meanings[] = "\n\r\t\"\\";
    const char *text = *at + 1, *found = *text ? strchr(letters, *text) : NULL;
    *at = text;
    if (found)
        return meanings[found - letters];
    if (*text != 'x' || !isxdigit((unsigned char)text[1]) || !isxdigit((unsigned char)text[2]))
        return -1;
    *at = text + 2;
    return (int)strtol((const char[]){text[1], text[2], '\0'}, NULL, 16);
}

/* Only a text in quotes has escapes. */
static bool read_text(const reader *self, const char *text, uint8_t *to, size_t *length)
{
    *length = 0;
    const bool quoted = *text == '"';
    for (text += quoted; *text && !(quoted && *text == '"'); text++) {
        const int byte = quoted && *text == '\\' ? escaped(&text) : (unsigned char)*text;
        if (byte < 0)
            return weft_fail_in(self->instance, self->file, self->line,
                                "a backslash must start one of \\n, \\r, \\t, \\\", \\\\ and \\x1b");
        to[(*length)++] = (uint8_t)byte;
    }
    return !quoted || strcmp(text, "\"") == 0 ||
           weft_fail_in(self->instance, self->file, self->line,
                        "a text that starts with a quote must end the line with one; write \\\" for those inside");
}

static bool read_step(reader *self, const char *word, char *rest)
{
    static const char *const words[] = {"wait", "send", "sleep", "at", "type", NULL};
    enum { TYPE = SCRIPT_AT + 1 };
    uint32_t number = 0;
    while (words[number] && strcmp(words[number], word) != 0)
        number++;
    if (!words[number])
        return weft_fail_in(self->instance, self->file, self->line,
                            "a step is wait, type, send, sleep or at, not \"%.40s\"%s", word,
                            weft_suggest(self->instance, word, words));
    script_step *step = &self->script->steps[self->script->count++];
    *step = (script_step){.action = number == TYPE ? SCRIPT_SEND : (script_action)number, .line = self->line};
    if (step->action == SCRIPT_SLEEP || step->action == SCRIPT_AT) {
        const char *problem = weft_parse_time(self->instance, rest, &step->time);
        return !problem || weft_fail_in(self->instance, self->file, self->line, "\"%.40s\" %s", rest, problem);
    }
    uint8_t *text = step->action == SCRIPT_SEND ? self->sent : (uint8_t *)rest;
    if (!read_text(self, rest, text, &step->length))
        return false;
    if (number == TYPE)
        text[step->length++] = '\n';
    step->text = text;
    self->sent += step->action == SCRIPT_SEND ? step->length : 0;
    return step->length || weft_fail_in(self->instance, self->file, self->line, "%s needs a text", word);
}

static bool read_line(reader *self, char *line)
{
    for (size_t end = strlen(line); end && isspace((unsigned char)line[end - 1]);)
        line[--end] = '\0';
    char *word = line + strspn(line, " \t"), *end = word + strcspn(word, " \t"), *rest = end + strspn(end, " \t");
    *end = '\0';
    return !*word || *word == '#' || read_step(self, word, rest);
}

bool script_read(script *self, weft_instance *instance, const char *key, const char *file)
{
    size_t size;
    const char *source = weft_read_text(instance, key, &size);
    if (!source)
        return false;
    size_t lines = 1;
    for (size_t at = 0; at < size; at++)
        lines += source[at] == '\n';
    char *text = weft_alloc(instance, size + 1, 1);
    *self =
        (script){.steps = weft_alloc(instance, lines, sizeof *self->steps), .bytes = weft_alloc(instance, size + 1, 1)};
    if (!text || !self->steps || !self->bytes)
        return false;
    memcpy(text, source, size);
    for (size_t at = 0; at < size; at++)
        self->hash = weft_hash(self->hash, (uint8_t)source[at]);
    for (reader at = {self, instance, file, 1, self->bytes}; text; at.line++)
        if (!read_line(&at, strsep(&text, "\n")))
            return false;
    return true;
}

weft_time script_advance(script *self, weft_time now)
{
    for (; self->next < self->count && self->steps[self->next].action != SCRIPT_WAIT; self->next++) {
        const script_step *step = &self->steps[self->next];
        const weft_time due = step->action == SCRIPT_AT ? step->time : weft_min(self->began + step->time, WEFT_NEVER);
        if (due > now && due > self->began)
            return due;
        self->began = weft_max(self->began, due);
        self->arrived += step->length;
    }
    return WEFT_NEVER;
}

bool script_hear(script *self, uint8_t byte, weft_time now)
{
    if (self->next == self->count || self->steps[self->next].action != SCRIPT_WAIT)
        return false;
    /* The longest start of the text with which the console now ends. */
    const uint8_t *text = self->steps[self->next].text;
    size_t length = self->matched + 1;
    while (length && (text[length - 1] != byte || memcmp(text, text + self->matched + 1 - length, length - 1) != 0))
        length--;
    self->matched = length;
    if (length < self->steps[self->next].length)
        return false;
    self->next++;
    self->matched = 0;
    self->began = now;
    return true;
}

bool script_visit(script *self, weft_state *state)
{
    script stored = *self;
    WEFT_STATE(state, &stored, hash);
    WEFT_STATE(state, &stored, next);
    WEFT_STATE(state, &stored, matched);
    WEFT_STATE(state, &stored, began);
    if (!weft_state_restores(state))
        return true;
    self->began = weft_state_time(state);
    const size_t length = stored.next < self->count ? self->steps[stored.next].length : 0;
    if (stored.hash != self->hash || !weft_state_check(state, stored.next <= self->count && stored.began < WEFT_NEVER &&
                                                                  stored.matched < weft_max(length, 1)))
        return false;
    *self = stored;
    for (size_t i = 0; i < self->next; i++)
        self->arrived += self->steps[i].action == SCRIPT_SEND ? self->steps[i].length : 0;
    return true;
}
