/* Lays out a patch's arrays, and the channels that lead from its ports. */
#include "components/noc/express/express.h"
#include "components/noc/general/general.h"

#include <stdlib.h>
#include <sys/mman.h>

enum { FEWEST_FOR_A_LIST = 32, FEWEST_PACKETS = 16, SMALL_TILE = 16, HUGE_PAGE = 2 << 20 };

static uint32_t patch_capacity(const noc_network *network)
{
    const uint32_t blocks = NOC_PATCH_LANES / (NOC_ROW * network->port_count << network->vc_shift);
    return NOC_ROW * (blocks ? blocks : 1);
}

static size_t list_capacity(const noc_patch *patch, noc_event kind)
{
    const noc_network *network = patch->network;
    const size_t ports = (size_t)patch->router_count * network->port_count * network->subnets;
    if (kind == NOC_BID || kind == NOC_ACTIVE)
        return ports * network->vcs;
    const size_t credits = ports * network->options.input_speedup;
    return kind == NOC_CREDIT        ? credits + patch->source_count * network->subnets
           : kind == NOC_CREDIT_AWAY ? credits
                                     : ports;
}

static void carve_arrays(noc_patch *patch, noc_carver *from)
{
    const noc_network *network = patch->network;
    const size_t lanes = patch->lane_count, ports = patch->port_count, slots = patch->slot_mask + 1;
    CARVE(from, patch->lists, slots * NOC_EVENT_KINDS);
    CARVE(from, patch->row_port, ports / NOC_ROW);
    CARVE(from, patch->row_block, ports / NOC_ROW);
    CARVE(from, patch->eager, patch->source_count / 8 + 1);
    CARVE(from, patch->filled, NOC_CREDITED_AT + (NOC_UNOWNED + lanes) / 8);
    CARVE(from, patch->taken, lanes / 8);
    CARVE(from, patch->wants, network->port_count * lanes / 8);
    CARVE(from, patch->parked, network->port_count * lanes / 8);
    CARVE(from, patch->vc_turn, ports);
    CARVE(from, patch->in_turn, ports);
    CARVE(from, patch->out_turn, ports);
    CARVE(from, patch->in_shut, ports);
    CARVE(from, patch->out_shut, ports);
    CARVE(from, patch->parked_count, ports);
    CARVE(from, patch->ports, ports);
    CARVE(from, patch->sent, ports);
    CARVE(from, patch->accounts, ports);
    if (network->longest_train)
        CARVE(from, patch->tracks, ports);
    CARVE(from, patch->sources, patch->source_count);
    CARVE(from, patch->alarms, (size_t)patch->source_count * network->queue_count + 1);
    if (network->longest_train || (network->interface_count && patch->router_count > FEWEST_FOR_A_LIST))
        patch->crossing.end = CARVE(from, patch->crossing.begin, lanes);
    CARVE(from, patch->lanes, lanes);
    CARVE(from, patch->outs, lanes + ((size_t)patch->source_count << network->vc_shift));
    CARVE(from, patch->queues, 2 * lanes);
    for (noc_event kind = 0; kind < NOC_EVENT_KINDS; kind++)
        for (size_t slot = 0; slot < slots; slot++) {
            uint16_t *items = noc_carve(from, list_capacity(patch, kind), sizeof *items);
            if (items)
                *noc_list_at(patch, slot, kind) = (noc_list){items, items};
        }
}

/* The lists must reach as far as any delay, and further where a patch runs ahead of its neighbour. The answer does
 * not depend on the tile, so that events keep their slots from one tile to the next. */
static uint32_t count_slots(const noc_network *network)
{
    const weft_cycles link =
        weft_max(noc_flit_delay(network, network->longest_link), noc_credit_delay(network, network->longest_link));
    const weft_cycles furthest = weft_max(weft_max(2 * link, weft_max(network->routing_delay + 1, network->vc_delay)),
                                          weft_max(noc_eject_loop(network), noc_source_credit_delay(network)));
    uint32_t slots = 2;
    while (slots <= furthest)
        slots *= 2;
    return slots;
}

static void size_patch(noc_patch *patch, noc_tile *tile, noc_router **routers, uint32_t count)
{
    const noc_network *network = tile->network;
    const uint32_t blocks = (count + NOC_ROW - 1) / NOC_ROW, rows = blocks * network->port_count;
    *patch = (noc_patch){
        .tile = tile,
        .network = network,
        .routers = routers,
        .router_count = count,
        .block_count = blocks,
        .port_count = rows * NOC_ROW,
        .lane_count = rows * NOC_ROW << network->vc_shift,
        .source_count = count * (uint32_t)network->terminals,
        .slot_mask = count_slots(network) - 1,
    };
}

static void seat_routers(noc_patch *patch)
{
    const noc_network *network = patch->network;
    noc_router **routers = patch->routers;
    patch->credited = patch->filled + NOC_CREDITED_AT;
    for (uint32_t row = 0; row < patch->port_count / NOC_ROW; row++) {
        patch->row_port[row] = (uint8_t)(row % network->port_count);
        patch->row_block[row] = (uint8_t)(row / network->port_count);
    }
    for (uint32_t i = 0; i < patch->router_count; i++) {
        routers[i]->patch = patch;
        routers[i]->seat = (uint16_t)(i / NOC_ROW * network->port_count * NOC_ROW + i % NOC_ROW);
        routers[i]->first_source = (uint16_t)(i * network->terminals);
        for (uint32_t terminal = 0; terminal < network->terminals; terminal++)
            patch->sources[i * network->terminals + terminal] = routers[i]->sources[terminal];
    }
}

static noc_hop hop_to(noc_patch *patch, uint32_t from_lane, noc_patch *to, uint32_t to_lane, noc_event kind,
                      weft_cycles delay)
{
    uint32_t number = 0;
    for (const noc_channel *known = patch->channels; number < patch->channel_count; number++, known++)
        if (known->to == to && known->kind == kind && known->delay == delay)
            break;
    if (number == patch->channel_count) {
        /* The only flits that turn into credits are those for a sink. */
        noc_packet **queues = kind == NOC_FLIT ? to->queues : kind == NOC_CREDIT ? to->queues + to->lane_count : NULL;
        patch->channels[patch->channel_count++] = (noc_channel){to, queues, NULL, (uint16_t)kind, (uint16_t)delay};
    }
    return (noc_hop){(uint16_t)(to_lane - from_lane), (uint16_t)number};
}

static void connect_port(noc_patch *patch, const noc_router *router, uint32_t side)
{
    const noc_network *network = patch->network;
    const uint32_t port = router->seat + side * NOC_ROW, lane = port << network->vc_shift;
    if (side >= network->link_ports) {
        const uint32_t source = router->first_source + side - network->link_ports;
        patch->ports[port].forward = hop_to(patch, lane, patch, lane, NOC_CREDIT, noc_eject_loop(network));
        patch->ports[port].back = hop_to(patch, lane, patch, patch->lane_count + (source << network->vc_shift),
                                         NOC_CREDIT, noc_source_credit_delay(network));
        return;
    }
    const noc_wire *wire = noc_wire_of(network, router->number, side);
    if (wire->peer == WEFT_NO_ROUTER)
        return;
    if (!weft_link_is_internal(router->links[side])) {
        patch->ports[port].forward = hop_to(patch, lane, patch, lane, NOC_FLIT_AWAY, 0);
        patch->ports[port].back = hop_to(patch, lane, patch, lane, NOC_CREDIT_AWAY, 0);
        return;
    }
    const noc_router *peer = &network->routers[wire->peer];
    const uint32_t far = noc_lane_of(peer, wire->port, 0);
    patch->ports[port].forward = hop_to(patch, lane, peer->patch, far, NOC_FLIT, noc_flit_delay(network, wire->delay));
    patch->ports[port].back =
        hop_to(patch, lane, peer->patch, far, NOC_CREDIT, noc_credit_delay(network, wire->credit_delay));
}

static bool connect_patch(noc_patch *patch)
{
    patch->channels = calloc(2 * (size_t)patch->router_count * patch->network->port_count, sizeof *patch->channels);
    if (!patch->channels)
        return false;
    for (uint32_t i = 0; i < patch->router_count; i++)
        for (uint32_t side = 0; side < patch->network->port_count; side++)
            connect_port(patch, patch->routers[i], side);
    if (patch->tracks)
        noc_lay_tracks(patch);
    patch->cursors = calloc(patch->channel_count + NOC_ROW, sizeof *patch->cursors);
    return patch->cursors != NULL;
}

/* A large tile touches more small pages in a cycle than the TLB holds. This is only advice. */
static void ask_for_huge_pages(uint8_t *memory, size_t size)
{
    const size_t skipped = -(uintptr_t)memory % HUGE_PAGE;
    if (size >= skipped + HUGE_PAGE)
        madvise(memory + skipped, (size - skipped) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
}

static void carve_tile(noc_tile *tile, noc_carver *from)
{
    const size_t room = tile->patches[0].lane_count + 1;
    CARVE(from, tile->claims, room);
    CARVE(from, tile->winners, room);
    CARVE(from, tile->tails, room);
    if (tile->generals)
        noc_carve_general(tile, from);
    for (uint32_t i = 0; i < tile->patch_count; i++)
        carve_arrays(&tile->patches[i], from);
}

static bool allocate_tile(noc_tile *tile)
{
    noc_carver from = {0};
    carve_tile(tile, &from);
    /* Long delays need many lists, whose pages mostly stay untouched. */
    const bool huge = tile->patch_count > 2 && tile->patches[0].slot_mask < 16;
    const size_t alignment = huge ? HUGE_PAGE : NOC_ROW, size = (from.used + alignment - 1) / alignment * alignment;
    tile->memory = calloc(1, size + alignment);
    if (!tile->memory)
        return false;
    if (huge)
        ask_for_huge_pages(tile->memory, size + alignment);
    from = (noc_carver){tile->memory, -(uintptr_t)tile->memory % alignment};
    carve_tile(tile, &from);
    return true;
}

static bool is_on_border(const noc_router *router)
{
    for (uint32_t side = 0; side < router->network->link_ports; side++)
        if (router->links[side] && !weft_link_is_internal(router->links[side]))
            return true;
    return false;
}

static int compare_seats(const void *left, const void *right)
{
    const noc_router *a = *(noc_router *const *)left, *b = *(noc_router *const *)right;
    const int by_border = is_on_border(b) - is_on_border(a);
    return by_border ? by_border : (a->number > b->number) - (a->number < b->number);
}

/* A tile that others wait for goes a cycle at a time, unless its border can run first and leave other work for the
 * wait, or a cycle of it costs less than an exchange. With interfaces or closed loops it cannot, since any router may
 * then send. */
static void put_border_first(noc_tile *tile, uint32_t capacity)
{
    if (!tile->awaited || tile->network->interface_count || tile->network->plan.closed)
        return;
    if (tile->router_count <= capacity) {
        tile->border_patches = tile->router_count <= SMALL_TILE;
        return;
    }
    uint32_t border = 0;
    for (uint32_t i = 0; i < tile->router_count; i++)
        border += is_on_border(tile->routers[i]);
    const uint32_t patches = (border + capacity - 1) / capacity;
    if (patches * capacity >= tile->router_count)
        return;
    tile->border_patches = patches;
    qsort(tile->routers, tile->router_count, sizeof *tile->routers, compare_seats);
}

bool noc_cut_patches(noc_tile *tile)
{
    const uint32_t capacity = patch_capacity(tile->network), count = (tile->router_count + capacity - 1) / capacity;
    tile->patches = calloc(count, sizeof *tile->patches);
    tile->generals = tile->network->general ? calloc(count, sizeof *tile->generals) : NULL;
    if (!tile->patches || (tile->network->general && !tile->generals))
        return false;
    tile->patch_count = count;
    put_border_first(tile, capacity);
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t rest = tile->router_count - i * capacity;
        size_patch(&tile->patches[i], tile, &tile->routers[i * capacity], rest < capacity ? rest : capacity);
    }
    if (!allocate_tile(tile))
        return false;
    for (uint32_t i = 0; i < count; i++)
        seat_routers(&tile->patches[i]);
    for (uint32_t i = 0; i < count; i++)
        if (!connect_patch(&tile->patches[i]))
            return false;
    return true;
}

void noc_destroy_patches(noc_tile *tile)
{
    for (uint32_t i = 0; i < tile->patch_count; i++) {
        free(tile->patches[i].channels);
        free(tile->patches[i].cursors);
    }
    free(tile->patches);
    free(tile->generals);
    free(tile->memory);
}

/* The supply doubles, so that a large tile's packets lie in few pages. */
noc_packet *noc_more_packets(noc_tile *tile)
{
    const noc_network *network = tile->network;
    const size_t size =
        sizeof(noc_packet) + sizeof(uint64_t) * (network->image_words + (network->largest_message + 7) / 8);
    const size_t wanted = FEWEST_PACKETS + tile->packets_made, most = 4 * (size_t)HUGE_PAGE / size;
    const size_t count = wanted < most ? wanted : most;
    uint8_t *memory = tile->failed ? NULL : weft_alloc(network->instance, count, size);
    if (!memory) {
        tile->failed = true;
        return NULL;
    }
    ask_for_huge_pages(memory, count * size);
    tile->packets_made += count;
    for (size_t i = count; i--;)
        noc_free_packet(tile, (noc_packet *)(memory + i * size));
    return tile->spare;
}
