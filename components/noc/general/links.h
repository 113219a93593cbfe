/* From the switches to the links. Where a flit or a credit cannot be held up on that way, it is sent at once with the
 * whole delay. Elsewhere it waits in a ring. */
#ifndef WEFT_NOC_GENERAL_LINKS_H
#define WEFT_NOC_GENERAL_LINKS_H

#include "components/noc/general/general.h"

/* An item of a ring has its VC, a flit's marks, and the low bits of the step or the cycle that it waits for. */
enum { NOC_TIME_AT = 8, NOC_MOST_AHEAD = 1 << 12 };

static inline uint32_t *noc_item_of(const noc_general *state, uint32_t *items, uint32_t plane, uint32_t index)
{
    return &items[(size_t)plane << state->ring_shift | (index & ((1U << state->ring_shift) - 1))];
}

static inline bool noc_is_before(uint32_t item, uint64_t time)
{
    return item - ((uint32_t)time << NOC_TIME_AT) >= NOC_MOST_AHEAD << NOC_TIME_AT;
}

static inline bool noc_outputs_can_close(const noc_network *network)
{
    return network->phits > 1 || (network->options.output_buffer && network->options.flits_wait);
}

/* Whether the output takes a flit from the switch. Those that are still crossing do not count against its buffer. */
static inline bool noc_is_open(const noc_step *step, uint32_t plane)
{
    const noc_general *state = step->state;
    const noc_plane *output = &state->planes[plane];
    const uint32_t last = (uint32_t)step->network->options.output_buffer - 1;
    const bool full = output->flits.count > last &&
                      noc_is_before(*noc_item_of(state, state->flits, plane, output->flits.first + last), step->number);
    return (output->output_free <= step->now) & !full;
}

/* These two take the lanes whose flits have crossed in a step. The flits themselves are in the scratch. */
void noc_return_credits(const noc_step *step, const uint16_t *winner, const uint16_t *end);
void noc_pass_flits(const noc_step *step, const uint16_t *winner, const uint16_t *end);
/* At the end of a cycle, whose steps came before this one. */
void noc_serve_rings(const noc_step *step);

#endif
