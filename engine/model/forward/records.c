/* The records of a checkpoint, as a component's `visit` writes and reads them. */
#include "engine/model/input.h"
#include "engine/model/private.h"
#include "engine/model/sha256.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "numbers are stored as the host has them");

/* The size of the name, the width of an element, and how many there are. */
enum { NAME_BYTES = 2, WIDTH_BYTES = 1, COUNT_BYTES = 8, HEAD_BYTES = NAME_BYTES + WIDTH_BYTES + COUNT_BYTES };

static uint64_t number_at(const uint8_t *bytes, size_t size)
{
    uint64_t number = 0;
    memcpy(&number, bytes, size);
    return number;
}

bool weft_state_restores(const weft_state *state)
{
    return state->restores;
}

weft_time weft_state_time(const weft_state *state)
{
    return state->whole->time;
}

bool weft_state_refuse(weft_state *state, const char *format, ...)
{
    char cause[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (state->restores && state->whole->file)
        return model_fail(state->simulation, NULL, "cannot restore \"%s\": %s", state->whole->file, cause);
    return model_fail(state->simulation, NULL, "cannot %s the state of \"%s\": %s",
                      state->restores ? "carry over" : "save", state->instance->path, cause);
}

bool weft_state_check(weft_state *state, bool holds)
{
    return holds ? !state->simulation->failed : weft_state_refuse(state, "its \"%s\" is damaged", state->section);
}

void weft_state_section(weft_state *state, const char *format, ...)
{
    enum { ROOM_FOR_NUMBER = 24 };
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(state->section, sizeof state->section - ROOM_FOR_NUMBER, format, arguments);
    va_end(arguments);
    const size_t length = strlen(state->section);
    size_t *taken = map_find(&state->sections, state->section, length);
    if (taken) {
        snprintf(state->section + length, ROOM_FOR_NUMBER, "#%zu", ++*taken);
        return;
    }
    const char *name = model_copy(state->simulation, state->section);
    taken = model_alloc(state->simulation, sizeof *taken);
    if (name && taken && (map_add(&state->sections, name, length, taken) || out_of_memory(state->simulation)))
        *taken = 1;
}

static size_t name_of(const weft_state *state, const char *key, char name[2 * CHECKPOINT_NAME_SIZE])
{
    return (size_t)snprintf(name, 2 * CHECKPOINT_NAME_SIZE, "%s:%.*s", state->section, CHECKPOINT_NAME_SIZE - 1, key);
}

/* Returns room for the elements, or NULL. */
static uint8_t *add_record(weft_state *state, const char *key, size_t width, uint64_t count)
{
    char name[2 * CHECKPOINT_NAME_SIZE];
    checkpoint *whole = state->whole;
    const size_t name_size = name_of(state, key, name), end = whole->size + HEAD_BYTES + name_size + width * count;
    if (state->simulation->failed)
        return NULL;
    if (end > whole->capacity) {
        uint8_t *larger = realloc(whole->bytes, end + end / 4);
        if (!larger) {
            out_of_memory(state->simulation);
            return NULL;
        }
        whole->bytes = larger;
        whole->capacity = end + end / 4;
    }
    uint8_t *at = mempcpy(whole->bytes + whole->size, &name_size, NAME_BYTES);
    whole->size = end;
    return mempcpy(mempcpy(mempcpy(at, &width, WIDTH_BYTES), &count, COUNT_BYTES), name, name_size);
}

static const checkpoint_record *take_record(weft_state *state, const char *key)
{
    char name[2 * CHECKPOINT_NAME_SIZE];
    checkpoint_record *found = map_find(&state->index, name, name_of(state, key, name));
    if (!found || state->simulation->failed)
        return NULL;
    found->used = true;
    return found;
}

void weft_state_numbers(weft_state *state, const char *key, void *first, size_t size, size_t count, size_t stride)
{
    const size_t width = size ? size : sizeof(bool);
    if (width > sizeof(uint64_t)) {
        weft_state_refuse(state, "\"%s\" is no integer; visit each of its members", key);
        return;
    }
    uint8_t *room = state->restores ? NULL : add_record(state, key, width, count);
    for (size_t i = 0; room && i < count; i++)
        memcpy(room + i * width, (uint8_t *)first + i * stride, width);
    const checkpoint_record *found = state->restores ? take_record(state, key) : NULL;
    if (found && found->count != count) {
        weft_state_refuse(state, "its \"%s\" has %zu of \"%s\", and this platform has %zu", state->section,
                          found->count, key, count);
        return;
    }
    const uint64_t most = size ? UINT64_MAX >> (64 - 8 * size) : 1;
    for (size_t i = 0; found && i < count; i++) {
        const uint64_t number = number_at(found->data + i * found->width, found->width);
        if (!weft_state_check(state, number <= most))
            return;
        memcpy((uint8_t *)first + i * stride, &number, width);
    }
}

void *weft_state_bytes(weft_state *state, const char *key, size_t *size)
{
    const checkpoint_record *found = state->restores ? take_record(state, key) : NULL;
    uint8_t *bytes = found ? found->data : state->restores ? NULL : add_record(state, key, 1, *size);
    *size = found ? found->count * found->width : bytes ? *size : 0;
    return *size ? bytes : NULL;
}

void weft_state_text(weft_state *state, const char *key, char *text, size_t size)
{
    size_t length = state->restores ? 0 : strnlen(text, size - 1) + 1;
    char *stored = weft_state_bytes(state, key, &length);
    if (stored && !state->restores)
        *(char *)mempcpy(stored, text, length - 1) = '\0';
    else if (stored && weft_state_check(state, length <= size && !stored[length - 1]))
        memcpy(text, stored, length);
}

void weft_state_same_file(weft_state *state, const char *key)
{
    const weft_param *param = model_find_param(state->instance->component, key);
    if (!param || param->type != WEFT_PARAM_FILE) {
        weft_state_refuse(state, "\"%s\" is not declared as a file", key);
        return;
    }
    const char *path = *(const char **)((char *)state->instance->state + param->offset);
    const char *own = input_file_hash(state->simulation, path);
    char stored[SHA256_TEXT_SIZE];
    snprintf(stored, sizeof stored, "%s", own);
    weft_state_text(state, key, stored, sizeof stored);
    if (strcmp(stored, own) != 0 && !*stored)
        weft_state_refuse(state, "it was made with no `%s`, and this run has \"%s\"", key, path);
    else if (strcmp(stored, own) != 0)
        weft_state_refuse(state, "it was made for another %s than \"%s\"; give it the `%s` whose SHA-256 is %s",
                          strcmp(key, "elf") == 0 ? "program" : "file", path, key, stored);
}

/* Returns where the next one starts, or 0 if this one does not fit. */
static size_t read_record(const checkpoint *whole, size_t at, checkpoint_record *record)
{
    const size_t left = whole->size - at;
    if (left < HEAD_BYTES)
        return 0;
    uint8_t *head = whole->bytes + at;
    *record = (checkpoint_record){.name = (const char *)head + HEAD_BYTES,
                                  .name_size = number_at(head, NAME_BYTES),
                                  .width = head[NAME_BYTES],
                                  .count = number_at(head + NAME_BYTES + WIDTH_BYTES, COUNT_BYTES)};
    if (record->name_size > left - HEAD_BYTES || !record->width || record->width > sizeof(uint64_t) ||
        record->count > (left - HEAD_BYTES - record->name_size) / record->width)
        return 0;
    record->data = head + HEAD_BYTES + record->name_size;
    return (size_t)(record->data - whole->bytes) + record->count * record->width;
}

bool records_open(weft_state *state)
{
    const checkpoint *whole = state->whole;
    size_t count = 0;
    for (size_t at = 0; at < whole->size; count++)
        if (!(at = read_record(whole, at, &(checkpoint_record){0})))
            return weft_state_refuse(state, "its records are damaged");
    state->records = calloc(count + 1, sizeof *state->records);
    if (!state->records)
        return out_of_memory(state->simulation);
    for (size_t at = 0; state->record_count < count;) {
        checkpoint_record *record = &state->records[state->record_count++];
        at = read_record(whole, at, record);
        if (map_find(&state->index, record->name, record->name_size))
            return weft_state_refuse(state, "its records are damaged");
        if (!map_add(&state->index, record->name, record->name_size, record))
            return out_of_memory(state->simulation);
    }
    return true;
}

bool records_close(weft_state *state)
{
    for (size_t i = 0; i < state->record_count && !state->simulation->failed; i++)
        if (!state->records[i].used)
            weft_state_refuse(state,
                              "it holds \"%.*s\", which has no place here; use a platform with the harts, devices and "
                              "addresses that it was made for, and no older Weft",
                              (int)weft_min(state->records[i].name_size, CHECKPOINT_NAME_SIZE), state->records[i].name);
    free(state->records);
    map_clear(&state->index);
    map_clear(&state->sections);
    return !state->simulation->failed;
}
