#include "components/noc/general/allocator.h"

/* The best offer that each arbiter of one side has had. */
typedef struct tender {
    uint64_t seen[NOC_LANE_LIMIT / 64];
    uint32_t count;
    uint16_t order[NOC_LANE_LIMIT];
    uint64_t scores[NOC_LANE_LIMIT];
    noc_grant offers[NOC_LANE_LIMIT];
} tender;

static bool open_arbiters(const noc_network *network, noc_arbiters *self, uint32_t count, uint32_t size, bool matrix)
{
    self->size = size;
    self->turns = weft_alloc(network->instance, count, sizeof *self->turns);
    self->places = weft_alloc(network->instance, count, sizeof *self->places);
    if (!matrix || !self->turns || !self->places)
        return self->turns && self->places;
    self->stamps = weft_alloc(network->instance, (size_t)count * size, sizeof *self->stamps);
    for (uint32_t i = 0; self->stamps && i < count * size; i++)
        self->stamps[i] = UINT32_MAX - i % size;
    return self->stamps != NULL;
}

bool noc_open_allocator(const noc_network *network, noc_allocator *self, const noc_allocator_setup *setup,
                        uint32_t inputs, uint32_t outputs, uint64_t stream)
{
    const bool matrix = setup->arbiter == NOC_MATRIX_ARBITER;
    *self = (noc_allocator){.kind = (noc_allocation)setup->kind,
                            .iterations = (uint32_t)setup->iterations,
                            .random = weft_random_stream(network->instance, ~stream)};
    return open_arbiters(network, &self->inputs, inputs, outputs, matrix) &&
           open_arbiters(network, &self->outputs, outputs, inputs, matrix);
}

static uint32_t number_places(uint16_t *places, uint32_t count, uint32_t ports, uint64_t used)
{
    uint16_t next = 0;
    for (uint32_t i = 0; i < count; i++)
        if (used >> i / (count / ports) & 1)
            places[i] = next++;
    return next;
}

void noc_use_ports(noc_allocator *self, uint32_t ports, uint64_t inputs, uint64_t outputs)
{
    self->square = (uint32_t)weft_max(number_places(self->inputs.places, self->outputs.size, ports, inputs),
                                      number_places(self->outputs.places, self->inputs.size, ports, outputs));
}

static inline uint32_t diagonal_of(const noc_allocator *self, uint32_t input, uint32_t output)
{
    return (uint32_t)self->inputs.places[input] + self->outputs.places[output];
}

static inline void clear(tender *self)
{
    memset(self->seen, 0, sizeof self->seen);
    self->count = 0;
}

static inline void offer(tender *self, uint32_t arbiter, uint64_t score, noc_grant what)
{
    if (!(self->seen[arbiter / 64] >> arbiter % 64 & 1)) {
        self->seen[arbiter / 64] |= UINT64_C(1) << arbiter % 64;
        self->order[self->count++] = (uint16_t)arbiter;
    } else if (score <= self->scores[arbiter]) {
        return;
    }
    self->scores[arbiter] = score;
    self->offers[arbiter] = what;
}

/* How much an arbiter likes an index. iSLIP and PIM know no ranks. */
static inline uint64_t score_of(noc_allocator *self, const noc_arbiters *side, uint32_t arbiter, uint32_t index,
                                uint32_t rank)
{
    if (self->kind == NOC_PIM)
        return weft_random_below(&self->random, UINT32_MAX);
    const uint32_t tie = side->stamps ? self->calls - side->stamps[arbiter * side->size + index]
                                      : (uint16_t)(side->turns[arbiter] - 1 - index);
    return (uint64_t)(self->kind == NOC_ISLIP ? 0 : rank) << 32 | tie;
}

static inline void advance(const noc_allocator *self, const noc_arbiters *side, uint32_t arbiter, uint32_t index)
{
    side->turns[arbiter] = (uint16_t)(index + 1);
    if (side->stamps)
        side->stamps[arbiter * side->size + index] = self->calls;
}

static inline void offer_to_input(noc_allocator *self, tender *inputs, const noc_request *requests, noc_grant what)
{
    const noc_request *request = &requests[what.request];
    offer(inputs, request->input, score_of(self, &self->inputs, request->input, what.output, request->input_rank),
          what);
}

static inline void offer_to_output(noc_allocator *self, tender *outputs, const noc_request *requests, noc_grant what)
{
    const noc_request *request = &requests[what.request];
    offer(outputs, what.output, score_of(self, &self->outputs, what.output, request->input, request->output_rank),
          what);
}

static inline noc_grant lowest_of(const noc_request *requests, uint32_t number, uint64_t outputs)
{
    return (noc_grant){(uint16_t)number, (uint16_t)(requests[number].first + __builtin_ctzll(outputs))};
}

/* The one output of a request that its input's round-robin arbiter could choose. */
static inline uint64_t next_in_turn(const noc_allocator *self, const noc_request *request)
{
    const uint32_t skipped = (uint32_t)self->inputs.turns[request->input] - request->first;
    const uint64_t later = skipped < 64 ? request->outputs >> skipped << skipped : 0;
    const uint64_t outputs = later ? later : request->outputs;
    return outputs & -outputs;
}

/* The arbiters of one side choose, and those of the other choose among the choices. */
static void separate(noc_allocator *self, const noc_request *requests, uint32_t count, tender *first, tender *second)
{
    const bool input_first = self->kind == NOC_INPUT_FIRST;
    const bool in_turn = !self->inputs.stamps && (input_first || (count == 1 && self->kind != NOC_PIM));
    clear(first);
    clear(second);
    for (uint32_t i = 0; i < count; i++)
        for (uint64_t rest = in_turn ? next_in_turn(self, &requests[i]) : requests[i].outputs; rest; rest &= rest - 1)
            if (input_first)
                offer_to_input(self, first, requests, lowest_of(requests, i, rest));
            else
                offer_to_output(self, first, requests, lowest_of(requests, i, rest));
    for (uint32_t i = 0; i < first->count; i++)
        if (input_first)
            offer_to_output(self, second, requests, first->offers[first->order[i]]);
        else
            offer_to_input(self, second, requests, first->offers[first->order[i]]);
}

/* A wavefront grants by rank, then by diagonal. So it grants every pair that is the first of both its input and its
 * output, and goes on with what is left. */
static void sweep(const noc_allocator *self, const noc_request *requests, uint32_t count, tender *outputs,
                  tender *inputs)
{
    const uint32_t square = self->square;
    clear(inputs);
    clear(outputs);
    for (uint32_t i = 0; i < count; i++)
        for (uint64_t rest = requests[i].outputs; rest; rest &= rest - 1) {
            const noc_grant what = lowest_of(requests, i, rest);
            uint32_t distance = diagonal_of(self, requests[i].input, what.output) + square - self->diagonal;
            distance -= distance >= 2 * square ? 2 * square : distance >= square ? square : 0;
            const uint64_t score =
                (uint64_t)requests[i].output_rank << 32 | (requests[i].input_rank & 0xffff) << 16 | (square - distance);
            offer(inputs, requests[i].input, score, what);
            offer(outputs, what.output, score, what);
        }
    uint32_t kept = 0;
    for (uint32_t i = 0; i < inputs->count; i++) {
        const noc_grant what = inputs->offers[inputs->order[i]];
        if (outputs->offers[what.output].request == what.request)
            inputs->order[kept++] = inputs->order[i];
    }
    inputs->count = kept;
}

/* Takes what has been granted out of the requests, and returns whether anything is left. */
static bool withdraw(noc_request *requests, uint32_t count, const noc_grant *grants, const noc_grant *end)
{
    uint64_t left = 0;
    for (noc_request *request = requests; request < requests + count; request++) {
        for (const noc_grant *grant = grants; grant < end && request->outputs; grant++) {
            const uint32_t bit = (uint32_t)grant->output - request->first;
            request->outputs &= requests[grant->request].input == request->input ? 0
                                : bit < 64                                       ? ~(UINT64_C(1) << bit)
                                                                                 : UINT64_MAX;
        }
        left |= request->outputs;
    }
    return left != 0;
}

uint32_t noc_allocate(noc_allocator *self, noc_request *requests, uint32_t count, noc_grant *grants)
{
    const bool wavefront = self->kind >= NOC_WAVEFRONT;
    tender first, second;
    uint32_t granted = 0, leading = 0;
    uint64_t best = 0;
    for (uint32_t round = 0;; round++) {
        if (wavefront)
            sweep(self, requests, count, &first, &second);
        else
            separate(self, requests, count, &first, &second);
        for (uint32_t i = 0; i < second.count; i++) {
            const noc_grant grant = grants[granted++] = second.offers[second.order[i]];
            const uint32_t input = requests[grant.request].input;
            if (round)
                continue;
            advance(self, &self->inputs, input, grant.output);
            advance(self, &self->outputs, grant.output, input);
            if (wavefront && second.scores[input] > best) {
                best = second.scores[input];
                leading = diagonal_of(self, input, grant.output);
            }
        }
        if ((!wavefront && round + 1 == self->iterations) || granted == count ||
            !withdraw(requests, count, grants + granted - second.count, grants + granted))
            break;
    }
    if (wavefront)
        self->diagonal = ((self->kind == NOC_RR_WAVEFRONT ? leading : self->diagonal) + 1) % self->square;
    self->calls++;
    return granted;
}
