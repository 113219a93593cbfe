/* Lays out the general routers' arrays in a patch, and keeps a router's part of them while it is in no tile. */
#include "components/noc/general/general.h"

#include <stdlib.h>

typedef struct noc_saved_general {
    uint16_t seat; /* that the numbers in its lanes go by */
    uint8_t bytes[];
} noc_saved_general;

static uint32_t planes_of(const noc_network *network)
{
    return 1U << (network->vc_shift - network->plane_shift);
}

static void *carve_column(const noc_patch *patch, noc_carver *from, size_t size, bool has_sources)
{
    uint8_t *bytes = noc_carve(from, patch->port_count + (has_sources ? patch->source_count : 0), size);
    patch->general->columns[patch->general->column_count++] = (noc_column){bytes, size, has_sources};
    return bytes;
}

/* With `count` items for each plane. */
#define COLUMN(array, count)                                                                                           \
    ((array) = carve_column(patch, from, (size_t)(count)*planes_of(patch->network) * sizeof *(array), false))

/* A plane has `inputs` and `outputs` arbiters. */
static void carve_allocator(const noc_patch *patch, noc_carver *from, noc_allocator *self,
                            const noc_allocator_setup *setup, uint64_t inputs, uint64_t outputs)
{
    const noc_allocation kind = setup->kind == NOC_ROTATING ? NOC_INPUT_FIRST : (noc_allocation)setup->kind;
    self->kind = kind;
    self->style = kind >= NOC_WAVEFRONT                  ? NOC_BY_DIAGONAL
                  : kind == NOC_PIM                      ? NOC_BY_CHANCE
                  : setup->arbiter == NOC_MATRIX_ARBITER ? NOC_BY_MATRIX
                                                         : NOC_BY_TURN;
    self->iterations = kind >= NOC_WAVEFRONT ? UINT32_MAX : (uint32_t)setup->iterations;
    self->row = (uint32_t)(patch->network->port_count * weft_max(inputs, outputs));
    COLUMN(self->arbiters[NOC_INPUT], inputs);
    COLUMN(self->arbiters[NOC_OUTPUT], outputs);
    COLUMN(self->panels, 1);
    if (self->style != NOC_BY_MATRIX)
        return;
    COLUMN(self->stamps[NOC_INPUT], inputs * self->row);
    COLUMN(self->stamps[NOC_OUTPUT], outputs * self->row);
}

static uint32_t count_options(const noc_network *network)
{
    const bool escapes = network->routing == NOC_MIN_ADAPT || network->routing == NOC_XY_ESCAPE;
    return escapes ? (uint32_t)weft_min(network->layout.dimensions + 1, NOC_OPTION_LIMIT) : network->steered ? 1 : 2;
}

static void carve_patch(const noc_patch *patch, noc_carver *from)
{
    const noc_network *network = patch->network;
    const noc_options *options = &network->options;
    noc_general *self = patch->general;
    const uint32_t lanes = 1U << network->plane_shift;
    *self = (noc_general){.option_limit = count_options(network), .ring_shift = noc_ring_shift(options)};
    self->used = carve_column(patch, from, sizeof *self->used << network->vc_shift, true);
    self->rooms = carve_column(patch, from, planes_of(network) * sizeof *self->rooms, true);
    COLUMN(self->lanes, lanes);
    COLUMN(self->options, lanes * self->option_limit);
    COLUMN(self->planes, 1);
    COLUMN(self->stages, 1);
    if (network->looks_ahead)
        self->histories = carve_column(patch, from, planes_of(network) * sizeof *self->histories, true);
    COLUMN(self->gates[NOC_INPUT], options->input_speedup);
    COLUMN(self->gates[NOC_OUTPUT], options->output_speedup);
    if (options->flits_wait)
        COLUMN(self->flits, 1U << self->ring_shift);
    if (options->steps > NOC_SPEEDUP_PARTS)
        COLUMN(self->credits, 1U << self->ring_shift);
    if (options->crossbar.kind == NOC_ROTATING)
        COLUMN(self->owners, lanes);
    carve_allocator(patch, from, &self->vc_allocator, &options->vc, lanes, lanes);
    carve_allocator(patch, from, &self->switch_allocator, &options->crossbar, options->input_speedup,
                    options->output_speedup);
    if (options->speculation == NOC_SPECULATE_APART)
        carve_allocator(patch, from, &self->speculator, &options->crossbar, options->input_speedup,
                        options->output_speedup);
    for (noc_list *list = self->at; list < self->at + NOC_LANE_STATES; list++)
        list->end = CARVE(from, list->begin, patch->lane_count);
    self->chosen.end = CARVE(from, self->chosen.begin, patch->lane_count);
    self->sending.end = CARVE(from, self->sending.begin, patch->lane_count / lanes);
    self->crediting.end = CARVE(from, self->crediting.begin, patch->lane_count / lanes);
}

void noc_carve_general(noc_tile *tile, noc_carver *from)
{
    const noc_network *network = tile->network;
    const noc_patch *largest = tile->patches;
    const size_t lanes = (size_t)largest->router_count * network->port_count * network->subnets * network->vcs;
    const size_t wishes = lanes * count_options(network);
    noc_scratch scratch;
    CARVE(from, scratch.bids, wishes * network->vcs + 1);
    CARVE(from, scratch.picks, largest->lane_count + 1);
    CARVE(from, scratch.grants, 2 * lanes + 1);
    CARVE(from, scratch.requests, 2 * wishes + 1);
    CARVE(from, scratch.demands, largest->lane_count >> network->plane_shift);
    CARVE(from, scratch.flits, lanes);
    CARVE(from, scratch.lanes, lanes);
    CARVE(from, scratch.sorter, largest->lane_count / 64);
    for (uint32_t i = 0; i < tile->patch_count; i++) {
        tile->patches[i].general = &tile->generals[i];
        carve_patch(&tile->patches[i], from);
        tile->generals[i].scratch = scratch;
    }
}

void noc_sort_lanes(const noc_patch *patch, uint16_t *begin, const uint16_t *end)
{
    uint64_t *word = patch->general->scratch.sorter;
    if (end - begin < 2)
        return;
    for (const uint16_t *lane = begin; lane < end; lane++)
        word[*lane / 64] |= UINT64_C(1) << *lane % 64;
    for (int first = 0; begin < end; first += 64, *word++ = 0)
        for (uint64_t bits = *word; bits; bits &= bits - 1)
            *begin++ = (uint16_t)(first + __builtin_ctzll(bits));
}

/* The sides that flits come in by, or leave by. A grid's routers are all built alike, even at its edges. */
static uint64_t find_sides(const noc_router *router, uint32_t end)
{
    const noc_network *network = router->network;
    if (network->layout.dimensions)
        return UINT64_MAX;
    const bool has_terminals =
        noc_has_role(network, router->number, end == NOC_INPUT ? NOC_HAS_SOURCES : NOC_HAS_SINKS);
    uint64_t sides = has_terminals ? UINT64_MAX << network->link_ports : 0;
    for (uint32_t side = 0; side < network->link_ports; side++) {
        const noc_wire *wire = noc_wire_of(network, router->number, side);
        if (wire->peer != WEFT_NO_ROUTER)
            sides |= (uint64_t) !(end == NOC_INPUT ? noc_wire_of(network, wire->peer, wire->port) : wire)->closed
                     << side;
    }
    return sides;
}

/* Inputs take their turns in the order of their ports, or in a flattened butterfly of the routers that they come from.
 */
static uint64_t count_inputs_before(const noc_router *router, uint64_t sides, uint32_t side)
{
    const noc_network *network = router->network;
    if (network->topology != NOC_FLATTENED_BUTTERFLY || side >= network->link_ports)
        return noc_count_ones(sides & ((UINT64_C(1) << side) - 1));
    const noc_wire *wires = noc_wire_of(network, router->number, 0);
    uint64_t before = 0;
    for (uint32_t other = 0; other < network->link_ports; other++)
        before += wires[other].peer < wires[side].peer || (wires[other].peer == wires[side].peer && other < side);
    return before;
}

/* At each end, a plane has `counts` arbiters in use and room for `strides`. */
static void open_allocator(const noc_router *router, uint32_t subnet, const noc_allocator *self, uint32_t key,
                           const uint64_t *counts, const uint64_t *strides)
{
    const noc_network *network = router->network;
    const uint32_t planes = planes_of(network), group = router->seat * planes + subnet;
    noc_panel *panel = &self->panels[group];
    panel->key = (router->number * NOC_SUBNET_LIMIT + subnet) * 4 + key;
    for (uint32_t end = NOC_INPUT; end <= NOC_OUTPUT; end++) {
        const uint64_t sides = find_sides(router, end);
        for (uint32_t side = 0; side < network->port_count; side++) {
            const uint64_t before = end == NOC_INPUT ? count_inputs_before(router, sides, side)
                                                     : noc_count_ones(sides & ((UINT64_C(1) << side) - 1));
            for (uint32_t i = 0; sides >> side & 1 && i < counts[end]; i++, panel->sizes[end]++)
                self->arbiters[end][(group + side * NOC_ROW * planes) * strides[end] + i].place =
                    (uint16_t)(before * counts[end] + i);
        }
    }
    panel->square = (uint16_t)weft_max(panel->sizes[NOC_INPUT], panel->sizes[NOC_OUTPUT]);
}

static void open_group(const noc_router *router, uint32_t subnet)
{
    const noc_network *network = router->network;
    const noc_options *options = &network->options;
    const noc_patch *patch = router->patch;
    const noc_general *self = patch->general;
    const uint32_t planes = planes_of(network), group = router->seat * planes + subnet;
    const noc_room empty = {.share = (uint16_t)network->vc_buffer, .limit = (uint16_t)network->vc_buffer};
    for (uint32_t side = 0; side < network->port_count; side++) {
        const uint32_t plane = group + side * NOC_ROW * planes;
        self->rooms[plane] = empty;
        self->planes[plane].phits =
            side < network->link_ports ? noc_wire_of(network, router->number, side)->phits : (uint8_t)network->phits;
        for (uint32_t vc = 0; vc < network->vcs; vc++)
            self->lanes[plane << network->plane_shift | vc] =
                (noc_input_vc){.switch_in = (uint16_t)(plane * options->input_speedup + vc % options->input_speedup),
                               .out = (uint16_t)(plane << network->plane_shift),
                               .switch_out = (uint16_t)(plane * options->output_speedup),
                               .group = (uint16_t)group,
                               .side = (uint8_t)side,
                               .vc = (uint8_t)vc,
                               .turn_after = (uint8_t)((vc + options->input_speedup) % network->vcs),
                               .switch_part = (uint8_t)(side % options->output_speedup)};
    }
    for (uint32_t terminal = 0; terminal < network->terminals; terminal++)
        self->rooms[(patch->port_count + router->first_source + terminal) * planes + subnet] = empty;
    const uint64_t lanes = UINT64_C(1) << network->plane_shift,
                   ports[] = {options->input_speedup, options->output_speedup};
    open_allocator(router, subnet, &self->vc_allocator, 0, (uint64_t[]){network->vcs, network->vcs},
                   (uint64_t[]){lanes, lanes});
    open_allocator(router, subnet, &self->switch_allocator, 1, ports, ports);
    if (self->speculator.panels)
        open_allocator(router, subnet, &self->speculator, 2, ports, ports);
}

/* Copies the router's part of every column to `bytes`, or from there, unless that is NULL. Returns its size. */
static size_t copy_columns(const noc_router *router, uint8_t *bytes, bool saving)
{
    const noc_network *network = router->network;
    const noc_general *self = router->patch->general;
    size_t size = 0;
    for (const noc_column *column = self->columns; column < self->columns + self->column_count; column++)
        for (uint32_t side = 0; side < network->port_count + column->has_sources * network->terminals; side++) {
            const size_t port = side < network->port_count
                                    ? router->seat + side * NOC_ROW
                                    : router->patch->port_count + router->first_source + side - network->port_count;
            uint8_t *seated = column->bytes + port * column->size;
            if (bytes)
                memcpy(saving ? bytes + size : seated, saving ? seated : bytes + size, column->size);
            size += column->size;
        }
    return size;
}

/* Its numbers go by a seat that is `moved` planes before its own. */
static void reseat_plane(noc_patch *patch, uint32_t plane, uint32_t moved)
{
    const noc_network *network = patch->network;
    noc_general *self = patch->general;
    const uint32_t first = plane << network->plane_shift;
    for (uint32_t number = first; number < first + network->vcs; number++) {
        noc_input_vc *lane = &self->lanes[number];
        lane->group += (uint16_t)moved;
        lane->out += (uint16_t)(moved << network->plane_shift);
        lane->switch_in += (uint16_t)(moved * network->options.input_speedup);
        lane->switch_out += (uint16_t)(moved * network->options.output_speedup);
        lane->switch_won += (uint16_t)(moved * network->options.output_speedup);
        patch->buffered += lane->count;
        if (lane->both)
            *self->at[lane->state].end++ = (uint16_t)number;
        if (lane->chosen)
            *self->chosen.end++ = (uint16_t)number;
    }
    if (self->planes[plane].flits.count)
        *self->sending.end++ = (uint16_t)plane;
    if (self->planes[plane].credits.count)
        *self->crediting.end++ = (uint16_t)plane;
}

void noc_restore_general(noc_router *router)
{
    const noc_network *network = router->network;
    const uint32_t planes = planes_of(network);
    noc_saved_general *saved = router->saved_general;
    if (saved)
        copy_columns(router, saved->bytes, false);
    for (uint32_t subnet = 0; subnet < network->subnets; subnet++) {
        if (!saved)
            open_group(router, subnet);
        for (uint32_t side = 0; saved && side < network->port_count; side++)
            reseat_plane(router->patch, (router->seat + side * NOC_ROW) * planes + subnet,
                         ((uint32_t)router->seat - saved->seat) * planes);
    }
    free(saved);
    router->saved_general = NULL;
}

uint64_t noc_count_buffered(const noc_router *router)
{
    const noc_patch *patch = router->patch;
    uint64_t flits = 0;
    for (uint32_t side = 0; side < router->network->port_count; side++)
        for (uint32_t vc = 0; vc < router->network->port_lanes; vc++) {
            const uint32_t lane = noc_lane_of(router, side, vc);
            flits += patch->general ? patch->general->lanes[lane].count : patch->lanes[lane].count;
        }
    return flits;
}

bool noc_save_general(noc_router *router)
{
    const noc_network *network = router->network;
    noc_saved_general *saved = router->saved_general = malloc(sizeof *saved + copy_columns(router, NULL, true));
    if (!saved)
        return false;
    saved->seat = router->seat;
    copy_columns(router, saved->bytes, true);
    router->buffered = noc_count_buffered(router);
    for (uint32_t side = 0; side < network->port_count; side++)
        for (uint32_t subnet = 0; subnet < network->subnets; subnet++)
            router->arriving +=
                router->patch->general->planes[(router->seat + side * NOC_ROW) * planes_of(network) + subnet]
                    .flits.count;
    return true;
}
