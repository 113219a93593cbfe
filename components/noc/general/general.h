/* The router's cycle in its general form, which has every option. router/cycle.h is the same router with none of them.
 *
 * The plain idea: each router in turn routes its heads, allocates its VCs and its switch, and moves the winners. Its
 * twin, tests/components/noc/twin, does just that, and the tests hold both forms to it flit for flit.
 *
 * The tuning: each stage is one loop over a list of the patch's lanes that are at that stage, without branches that
 * depend on the traffic. The lists are in no order, and nothing that can be seen depends on one.
 *
 * Lanes and ports are numbered as in timed/patch.h. A *plane* is one subnet's part of a port, lane >> plane_shift.
 * A router's planes of one subnet are a *group*, which has the number of the first. */
#ifndef WEFT_NOC_GENERAL_GENERAL_H
#define WEFT_NOC_GENERAL_GENERAL_H

#include "components/noc/general/allocator.h"
#include "components/noc/general/room.h"
#include "components/noc/routing/routing.h"
#include "components/noc/timed/carver.h"

/* A lane in the first is idle if it has no flit. Each has a list. */
typedef enum noc_lane_state {
    NOC_UNROUTED,
    NOC_ROUTING,
    NOC_WAITING,
    NOC_GRANTED,
    NOC_FLOWING,
    NOC_LANE_STATES
} noc_lane_state;

/* A flit on its way out is its output VC. A head or a tail for a sink has these from bit NOC_MARKS_AT on. */
enum { NOC_HEAD_MARK = 1, NOC_TAIL_MARK = 2, NOC_MARKS_AT = 16 };
enum { NOC_AGE_LIMIT = (1 << 24) - 1 };

typedef struct noc_input_vc {
    union {
        struct {
            uint16_t count, remaining; /* flits in the buffer, and of the front packet once it has an output VC */
        };
        uint32_t both;
    };
    uint16_t out, switch_in, switch_out; /* a plane has several ports of the switch if that is sped up */
    uint16_t switch_won;                 /* the one that it was `chosen` for */
    uint16_t group;
    uint16_t due;     /* the low bits of the step that ends its delay */
    uint32_t created; /* the low bits of its packet's */
    uint8_t state, marks, class, option_count;
    uint8_t side, vc, turn_after;
    uint8_t switch_part; /* which of an output's ports of the switch it reaches */
    bool chosen, holding;
} noc_input_vc;

/* A port of the switch. */
typedef struct noc_gate {
    uint8_t vc_turn;
    uint8_t held;
    uint16_t bids; /* 0 between uses */
} noc_gate;

typedef struct noc_ring {
    uint32_t first, count;
} noc_ring;

typedef struct noc_plane {
    noc_ring flits, credits; /* that wait for the link */
    weft_cycles input_free, output_free, link_free;
    weft_cycles credit_cycle; /* in which the latest credits leave, */
    uint64_t credit_step;     /* and one more than the step that made them */
    uint64_t account;         /* of the arbitration policy */
    uint8_t phits;            /* of the link */
    uint8_t owner_count, owner_turn;
} noc_plane;

/* An output's last four cycles, from `cycle` back: for each, a byte that counts the credits that it spent, and then one
 * for those that it got back. */
typedef struct noc_history {
    weft_cycles cycle;
    uint64_t counts;
} noc_history;

enum { NOC_SPENT = 1, NOC_RETURNED = 1 << 8, NOC_HISTORY_CYCLES = 4 };

static inline noc_history noc_history_with(noc_history history, weft_cycles now, uint64_t change)
{
    const uint64_t shift = 8 * weft_min(now - history.cycle, NOC_HISTORY_CYCLES);
    return (noc_history){now, (history.counts << shift << shift) + change};
}

/* A stage that is not pipelined takes all that waits in one step, and then no more until it is free. */
typedef struct noc_stage {
    uint64_t begun, free_from;
} noc_stage;

typedef struct noc_stages {
    noc_stage routing, vcs, allocation, crossbar;
} noc_stages;

/* A head asks for the VCs `first` plus each bit of `vcs`. */
typedef struct noc_request {
    uint64_t vcs;
    uint16_t lane, first;
    uint32_t rank;
} noc_request;

/* A plane's VCs that are asked for, and those that are asked for twice. */
typedef struct noc_demand {
    uint64_t once, twice;
} noc_demand;

/* The patches of a tile share it. `demands` and `sorter` are zero between uses. */
typedef struct noc_scratch {
    noc_bid *bids, *picks, *grants;
    noc_request *requests;
    noc_demand *demands;
    uint32_t *flits;
    uint16_t *lanes;
    uint64_t *sorter;
} noc_scratch;

/* An array with so many bytes for each port. Some go on with as many for each source. */
typedef struct noc_column {
    uint8_t *bytes;
    size_t size;
    bool has_sources;
} noc_column;

enum { NOC_COLUMN_LIMIT = 32 };

/* A patch's state. */
typedef struct noc_general {
    noc_input_vc *lanes;
    noc_option *options;       /* by lane, `option_limit` each */
    uint16_t *used;            /* by lane: flits whose credits are out */
    noc_room *rooms;           /* by plane */
    noc_plane *planes;         /* for all that can make a flit or a credit wait */
    noc_history *histories;    /* by plane, where sources look ahead */
    noc_stages *stages;        /* by group */
    noc_gate *gates[2];        /* the switch's inputs and outputs */
    uint32_t *flits, *credits; /* the rings' items, by plane */
    /* A rotating switch's lanes that own a VC of a plane, in the order in which they won it, less its first lane. */
    uint16_t *owners;
    noc_allocator vc_allocator, switch_allocator, speculator;
    uint32_t option_limit, ring_shift;

    noc_list at[NOC_LANE_STATES], chosen;
    noc_list sending, crediting; /* the planes whose rings are not empty */

    noc_scratch scratch;
    uint32_t column_count;
    noc_column columns[NOC_COLUMN_LIMIT]; /* all the arrays that must be saved */
} noc_general;

/* One step of a patch's routers. There is one in each cycle, unless `internal_speedup` says otherwise. */
typedef struct noc_step {
    noc_patch *patch;
    const noc_network *network;
    noc_general *state;
    weft_cycles now;
    uint64_t number; /* counted from the start of the run */
} noc_step;

static inline uint64_t noc_steps_before(const noc_network *network, weft_cycles cycle)
{
    return cycle * network->options.steps / NOC_SPEEDUP_PARTS;
}

/* The step at whose end a delay is over that begins with this one. */
static inline uint64_t noc_step_after(const noc_step *step, weft_cycles delay)
{
    return delay <= 1 ? step->number : weft_max(step->number, noc_steps_before(step->network, step->now + delay - 1));
}

/* Whether the stage takes work in this step, which would keep it until the step `last`. */
static inline bool noc_enter(const noc_step *step, noc_stage *stage, uint64_t last)
{
    const bool idle = step->number >= stage->free_from;
    stage->begun = idle ? step->number : stage->begun;
    stage->free_from = idle ? last + 1 : stage->free_from;
    return stage->begun == step->number;
}

static inline bool noc_is_empty(noc_list list)
{
    return list.begin == list.end;
}

static inline uint32_t noc_rank_of(const noc_step *step, const noc_input_vc *lane)
{
    const uint32_t ranking = step->network->options.ranking;
    return ranking == NOC_UNRANKED   ? 0
           : ranking == NOC_BY_CLASS ? lane->class
                                     : (uint32_t)weft_min((uint32_t)step->now - lane->created, NOC_AGE_LIMIT);
}

/* The first lane of an output in the same group. */
static inline uint32_t noc_output_of(const noc_network *network, const noc_input_vc *lane, uint32_t side)
{
    return ((uint32_t)lane->group << network->plane_shift) + (side * NOC_ROW << network->vc_shift);
}

static inline uint16_t noc_switch_output(const noc_network *network, const noc_input_vc *lane, uint32_t out)
{
    return (uint16_t)((out >> network->plane_shift) * network->options.output_speedup + lane->switch_part);
}

/* options.c: checks the options, and decides which form of the cycle runs. */
bool noc_prepare_options(noc_network *network);

/* state.c */
void noc_carve_general(noc_tile *tile, noc_carver *from);
/* Moves a router's state into its patch, and out of it. */
void noc_restore_general(noc_router *router);
bool noc_save_general(noc_router *router);
uint64_t noc_count_buffered(const noc_router *router);
/* Puts different lanes in order. */
void noc_sort_lanes(const noc_patch *patch, uint16_t *begin, const uint16_t *end);

/* heads.c: ends the delays that are over, and routes the heads. */
void noc_advance_heads(const noc_step *step);
/* Fills in the first leg of a packet that enters by this lane, by the router's credits as they were when it left the
 * source. */
void noc_look_ahead(const noc_patch *patch, uint32_t number, noc_packet *packet, weft_cycles now);

/* vcs.c */
void noc_allocate_vcs(const noc_step *step);

/* switch.c. Each writes the lanes whose flits cross to the tile's `winners`, and returns their end. */
uint16_t *noc_choose_flits(const noc_step *step);
/* Once the VCs are allocated, adds those that had to be checked, and those that hold the switch. */
uint16_t *noc_confirm_flits(const noc_step *step, uint16_t *winners);
/* After their flits have moved. */
void noc_hold_switch(const noc_step *step, const uint16_t *winner, const uint16_t *end);

/* rotation.c: the same for a rotating switch. */
uint16_t *noc_offer_outputs(const noc_step *step);
void noc_own_output(const noc_step *step, uint32_t number);
void noc_disown_output(const noc_step *step, uint32_t number);
void noc_rotate_outputs(const noc_step *step);

/* cycle.c */
noc_cycle_function noc_cycle_general;

#endif
