/* The inbox against a plain search, as it swells into a heap and drains again. */
#include "engine/kernel/containers/inbox.h"

#include <criterion/criterion.h>

enum { MOST = 300, STEPS = 20000 };

static uint64_t rank(arrival of)
{
    return of.time << 40 | of.packet->origin << 32 | of.packet->serial;
}

Test(inbox, gives_packets_by_time_then_origin_then_serial)
{
    weft_random random = {1};
    inbox box = {0};
    pool packets = {0};
    arrival plain[MOST];
    size_t count = 0, heap_steps = 0;
    for (uint32_t step = 0; step < STEPS; step++) {
        const uint32_t push_odds = step / 500 % 2 ? 25 : 70;
        if (count < MOST && weft_random_below(&random, 100) < push_odds) {
            packet *added = pool_take(&packets, 0);
            *added = (packet){.origin = weft_random_below(&random, 3), .serial = step};
            plain[count] = (arrival){step / 16 + weft_random_below(&random, 32), added};
            cr_assert(inbox_push(&box, plain[count++]));
        } else if (count) {
            size_t first = 0;
            for (size_t i = 1; i < count; i++)
                first = rank(plain[i]) < rank(plain[first]) ? i : first;
            cr_assert(inbox_next(&box) == plain[first].time && inbox_pop(&box) == plain[first].packet, "step %u", step);
            pool_give(&packets, plain[first].packet);
            plain[first] = plain[--count];
        }
        heap_steps += box.is_heap;
    }
    cr_assert(heap_steps > STEPS / 10 && heap_steps < STEPS - STEPS / 10, "a heap for %zu steps", heap_steps);
    free(box.storage);
    pool_free(&packets);
}
