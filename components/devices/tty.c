/* Terminals that share the console a line at a time. */
#include "components/devices/device.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { LINE_LIMIT = 4096 };

typedef struct {
    weft_time time;
    char character;
} keystroke;

/* A line that is printed after the run's end never reaches the console, though it may have begun before. The end
 * is only known a lookahead later, so printed lines stay here for that long. */
typedef struct {
    keystroke *keys;
    size_t count, capacity, printed;
} terminal;

typedef struct {
    device device;
    uint64_t terminals;
    weft_time lookahead;
    terminal *table;
    uint64_t characters, lines;
} tty;
DEVICE_COMES_FIRST(tty);

static void print_line(const tty *self, const keystroke *keys, size_t count, weft_time time)
{
    char text[LINE_LIMIT + 1];
    for (size_t i = 0; i < count; i++)
        text[i] = keys[i].character;
    if (keys[count - 1].character != '\n')
        text[count++] = '\n';
    weft_print(self->device.process, time, text, count);
}

/* Counts the keys of the lines that were printed by `time`. */
static size_t printed_by(const terminal *own, weft_time time)
{
    size_t start = 0;
    for (size_t i = 0; i < own->printed && own->keys[i].time <= time; i++)
        if (own->keys[i].character == '\n' || i + 1 - start == LINE_LIMIT)
            start = i + 1;
    return start;
}

static bool make_room(const tty *self, terminal *own, weft_time now)
{
    const size_t old = now > self->lookahead ? printed_by(own, now - self->lookahead - 1) : 0;
    if (old) {
        own->count -= old;
        own->printed -= old;
        memmove(own->keys, own->keys + old, own->count * sizeof *own->keys);
    }
    if (own->count * 2 < own->capacity)
        return true;
    const size_t capacity = own->capacity ? own->capacity * 2 : 64;
    keystroke *keys = realloc(own->keys, capacity * sizeof *keys);
    if (!keys)
        return false;
    own->keys = keys;
    own->capacity = capacity;
    return true;
}

static void type(void *state, uint32_t index, uint64_t value, weft_time served)
{
    (void)served;
    tty *self = state;
    terminal *own = &self->table[index];
    const weft_time now = weft_now(self->device.process);
    if (own->count == own->capacity && !make_room(self, own, now)) {
        weft_fault(self->device.process, now, "the host has no memory left for a terminal's line");
        return;
    }
    own->keys[own->count++] = (keystroke){now, (char)value};
    self->characters++;
    if (value == '\n' || own->count - own->printed == LINE_LIMIT) {
        print_line(self, own->keys + own->printed, own->count - own->printed, now);
        own->printed = own->count;
        self->lines++;
    }
}

static void finish(void *state, weft_time end)
{
    const tty *self = state;
    for (const terminal *own = self->table; own < self->table + self->terminals; own++) {
        const size_t start = printed_by(own, end);
        size_t stop = start;
        while (stop < own->count && own->keys[stop].time <= end)
            stop++;
        if (stop > start)
            print_line(self, own->keys + start, stop - start, end);
    }
}

/* A line that has been begun goes to the checkpoint, and not to the console. */
static void visit_line(tty *self, terminal *own, weft_state *state)
{
    size_t size = own->count - own->printed;
    char *text = weft_state_bytes(state, "line", &size);
    if (!weft_state_restores(state)) {
        for (size_t i = 0; i < size; i++)
            text[i] = own->keys[own->printed + i].character;
        own->count = own->printed;
        return;
    }
    for (size_t i = 0; i < size; i++) {
        if (!weft_state_check(state, size < LINE_LIMIT && (own->count < own->capacity || make_room(self, own, 0))))
            return;
        own->keys[own->count++] = (keystroke){weft_state_time(state), text[i]};
    }
}

static void visit(void *context, weft_state *state)
{
    tty *self = context;
    for (uint64_t i = 0; i < self->terminals; i++) {
        weft_state_section(state, "tty@%" PRIx64 "[%" PRIu64 "]", self->device.base, i);
        visit_line(self, &self->table[i], state);
    }
}

static const weft_register_row registers[] = {{0, 1, 4, .write = type}, {0}};
static const weft_behaviour behaviour = {.finish = finish};

static bool init(void *state, weft_instance *instance)
{
    tty *self = state;
    self->lookahead = weft_lookahead(instance);
    self->table = weft_alloc(instance, self->terminals, sizeof *self->table);
    const weft_registers_setup setup = {
        .rows = registers, .size = self->terminals * 4, .process = weft_process_add(instance, NULL, &behaviour, self)};
    return self->table && setup.process && device_init(&self->device, instance, setup) &&
           device_keep_state(&self->device, instance, visit);
}

static void destroy(void *state)
{
    const tty *self = state;
    for (uint64_t i = 0; self->table && i < self->terminals; i++)
        free(self->table[i].keys);
}

const weft_component tty_component = {
    .name = "tty",
    .help = "Output terminals whose lines do not mix on the console",
    .state_size = sizeof(tty),
    .params = WEFT_PARAMS(DEVICE_PARAMS(NULL), WEFT_PARAM(COUNT, tty, terminals, "1", "terminals, 4 bytes apart",
                                                          .least = 1, .most = 65536)),
    .ports = WEFT_PORTS(DEVICE_PORT),
    .statistics = WEFT_STATISTICS(DEVICE_STATISTICS, WEFT_STATISTIC(COUNTER, tty, characters, "characters written"),
                                  WEFT_STATISTIC(COUNTER, tty, lines, "lines completed")),
    .init = init,
    .destroy = destroy,
};
