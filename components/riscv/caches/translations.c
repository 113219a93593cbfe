#include "components/riscv/caches/translations.h"

#include <stdlib.h>

enum { LEAST_SLOTS = 64 };

/* Forgotten entries are left behind. */
static bool rebuild(translations *self)
{
    uint64_t kept = 0, slots = LEAST_SLOTS;
    for (uint64_t i = 0; self->slots && i <= self->mask; i++)
        kept += self->slots[i].frame != 0;
    while (slots < 3 * kept)
        slots *= 2;
    const translations larger = {calloc(slots, sizeof *larger.slots), slots - 1, kept};
    if (!larger.slots)
        return false;
    for (uint64_t i = 0; self->slots && i <= self->mask; i++)
        if (self->slots[i].frame)
            *translations_slot(&larger, self->slots[i].page) = self->slots[i];
    free(self->slots);
    *self = larger;
    return true;
}

bool translations_add(translations *self, uint64_t address, uint64_t frame)
{
    if (2 * self->count >= self->mask && !rebuild(self))
        return false;
    translation *slot = translations_slot(self, address);
    self->count += !slot->page;
    *slot = (translation){address | (WEFT_PAGE - 1), frame};
    return true;
}

static bool forget(translation *slot)
{
    const bool was_known = slot->frame != 0;
    slot->frame = 0;
    return was_known;
}

bool translations_forget(translations *self, uint64_t address, uint64_t size)
{
    bool any = false;
    if (size / WEFT_PAGE < self->count) {
        for (uint64_t offset = 0; offset < size; offset += WEFT_PAGE)
            any |= forget(translations_slot(self, address + offset));
        return any;
    }
    for (uint64_t i = 0; self->slots && i <= self->mask; i++)
        any |= self->slots[i].page - address < size && forget(&self->slots[i]);
    return any;
}

void translations_free(translations *self)
{
    free(self->slots);
}
