#include "components/memory/reservations.h"

enum { WORD_BYTES = 8 };

bool reservations_take(reservations *self, uint32_t origin, uint64_t address)
{
    reservations_redeem(self, origin, address);
    table_entry *holder = table_add(&self->origins, origin);
    table_entry *word = holder ? table_add(&self->words, address / WORD_BYTES) : NULL;
    if (!word)
        return false;
    if (!word->extra++)
        word->number = ++self->tickets;
    holder->number = word->number;
    holder->extra = address / WORD_BYTES;
    return true;
}

bool reservations_redeem(reservations *self, uint32_t origin, uint64_t address)
{
    table_entry *holder = table_find(&self->origins, origin);
    if (!holder)
        return false;
    table_entry *word = table_find(&self->words, holder->extra);
    const bool unbroken = word && word->number == holder->number;
    const bool good = unbroken && holder->extra == address / WORD_BYTES;
    if (unbroken && !--word->extra)
        table_remove(&self->words, word);
    table_remove(&self->origins, holder);
    return good;
}

void reservations_break(reservations *self, uint64_t address, size_t size)
{
    for (uint64_t at = address / WORD_BYTES; self->words.count && size && at <= (address + size - 1) / WORD_BYTES;
         at++) {
        table_entry *word = table_find(&self->words, at);
        if (word)
            table_remove(&self->words, word);
    }
}

void reservations_free(reservations *self)
{
    table_free(&self->words);
    table_free(&self->origins);
}
