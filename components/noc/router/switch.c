/* Switch allocation one router at a time, for any number of ports and VCs and any policy. Each input picks one of its
 * ready VCs, by rank, then by its turn among the outputs, then by its turn among the VCs. Each output then picks one of
 * the inputs that chose it, by rank and then by its turn. A turn is the index that comes first. */
#include "components/noc/timed/patch.h"

typedef struct request {
    uint32_t score; /* the highest wins; 0 for none */
    uint32_t rank, lane, side;
} request;

static uint32_t nearness(uint32_t index, uint32_t turn)
{
    return 127 - ((index - turn) & 63);
}

static request pick_vc(const noc_patch *patch, uint32_t port, weft_cycles now)
{
    const noc_network *network = patch->network;
    const uint32_t shift = network->vc_shift;
    request best = {0};
    uint64_t ready = noc_port_bits(patch->filled, port, shift) & noc_port_bits(patch->credited, port, shift);
    for (; ready; ready &= ready - 1) {
        const uint32_t vc = (uint32_t)__builtin_ctzll(ready), lane = port << shift | vc;
        const uint32_t out_port = (uint32_t)patch->lanes[lane].out >> shift, side = noc_side_of(patch, out_port);
        if (!noc_bit(patch->wants, side * patch->lane_count + lane) || patch->out_shut[out_port])
            continue;
        const uint32_t rank =
            network->arbiter.rank
                ? network->arbiter.rank(network->arbiter.state, patch->accounts[out_port], network->vc_class[vc], now)
                : 0;
        const uint32_t score =
            rank << 16 | nearness(side, patch->in_turn[port]) << 8 | nearness(vc, patch->vc_turn[port]);
        if (score > best.score)
            best = (request){score, rank, lane, side};
    }
    return best;
}

static void grant(noc_patch *patch, uint32_t seat, uint32_t input, const request *winner, weft_cycles now)
{
    const noc_network *network = patch->network;
    const uint32_t port = seat + input * NOC_ROW, out_port = seat + winner->side * NOC_ROW;
    const uint32_t vc = winner->lane - (port << network->vc_shift);
    patch->vc_turn[port] = (uint8_t)(vc + 1);
    patch->in_turn[port] = (uint8_t)(winner->side + 1);
    patch->out_turn[out_port] = (uint8_t)(input + 1);
    if (network->arbiter.charge)
        patch->accounts[out_port] =
            network->arbiter.charge(network->arbiter.state, patch->accounts[out_port], network->vc_class[vc], now);
}

static uint16_t *allocate_switch(noc_patch *patch, uint32_t seat, uint64_t inputs, weft_cycles now, uint16_t *winners)
{
    request requests[NOC_PORT_LIMIT];
    uint32_t best[NOC_PORT_LIMIT];
    uint64_t wanted = 0;
    for (uint64_t rest = inputs; rest; rest &= rest - 1) {
        const uint32_t input = (uint32_t)__builtin_ctzll(rest);
        request *own = &requests[input];
        *own = pick_vc(patch, seat + input * NOC_ROW, now);
        if (!own->score) {
            inputs ^= UINT64_C(1) << input;
            continue;
        }
        own->score = own->rank << 8 | nearness(input, patch->out_turn[seat + own->side * NOC_ROW]);
        if (!(wanted >> own->side & 1) || own->score > best[own->side])
            best[own->side] = own->score;
        wanted |= UINT64_C(1) << own->side;
    }
    for (; inputs; inputs &= inputs - 1) {
        const uint32_t input = (uint32_t)__builtin_ctzll(inputs);
        if (requests[input].score == best[requests[input].side]) {
            grant(patch, seat, input, &requests[input], now);
            *winners++ = (uint16_t)requests[input].lane;
        }
    }
    return winners;
}

/* Notes the row's open inputs that hold a flit with a credit, by router, and returns those routers. */
static uint64_t find_inputs(const noc_patch *patch, uint32_t row, uint64_t *inputs, uint64_t routers)
{
    const uint32_t shift = patch->network->vc_shift, first = row * NOC_ROW << shift;
    for (uint32_t lane = 0; lane < (uint32_t)NOC_ROW << shift; lane += 64) {
        const uint32_t byte = (first + lane) / 8;
        for (uint64_t ready = noc_word(&patch->filled[byte]) & noc_word(&patch->credited[byte]); ready;
             ready &= ready - 1) {
            const uint32_t router = (lane + (uint32_t)__builtin_ctzll(ready)) >> shift;
            const uint64_t open = !patch->in_shut[row * NOC_ROW + router];
            inputs[router] = (routers >> router & 1 ? inputs[router] : 0) | open << patch->row_port[row];
            routers |= UINT64_C(1) << router;
        }
    }
    return routers;
}

uint16_t *noc_allocate_switches(noc_patch *patch, weft_cycles now, uint16_t *winners)
{
    const uint32_t rows = patch->network->port_count;
    for (uint32_t first = 0; first < patch->block_count * rows; first += rows) {
        uint64_t inputs[NOC_ROW], routers = 0;
        for (uint32_t row = first; row < first + rows; row++)
            routers = find_inputs(patch, row, inputs, routers);
        for (; routers; routers &= routers - 1) {
            const uint32_t router = (uint32_t)__builtin_ctzll(routers);
            winners = allocate_switch(patch, first * NOC_ROW + router, inputs[router], now, winners);
        }
    }
    return winners;
}
