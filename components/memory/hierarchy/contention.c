#include "components/memory/hierarchy/contention.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { SHOWN = 8, LABEL_SIZE = 128, OFFSET_BITS = 8 };
/* A line is falsely shared if it moved this often, and for at most one in so many moves another cache had last missed
 * on that part. */
enum { FALSE_SHARING = 8 };

typedef struct ranked {
    uint64_t address, transfers, overlaps;
} ranked;

bool contention_init(contention *self, weft_instance *instance)
{
    self->program = weft_guest_create(instance, NULL, NULL, NULL);
    self->top =
        (weft_series){SHOWN * sizeof(ranked) / sizeof(uint64_t), weft_alloc(instance, SHOWN, sizeof(ranked)), NULL};
    return self->program && self->top.values;
}

bool contention_add(contention *self, uint64_t address, const line_contention *line)
{
    table_entry *entry = table_add(&self->lines, address);
    if (!entry)
        return false;
    self->transfers += line->transfers;
    entry->number += line->transfers;
    entry->extra = ((entry->extra >> OFFSET_BITS) + line->overlaps) << OFFSET_BITS | line->offset;
    return true;
}

static bool outranks(ranked one, ranked other)
{
    return one.transfers != other.transfers ? one.transfers > other.transfers : one.address < other.address;
}

void contention_rank(contention *self)
{
    ranked top[SHOWN] = {{0}};
    for (size_t i = 0; i < self->lines.capacity; i++) {
        const table_entry *entry = &self->lines.slots[i];
        ranked next = {entry->mark - 1 + entry->extra % (1 << OFFSET_BITS), entry->number, entry->extra >> OFFSET_BITS};
        for (size_t place = 0; entry->mark && outranks(next, top[SHOWN - 1]) && place < SHOWN; place++) {
            if (outranks(next, top[place])) {
                const ranked moved = top[place];
                top[place] = next;
                next = moved;
            }
        }
    }
    memcpy(self->top.values, top, sizeof top);
}

static void describe(const weft_image *image, ranked line, char *text)
{
    const weft_symbol *variable = image && !image->is_virtual ? weft_image_object(image, line.address) : NULL;
    char name[LABEL_SIZE / 2 + 32] = "";
    if (variable && line.address == variable->address)
        snprintf(name, sizeof name, " %.*s", LABEL_SIZE / 2, variable->name);
    else if (variable)
        snprintf(name, sizeof name, " %.*s+0x%" PRIx64, LABEL_SIZE / 2, variable->name,
                 line.address - variable->address);
    const bool falsely = line.transfers >= FALSE_SHARING && line.overlaps <= line.transfers / FALSE_SHARING;
    snprintf(text, LABEL_SIZE + 16, "0x%" PRIx64 "%s%s", line.address, name, falsely ? " (false sharing)" : "");
}

void contention_name(contention *self, weft_instance *instance)
{
    ranked top[SHOWN];
    memcpy(top, self->top.values, sizeof top);
    size_t count = 0;
    while (count < SHOWN && top[count].transfers)
        count++;
    struct {
        uint64_t values[SHOWN];
        const char *labels[SHOWN];
        char texts[SHOWN][LABEL_SIZE + 16];
    } *named = count ? weft_alloc(instance, 1, sizeof *named) : NULL;
    if (!named)
        return;
    for (size_t i = 0; i < count; i++) {
        describe(weft_guest_image(self->program), top[i], named->texts[i]);
        named->values[i] = top[i].transfers;
        named->labels[i] = named->texts[i];
    }
    self->named = (weft_series){count, named->values, named->labels};
}
