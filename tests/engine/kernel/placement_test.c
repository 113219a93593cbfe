#include "engine/kernel/placement/placement.h"

#include <criterion/criterion.h>

enum { SIDE = 8, CORES = 32 };

static const weft_behaviour router, core, bank;

static void ignore(void *context, const weft_packet *packet)
{
    (void)context, (void)packet;
}

static void link_both_ways(weft_process *a, weft_process *b, weft_time latency)
{
    weft_link_add(a, b, latency, ignore, NULL, 0);
    weft_link_add(b, a, latency, ignore, NULL, 0);
}

/* Each core is two short links from its own router, and one long link from the first. */
Test(placement, cuts_a_mesh_into_quarters_and_keeps_cores_with_their_routers)
{
    kernel *engine = kernel_create();
    weft_process *routers[SIDE * SIDE], *cores[SIDE * SIDE];
    for (uint32_t i = 0; i < SIDE * SIDE; i++) {
        routers[i] = kernel_add_process(engine, "router", NULL, &router, NULL);
        cores[i] = kernel_add_process(engine, "core", NULL, &core, NULL);
        weft_process *between = kernel_add_process(engine, "bank", NULL, &bank, NULL);
        weft_process_locate(routers[i], i % SIDE, i / SIDE);
        link_both_ways(routers[0], cores[i], 100);
        link_both_ways(routers[i], between, 1);
        link_both_ways(between, cores[i], 1);
    }
    uint32_t *places = placement_choose(engine, 4, NULL);
    for (uint32_t i = 0; i < SIDE * SIDE; i++) {
        const uint32_t quarter = i / SIDE / (SIDE / 2) * 2 + i % SIDE / (SIDE / 2);
        cr_assert_eq(places[routers[i]->id], quarter, "router %u", i);
        cr_assert_eq(places[cores[i]->id], quarter, "core %u", i);
    }
    free(places);
    kernel_destroy(engine);
}

Test(placement, mixes_the_cores_of_one_crossbar)
{
    kernel *engine = kernel_create();
    weft_process *memory = kernel_add_process(engine, "bank", NULL, &bank, NULL);
    for (uint32_t i = 0; i < CORES; i++)
        link_both_ways(kernel_add_process(engine, "core", NULL, &core, NULL), memory, 5);
    uint32_t *places = placement_choose(engine, 2, NULL);
    for (uint32_t first = 1; first + 8 <= CORES; first++) {
        uint32_t on_second = 0;
        for (uint32_t i = first; i < first + 8; i++)
            on_second += places[i];
        cr_assert(on_second >= 3 && on_second <= 5, "%u of the eight cores from %u", on_second, first);
    }
    free(places);
    kernel_destroy(engine);
}
