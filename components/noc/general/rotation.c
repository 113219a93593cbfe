/* The rotating switch. Each output offers itself to the owner of one of its VCs, ready or not, and each input takes one
 * offer at random. */
#include "components/noc/general/links.h"

typedef struct rotation {
    noc_plane *plane;
    uint16_t *owners;
    uint16_t entry; /* that stands for the lane in `owners` */
} rotation;

static rotation rotation_of(const noc_step *step, uint32_t number)
{
    const noc_general *state = step->state;
    const uint32_t shift = step->network->plane_shift, plane = (uint32_t)state->lanes[number].out >> shift;
    return (rotation){&state->planes[plane], &state->owners[plane << shift], (uint16_t)(number - (plane << shift))};
}

void noc_own_output(const noc_step *step, uint32_t number)
{
    const rotation at = rotation_of(step, number);
    at.owners[at.plane->owner_count++] = at.entry;
}

void noc_disown_output(const noc_step *step, uint32_t number)
{
    const rotation at = rotation_of(step, number);
    uint32_t place = 0;
    while (at.owners[place] != at.entry)
        place++;
    memmove(&at.owners[place], &at.owners[place + 1], (--at.plane->owner_count - place) * sizeof *at.owners);
    const uint32_t turn = at.plane->owner_turn;
    at.plane->owner_turn = (uint8_t)(place < turn ? turn - 1 : turn < at.plane->owner_count ? turn : 0);
}

/* An output's first owner turns it. */
void noc_rotate_outputs(const noc_step *step)
{
    for (const noc_list *list = &step->state->at[NOC_GRANTED]; list <= &step->state->at[NOC_FLOWING]; list++)
        for (const uint16_t *next = list->begin; next < list->end; next++) {
            const rotation at = rotation_of(step, *next);
            const uint32_t turn = at.plane->owner_turn + (uint32_t)(at.owners[0] == at.entry);
            at.plane->owner_turn = (uint8_t)(turn < at.plane->owner_count ? turn : 0);
        }
}

uint16_t *noc_offer_outputs(const noc_step *step)
{
    const noc_general *state = step->state;
    const noc_allocator *allocator = &state->switch_allocator;
    noc_bid *bid = state->scratch.bids;
    for (const noc_list *list = &state->at[NOC_GRANTED]; list <= &state->at[NOC_FLOWING]; list++)
        for (const uint16_t *next = list->begin; next < list->end; next++) {
            const noc_input_vc *lane = &state->lanes[*next];
            const rotation at = rotation_of(step, *next);
            const uint32_t luck = noc_draw_at(&allocator->panels[lane->group], step->number,
                                              allocator->arbiters[NOC_OUTPUT][lane->switch_out].place, NOC_AGE_LIMIT);
            *bid = (noc_bid){1, {luck, 0}, {lane->switch_in, lane->switch_out}, *next, lane->group};
            bid += at.owners[at.plane->owner_turn] == at.entry;
        }
    const noc_bid *end =
        noc_allocate(allocator, step->number, state->scratch.bids, bid, state->scratch.picks, state->scratch.grants);
    uint16_t *winners = step->patch->tile->winners;
    for (const noc_bid *grant = state->scratch.grants; grant < end; grant++) {
        const noc_input_vc *lane = &state->lanes[ *winners = grant->lane];
        const uint32_t plane = (uint32_t)lane->out >> step->network->plane_shift;
        winners += lane->state == NOC_FLOWING && lane->count && state->used[lane->out] < state->rooms[plane].limit &&
                   noc_is_open(step, plane);
    }
    return winners;
}
