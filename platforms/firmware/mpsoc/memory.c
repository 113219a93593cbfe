/* Contention for both banks. The cores share out a gather from the code bank into the data bank, in which every
 * load misses and every store is written through. Each checks its own part, and the last one reports. */
#include "board.h"
#include "tables.h"

enum { TOTAL_WORDS = 16384, LEAST_SHARE = 64, STRIDE = 17 };

extern uint32_t free_memory[];

static uint32_t words_right, harts_done;

static uint32_t source_of(uint32_t word)
{
    return word * STRIDE % TABLE_WORDS;
}

void run(uint32_t hart)
{
    const uint32_t harts = hart_count();
    const uint32_t share = TOTAL_WORDS / harts > LEAST_SHARE ? TOTAL_WORDS / harts : LEAST_SHARE;
    const uint32_t first = hart * share;
    volatile uint32_t *copy = free_memory;
    for (uint32_t word = first; word < first + share; word++)
        copy[word] = code_bank_table[source_of(word)];

    uint32_t right = 0;
    for (uint32_t word = first; word < first + share; word++)
        right += copy[word] == (source_of(word) + 1) * (uint32_t)TABLE_FACTOR;
    __atomic_fetch_add(&words_right, right, __ATOMIC_SEQ_CST);
    if (__atomic_add_fetch(&harts_done, 1, __ATOMIC_SEQ_CST) < harts)
        return;

    /* An atomic reads the bank itself, as the caches need not be coherent. */
    right = __atomic_fetch_add(&words_right, 0, __ATOMIC_SEQ_CST);
    print(hart, "memory: ");
    print_number(hart, right);
    print(hart, " of ");
    print_number(hart, harts * share);
    print(hart, " words right\n");
    end_run(right == harts * share);
}
