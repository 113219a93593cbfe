#include "engine/kernel/placement/placement.h"
#include "engine/kernel/run/replay.h"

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

enum { NODES = 16, MESHES = 3 };

typedef struct chip {
    kernel *engine;
    weft_process *routers[MESHES][NODES], *cores[NODES];
} chip;

/* Three 4x4 meshes with hops of 3, and at each node a core that is 7 from each. */
static chip three_meshes(const uint64_t router_loads[MESHES], uint64_t core_load)
{
    static const weft_tiling tiling;
    static const weft_behaviour tiled = {.tiling = &tiling};
    chip self = {.engine = kernel_create()};
    for (uint32_t i = 0; i < NODES; i++) {
        self.cores[i] = kernel_add_process(self.engine, "core", NULL, &core, NULL);
        self.cores[i]->load = core_load;
        for (uint32_t m = 0; m < MESHES; m++) {
            weft_process *added = kernel_add_process(self.engine, "router", &router_loads[m], &tiled, NULL);
            self.routers[m][i] = added;
            added->load = router_loads[m];
            weft_process_locate(added, i % 4, i / 4);
            link_both_ways(added, self.cores[i], 7);
            if (i % 4)
                link_both_ways(added, self.routers[m][i - 1], 3);
            if (i / 4)
                link_both_ways(added, self.routers[m][i - 4], 3);
        }
    }
    return self;
}

/* A bit for each worker that has one of the processes. */
static unsigned workers_of(weft_process *const *processes, const uint32_t *places)
{
    unsigned workers = 0;
    for (uint32_t i = 0; i < NODES; i++)
        workers |= 1U << places[processes[i]->id];
    return workers;
}

/* The meshes weigh 64, 32 and 16, and the cores 16 times 16: 64 + 8 cores against 48 + 8, or 64 + 7 against 48 + 9. */
Test(placement, keeps_meshes_whole_and_evens_the_load_with_cores)
{
    const chip self = three_meshes((const uint64_t[]){4, 2, 1}, 16);
    uint32_t *places = placement_choose(self.engine, 2, NULL);
    cr_assert_eq(workers_of(self.routers[0], places), 1);
    cr_assert_eq(workers_of(self.routers[1], places), 2);
    cr_assert_eq(workers_of(self.routers[2], places), 2);
    uint32_t on_second = 0;
    for (uint32_t i = 0; i < NODES; i++)
        on_second += places[self.cores[i]->id];
    cr_assert(on_second == 8 || on_second == 9, "%u", on_second);
    cr_assert_eq(placement_window(self.engine, places), 14);
    free(places);
    kernel_destroy(self.engine);
}

/* The first mesh is 9/20 of the load: two of four workers' shares. */
Test(placement, splits_only_the_mesh_that_is_too_heavy_and_no_further_than_it_must)
{
    const chip self = three_meshes((const uint64_t[]){9, 2, 1}, 8);
    uint32_t *places = placement_choose(self.engine, 4, NULL);
    cr_assert_eq(workers_of(self.routers[0], places), 1 | 2);
    cr_assert_eq(workers_of(self.routers[1], places), 4);
    cr_assert_eq(workers_of(self.routers[2], places), 8);
    cr_assert_eq(placement_window(self.engine, places), 6);
    free(places);
    kernel_destroy(self.engine);
}

Test(placement, gives_every_worker_something)
{
    const chip self = three_meshes((const uint64_t[]){1000, 2, 1}, 8);
    for (uint32_t workers = 1; workers <= NODES * (MESHES + 1); workers++) {
        uint32_t *places = placement_choose(self.engine, workers, NULL);
        uint64_t used = 0;
        for (uint32_t i = 0; i < NODES * (MESHES + 1); i++)
            used |= UINT64_C(1) << places[i];
        cr_assert_eq(used, UINT64_MAX >> (64 - workers), "%u workers", workers);
        free(places);
    }
    kernel_destroy(self.engine);
}

/* Two rings of short links, created in turns so that their order is no help, with one long link between them. */
Test(placement, cuts_the_longest_loop_of_any_graph)
{
    kernel *engine = kernel_create();
    for (uint32_t i = 0; i < 2 * NODES; i++)
        kernel_add_process(engine, "core", NULL, &core, NULL);
    for (uint32_t i = 0; i < 2 * NODES; i++)
        link_both_ways(engine->processes[i], engine->processes[(i + 2) % (2 * NODES)], 2 + i % 3);
    link_both_ways(engine->processes[0], engine->processes[1], 50);
    uint32_t *places = placement_choose(engine, 2, NULL);
    cr_assert_eq(placement_window(engine, places), 100);
    free(places);
    kernel_destroy(engine);
}

/* Two cores with a window of 20, so turns of 10, and in each of 64 turns an event of 900 ns on either. */
static double project(uint32_t filler_ns, bool together)
{
    kernel *engine = kernel_create();
    weft_process *first = kernel_add_process(engine, "core", NULL, &core, NULL);
    link_both_ways(first, kernel_add_process(engine, "core", NULL, &core, NULL), 10);
    trail recorded;
    trail_init(&recorded, engine, 1);
    for (uint32_t i = 0; i < 128; i++) {
        const weft_time turn = together ? i / 2 : i / 4 * 2 + i % 2;
        cr_assert(trail_add(&recorded, (footprint){10 * turn, i % 2, NO_SENDER, 900, filler_ns, 0}));
    }
    replay_prepare(engine, &recorded);
    const double speedup = replay_speedup(engine, &recorded, 2, 0, 100);
    free(recorded.footprints.bytes);
    kernel_destroy(engine);
    return speedup;
}

/* A turn costs three hand-offs of 100 ns. */
Test(replay, charges_each_turn_its_busiest_worker_and_a_handoff)
{
    cr_assert_float_eq(project(0, true), 1800.0 / (900 + 300), 1e-9);
    cr_assert_float_eq(project(0, false), 1800.0 / (1800 + 300), 1e-9);
}
