/* Sparse bytes: a page exists once something other than zeros has been written to it. */
#ifndef WEFT_MEMORY_STORAGE_H
#define WEFT_MEMORY_STORAGE_H

#include "components/memory/table.h"

/* In bytes. Small, because thousands of stacks each touch a few lines of each of a thousand interleaved banks. */
enum { STORAGE_PAGE = 1024 };

/* All zeros is empty. */
typedef struct storage {
    table pages;
} storage;

void storage_read(const storage *self, uint64_t offset, void *bytes, size_t size);
/* False when out of memory. */
bool storage_write(storage *self, uint64_t offset, const void *bytes, size_t size);
void storage_free(storage *self);

#endif
