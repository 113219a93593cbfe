#include "components/memory/controller/mapping.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define SEPARATORS " ,\t\n"

enum { SLICE_LIMIT = 64 };

static const char *const names[DRAM_FIELDS + 1] = {"rank", "group", "bank", "row", "column", NULL};

/* Neighbouring bits of one field. */
typedef struct {
    uint32_t field, bits;
    bool takes_rest;
} slice;

static uint32_t log2_of(uint64_t power)
{
    return (uint32_t)__builtin_ctzll(power);
}

/* "column" or "column:2" */
static bool parse_slice(slice *self, char *word, weft_instance *instance)
{
    char *count = strchr(word, ':'), *end = NULL;
    if (count)
        *count++ = '\0';
    *self = (slice){.takes_rest = !count};
    while (strcasecmp(names[self->field], word) != 0)
        if (++self->field == DRAM_FIELDS)
            return weft_fail(instance, "mapping", "an address has no field \"%s\"%s", word,
                             weft_suggest(instance, word, names));
    if (!count)
        return true;
    const unsigned long bits = strtoul(count, &end, 10);
    self->bits = (uint32_t)bits;
    return (isdigit((unsigned char)*count) && !*end && bits < 64) ||
           weft_fail(instance, "mapping", "\"%s\" is not a number of bits; write it like %s:2", count, word);
}

static bool share_bits(slice *slices, size_t count, uint32_t field, uint32_t bits, weft_instance *instance)
{
    slice *rest = NULL;
    uint32_t given = 0;
    for (slice *each = slices; each < slices + count; each++) {
        if (each->field != field)
            continue;
        if (each->takes_rest && rest)
            return weft_fail(instance, "mapping", "the mapping has %s twice; give the bits of one, as in %s:1",
                             names[field], names[field]);
        rest = each->takes_rest ? each : rest;
        given += each->bits;
    }
    if (given > bits || (given < bits && !rest))
        return weft_fail(instance, "mapping", "the mapping gives %s %u of its %u bits; list it once with no number",
                         names[field], given, bits);
    if (rest)
        rest->bits = bits - given;
    return true;
}

bool dram_mapping_parse(dram_mapping *self, const dram_settings *settings, weft_instance *instance)
{
    slice slices[SLICE_LIMIT];
    size_t count = 0;
    for (const char *at = settings->mapping; *(at += strspn(at, SEPARATORS)); at += strcspn(at, SEPARATORS)) {
        char word[64];
        snprintf(word, sizeof word, "%.*s", (int)strcspn(at, SEPARATORS), at);
        if (count == SLICE_LIMIT)
            return weft_fail(instance, "mapping", "the mapping has more fields than an address has bits");
        if (!parse_slice(&slices[count++], word, instance))
            return false;
    }
    const uint32_t bits[DRAM_FIELDS] = {log2_of(settings->ranks), log2_of(settings->bank_groups),
                                        log2_of(settings->banks / settings->bank_groups), log2_of(settings->rows),
                                        log2_of(settings->row_size / settings->burst)};
    for (uint32_t field = 0; field < DRAM_FIELDS; field++)
        if (!share_bits(slices, count, field, bits[field], instance))
            return false;

    uint32_t next[] = {[DRAM_BANK] = 0, [DRAM_GROUP] = bits[DRAM_BANK], [DRAM_RANK] = log2_of(settings->banks)};
    uint32_t position = log2_of(settings->burst);
    *self = (dram_mapping){.bank_bit_count = next[DRAM_RANK] + bits[DRAM_RANK]};
    while (count--)
        for (uint32_t bit = 0; bit < slices[count].bits; bit++, position++)
            if (slices[count].field == DRAM_ROW)
                self->row_mask |= UINT64_C(1) << position;
            else if (slices[count].field != DRAM_COLUMN)
                self->bank_bits[next[slices[count].field]++] = (uint8_t)position;
    self->row_mask |= UINT64_MAX << position;
    return true;
}

uint32_t dram_mapping_bank(const dram_mapping *self, uint64_t offset)
{
    uint32_t bank = 0;
    for (uint32_t bit = 0; bit < self->bank_bit_count; bit++)
        bank |= (uint32_t)(offset >> self->bank_bits[bit] & 1) << bit;
    return bank;
}

uint64_t dram_mapping_offset(const dram_mapping *self, uint32_t bank)
{
    uint64_t offset = 0;
    for (uint32_t bit = 0; bit < self->bank_bit_count; bit++)
        offset |= (uint64_t)(bank >> bit & 1) << self->bank_bits[bit];
    return offset;
}
