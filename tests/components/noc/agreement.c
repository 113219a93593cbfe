/* The timed network against its twin, flit for flit, on random settings; and the untimed one against the timed. */
#include "tests/support/support.h"
#include "twin/settings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PACKET_LIMIT = 1200, PERIOD = 1000 };

typedef struct trial {
    twin_settings settings;
    twin_packet packets[PACKET_LIMIT];
    int packet_count;
    twin_result expected;
    size_t moves_seen;
    int packets_seen;
    const char *yaml;
} trial;

static twin_settings usual_router(int width, int height, int phits)
{
    return (twin_settings){.routing = TWIN_SOURCE,
                           .width = width,
                           .height = height,
                           .terminals = 1,
                           .vcs = 8,
                           .vc_buffer = 4,
                           .phits = phits,
                           .classes = 1,
                           .vc_delay = 1,
                           .switch_delay = 1,
                           .crossbar_delay = 1,
                           .link_delay = 1,
                           .terminal_delay = 1,
                           .credit_delay = 1,
                           .guarantee_inverse = 1,
                           .has = TWIN_NO_OPTIONS};
}

static bool goes_half_way(const twin_settings *is, const twin_packet *packet)
{
    const int from = packet->source / is->terminals, to = packet->destination / is->terminals;
    return is->topology == TWIN_TORUS && (2 * abs(from % is->width - to % is->width) == is->width ||
                                          2 * abs(from / is->width - to / is->width) == is->height);
}

/* `gap` is the mean time between packets anywhere, in sixteenths of a cycle. */
static void add_packets(trial *self, weft_random *random, int count, int gap, int longest)
{
    const twin_settings *is = &self->settings;
    const int nodes = is->width * is->height * is->terminals, hot = between(random, 0, nodes - 1);
    for (int time = 0; self->packet_count < count; time += between(random, gap / 2, gap * 3 / 2)) {
        twin_packet packet = {.created = time / 16, .class = self->packet_count % is->classes};
        packet.source = between(random, 0, nodes - 1);
        packet.destination = between(random, 0, 7) ? between(random, 0, nodes - 1) : hot;
        packet.flits = between(random, 1, longest);
        if (!goes_half_way(is, &packet))
            self->packets[self->packet_count++] = packet;
    }
}

static const char *describe(const trial *self, const char *more)
{
    FILE *trace = fopen(temp_path("trace.csv"), "w");
    cr_assert(trace);
    for (const twin_packet *packet = self->packets; packet < self->packets + self->packet_count; packet++)
        fprintf(trace, "%d,%d,%d,%d,%d\n", packet->created, packet->source, packet->destination, packet->flits,
                packet->class);
    fclose(trace);
    return text_of("clock: 1GHz\ncomponents:\n  net: {type: noc, %s, trace: %s, %s}\n", twin_keys(&self->settings),
                   temp_path("trace.csv"), more);
}

static bool wants_all(void *context, const weft_probe_info *probe)
{
    (void)context, (void)probe;
    return true;
}

/* Samples come by time and then by router, like the twin's moves. A false result fails the run. */
static bool compare_sample(void *context, const weft_probe_info *probe, const weft_sample *sample)
{
    trial *self = context;
    const twin_settings *is = &self->settings;
    const int start = (int)(sample->start / PERIOD), word = (int)sample->address;
    if (strncmp(probe->name, "switch[", 7) == 0) {
        const twin_move move = {start,
                                (int)strtol(probe->name + 7, NULL, 10),
                                word >> 24,
                                word >> 16 & 255,
                                word >> 8 & 255,
                                word & 255,
                                (int)sample->value,
                                0,
                                0};
        return self->moves_seen < self->expected.move_count &&
               memcmp(&move, &self->expected.moves[self->moves_seen++], offsetof(twin_move, step)) == 0;
    }
    const twin_packet packet = {start,
                                (int)(sample->index % (uint64_t)(is->width * is->height * is->terminals)),
                                word,
                                (int)sample->size,
                                (int)sample->value,
                                (int)(sample->time / PERIOD)};
    for (int i = 0; i < self->packet_count; i++)
        if (memcmp(&packet, &self->packets[i], sizeof packet) == 0) {
            self->packets_seen++;
            return true;
        }
    return false;
}

static void check_run(trial *self, const char *more, const weft_run_options *options)
{
    const char *yaml = describe(self, more);
    weft_simulation *simulation = load_yaml(yaml, NULL, NULL);
    const weft_observer observer = {.context = self, .wants = wants_all, .sample = compare_sample};
    cr_assert(weft_observe(simulation, &observer));
    self->moves_seen = 0;
    self->packets_seen = 0;
    const run_result run = run_simulation(simulation, options);
    cr_assert_eq(run.outcome, WEFT_FINISHED, "%s after %zu moves and %d packets of\n%s", weft_error(simulation),
                 self->moves_seen, self->packets_seen, yaml);
    cr_assert_eq(self->packets_seen, self->packet_count, "%s", yaml);
    cr_assert_eq(integer_at(run.json, "result/noc/flit_hops"), self->expected.move_count, "%s", yaml);
    if (!strstr(more, "trace_flits"))
        return;
    cr_assert_eq(self->moves_seen, self->expected.move_count, "%s", yaml);
    uint64_t waited = 0;
    const json_t *occupancy = json_at(run.json, "result/components/net/router_occupancy");
    for (size_t i = 0; i < json_array_size(occupancy); i++)
        waited += (uint64_t)json_integer_value(json_array_get(occupancy, i));
    cr_assert_eq(waited, self->expected.waited, "%s", yaml);
}

static const char *const vectors[] = {"auto", "avx2", "portable", "none"};

static void check_every_path(trial *self)
{
    self->expected = twin_run(&self->settings, self->packets, self->packet_count);
    for (size_t i = 0; i < 4; i++)
        check_run(self, text_of("trace_flits: on, vectors: %s", vectors[i]), &(weft_run_options){.workers = 1 + i % 2});
    free(self->expected.moves);
}

Test(twin, agrees_on_random_settings)
{
    for (uint64_t seed = 1; seed <= seed_count(60, 1500); seed++) {
        weft_random random = {seed};
        trial self = {.settings = twin_random_settings(&random)};
        add_packets(&self, &random, 200, 2 << between(&random, 0, 6), between(&random, 1, 10));
        self.expected = twin_run(&self.settings, self.packets, self.packet_count);
        const bool chaotic = seed % 4 == 0;
        check_run(&self, text_of("trace_flits: on, vectors: %s", vectors[between(&random, 0, 3)]),
                  &(weft_run_options){.workers = chaotic ? 2 : 1, .chaos = chaotic ? seed : 0});
        free(self.expected.moves);
    }
}

Test(twin, agrees_with_the_general_form)
{
    for (uint64_t seed = 1; seed <= seed_count(150, 4000); seed++) {
        weft_random random = {~seed};
        trial self = {.settings = twin_random_settings(&random)};
        if (seed % 8 != 1)
            twin_add_options(&self.settings, &random);
        add_packets(&self, &random, 200, 2 << between(&random, 0, 5), between(&random, 1, 10));
        self.expected = twin_run(&self.settings, self.packets, self.packet_count);
        const bool chaotic = seed % 4 == 0;
        check_run(&self, seed % 5 ? "trace_flits: on, general: on" : "general: on",
                  &(weft_run_options){.workers = chaotic ? 2 : 1, .chaos = chaotic ? seed : 0});
        free(self.expected.moves);
    }
}

/* Short packets on one VC with long links: many records are between tiles whenever the tiles are redrawn. */
Test(twin, agrees_while_tiles_are_redrawn)
{
    weft_random random = {1};
    trial self = {.settings = usual_router(3, 2, 1)};
    self.settings.vcs = 1;
    self.settings.vc_delay = 0;
    self.settings.vc_buffer = TWIN_DEPTH;
    self.settings.link_delay = 6;
    add_packets(&self, &random, 400, 12, 2);
    self.expected = twin_run(&self.settings, self.packets, self.packet_count);
    for (uint64_t seed = 1; seed <= seed_count(12, 200); seed++)
        check_run(&self, "trace_flits: on", &(weft_run_options){.workers = 2, .chaos = seed});
    free(self.expected.moves);
}

Test(twin, agrees_on_the_stress_router_under_all_to_all_traffic)
{
    trial self = {.settings = usual_router(5, 4, 4)};
    for (int step = 1; step < 20; step++)
        for (int node = 0; node < 20; node++)
            self.packets[self.packet_count++] = (twin_packet){0, node, (node + step) % 20, 5, 0, 0};
    check_every_path(&self);
}

Test(twin, agrees_on_a_mesh_of_several_patches)
{
    weft_random random = {7};
    trial self = {.settings = usual_router(26, 23, 1)};
    add_packets(&self, &random, 500, 1, 3);
    check_every_path(&self);
    self.settings.has.vc.kind = self.settings.has.crossbar.kind = TWIN_ISLIP;
    self.settings.has.tenths = 15;
    check_every_path(&self);
}

/* Patches are small with so many VCs, so these tiles have an inside that runs after their border. */
Test(twin, agrees_where_borders_run_first)
{
    for (uint64_t seed = 1; seed <= seed_count(4, 100); seed++) {
        weft_random random = {seed};
        trial self = {.settings = twin_random_settings(&random)};
        self.settings.topology = TWIN_MESH;
        self.settings.width = 12;
        self.settings.height = 14;
        self.settings.terminals = 2;
        self.settings.vcs = TWIN_VCS;
        add_packets(&self, &random, 150, 8, 4);
        self.expected = twin_run(&self.settings, self.packets, self.packet_count);
        check_run(&self, "trace_flits: on", &(weft_run_options){.workers = 2, .chaos = seed % 2 ? 0 : seed});
        free(self.expected.moves);
    }
}

Test(untimed, gives_a_packet_the_latency_that_it_has_alone)
{
    for (uint64_t seed = 1; seed <= seed_count(40, 500); seed++) {
        weft_random random = {seed};
        trial self = {.settings = twin_random_settings(&random)};
        for (int i = 1; i < TWIN_GRAPH_ROUTERS; i++)
            self.settings.parent_delay[i] = self.settings.link_delay;
        add_packets(&self, &random, 6, 16 * 1200, 12);
        self.expected = twin_run(&self.settings, self.packets, self.packet_count);
        check_run(&self, "model: untimed", NULL);
        free(self.expected.moves);
    }
}
