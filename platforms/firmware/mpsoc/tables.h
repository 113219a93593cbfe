/* Input for the workloads: one table in each bank, both far larger than a cache. */
#ifndef MPSOC_TABLES_H
#define MPSOC_TABLES_H

#define TABLE_WORDS 16384
/* Word n of the two tables, counted through both, is this times n + 1, modulo 2^32. */
#define TABLE_FACTOR 2654435761

#ifndef __ASSEMBLER__
#include <stdint.h>

extern const uint32_t code_bank_table[TABLE_WORDS], data_bank_table[TABLE_WORDS];
#endif

#endif
