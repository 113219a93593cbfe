/* Which bits of an offset within the channel choose the rank, the bank and the row. */
#ifndef WEFT_MEMORY_CONTROLLER_MAPPING_H
#define WEFT_MEMORY_CONTROLLER_MAPPING_H

#include "components/memory/controller/settings.h"

enum { DRAM_RANK, DRAM_GROUP, DRAM_BANK, DRAM_ROW, DRAM_COLUMN, DRAM_FIELDS };

typedef struct dram_mapping {
    uint64_t row_mask; /* takes in the bits above the channel's capacity */
    /* The offset's bit for each bit of a bank's number, which counts through a group, then a rank. */
    uint8_t bank_bits[16];
    uint32_t bank_bit_count;
} dram_mapping;

/* False after weft_fail(). */
bool dram_mapping_parse(dram_mapping *self, const dram_settings *settings, weft_instance *instance);
uint32_t dram_mapping_bank(const dram_mapping *self, uint64_t offset);
/* The lowest offset in that bank. */
uint64_t dram_mapping_offset(const dram_mapping *self, uint32_t bank);

#endif
