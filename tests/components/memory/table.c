#include "components/memory/table.h"
#include "tests/support/support.h"

Test(table, agrees_with_an_array_under_random_changes)
{
    enum { KEYS = 300 };
    uint64_t plain[KEYS] = {0};
    table hashed = {0};
    weft_random random = {1};
    for (uint64_t round = 1; round < 50000; round++) {
        const uint64_t key = weft_random_below(&random, KEYS);
        table_entry *entry = table_find(&hashed, key << 20);
        if ((entry ? entry->number : 0) != plain[key])
            cr_assert_fail("key %lu differs in round %lu", key, round);
        plain[key] = weft_random_below(&random, 2) ? round : 0;
        if (plain[key])
            table_add(&hashed, key << 20)->number = round;
        else if (entry)
            table_remove(&hashed, entry);
    }
    cr_assert_leq(hashed.capacity, 512);
    table_free(&hashed);
}
