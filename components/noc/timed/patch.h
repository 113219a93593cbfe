/* The timed routers' state as they run.
 *
 * The plain idea: a router has a buffer of flits for each input VC, and an owner and credits for each output VC; flits
 * and credits that are on a link arrive some cycles later. Its twin, tests/components/noc/twin, keeps just that, in
 * a struct for each router, and agreement.c beside it compares the two flit for flit.
 *
 * The tuning: a tile is cut into patches that fit a core's cache, and a patch keeps its routers'
 * state in flat arrays. Whatever happens after a delay is a 16-bit index in a list for that cycle, so a cycle is a few
 * tight loops over what is due, and an idle router is in none of them.
 *
 * Ports are numbered so that one port of 64 routers, a row, is contiguous: a vector of their masks is one load.
 *     port = (block * port_count + port of the router) * 64 + router of the block
 *     lane = port << vc_shift | VC
 * A lane names an input VC in `lanes` and an output VC in `outs`, and its bit in the bit arrays. */
#ifndef WEFT_NOC_TIMED_PATCH_H
#define WEFT_NOC_TIMED_PATCH_H

#include "components/noc/network.h"

#include <string.h>

#ifdef __has_feature
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define NOC_SANITIZED
#endif
#elif defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define NOC_SANITIZED
#endif

/* For functions that constant arguments make much faster, and those that only prefetch, whose calls GCC would drop. */
#ifdef NOC_SANITIZED
#define NOC_INLINE static inline
#else
#define NOC_INLINE static inline __attribute__((always_inline))
#endif

enum { NOC_PATCH_LANES = 12000, NOC_ROW = 64, NOC_UNOWNED = 1 << 15, NOC_CREDITED_AT = NOC_UNOWNED / 8 + NOC_ROW };

static_assert(NOC_ROW * NOC_LANE_LIMIT <= NOC_UNOWNED && NOC_PATCH_LANES <= NOC_UNOWNED,
              "a patch's lanes, even of the largest routers, leave the top bit of a 16-bit index to NOC_UNOWNED");
static_assert(NOC_CREDITED_AT * 8 >= NOC_UNOWNED + 64, "`credited` begins after `filled` and its word to spare");
static_assert(NOC_ROW == 64, "a row's routers are the bits of a word");

typedef enum noc_event {
    NOC_FLIT,        /* a flit enters this input VC */
    NOC_CREDIT,      /* this output VC gets a credit back */
    NOC_BID,         /* the head at the front of this input VC bids for an output VC */
    NOC_ACTIVE,      /* this input VC may bid for the switch */
    NOC_OPEN_IN,     /* the last phit has left this lane's input, */
    NOC_OPEN_OUT,    /* its output, */
    NOC_OPEN_SOURCE, /* or its source */
    NOC_FLIT_AWAY,   /* a flit leaves the tile by this output VC */
    NOC_CREDIT_AWAY, /* a credit leaves it from this input VC */
    NOC_EVENT_KINDS,
} noc_event;

typedef struct noc_list {
    uint16_t *begin, *end;
} noc_list;

typedef struct noc_lane {
    union {
        struct {
            uint16_t count;     /* flits in the buffer */
            uint16_t remaining; /* flits of the front packet still to leave; 0 until it has an output VC */
        };
        uint32_t both; /* tests or changes the two in one instruction */
    };
    uint16_t out;   /* that VC, or the last one won: the round-robin pointer */
    noc_vcs wanted; /* while it is parked */
} noc_lane;

static_assert(offsetof(noc_lane, out) == sizeof(uint32_t), "`both` covers `count` and `remaining`, and no more");

typedef struct noc_out {
    uint16_t owner; /* the input VC that last won it, with NOC_UNOWNED once that has let go */
    uint16_t credits;
} noc_out;

/* The events of one kind and delay from this patch to another, or to itself. */
typedef struct noc_channel {
    struct noc_patch *to;
    noc_packet **queues; /* where packets wait at the far end; NULL in another tile */
    noc_list *list;      /* this cycle's */
    uint16_t kind, delay;
} noc_channel;

/* Adding `offset` to a lane of the port gives the lane at the channel's far end. */
typedef struct noc_hop {
    uint16_t offset, channel;
} noc_hop;

typedef struct noc_port_state {
    noc_hop forward, back; /* for flits that leave by the output, and credits from the input */
    uint64_t waited;       /* the times at which flits left the input, less those at which they came */
} noc_port_state;

/* A port as trains see it; express/express.h explains them. */
typedef struct noc_track {
    struct noc_patch *peer; /* of the router or the source at its far end, */
    uint16_t offset;        /* whose lanes are further by this */
    uint8_t credit_delay;   /* to there */
    uint8_t side, after;    /* its number in the router, and a turn that is past that */
    bool terminal;
    uint32_t node;              /* that terminal's */
    uint32_t entering, leaving; /* the cycles that trains have booked at its input and its output */
} noc_track;

enum { NOC_WHEEL = 32 }; /* the bits of such a set of cycles */

typedef struct noc_patch {
    struct noc_tile *tile;
    const noc_network *network;
    noc_router **routers;
    uint32_t router_count, block_count, port_count, lane_count, source_count, channel_count, alarm_count;
    bool sources_awake;     /* one may be eager */
    uint32_t buffered;      /* flits */
    weft_cycles busy_until; /* nothing is in its lists for later */

    noc_list *lists; /* by cycle & slot_mask, then kind */
    uint32_t slot_mask;
    noc_channel *channels;
    uint16_t **cursors; /* the ends of their lists, while flits cross the switches */

    /* By lane. `outs` goes on with the sources' VCs, and `queues` with the sinks' by output VC. */
    noc_lane *lanes;
    noc_out *outs;
    noc_packet **queues;

    /* Bits by lane. `wants` and `parked` have a plane for each output port. `credited` goes on with a bit for each
     * source, and takes the credits of unowned VCs from bit NOC_UNOWNED on, where nobody looks. It lies
     * NOC_CREDITED_AT bytes after `filled`, which spares a register. */
    uint8_t *filled, *credited, *taken, *wants, *parked;
    uint8_t *eager; /* by source: it has something to send */
    /* The lanes that have a bit in `wants`, in a network of messages, where they are mostly few. Otherwise NULL. */
    noc_list crossing;

    /* By port. A turn is a round-robin pointer, in the form that the network's switch allocator gives it. */
    uint8_t *vc_turn, *in_turn, *out_turn, *in_shut, *out_shut;
    uint16_t *parked_count;
    noc_port_state *ports;
    uint64_t *sent; /* flits of the packets that won the output */
    uint64_t *accounts;

    /* By row: its port of the router, and its block. */
    uint8_t *row_port, *row_block;

    struct noc_general *general; /* NULL in the tuned form */

    struct noc_source **sources;
    uint64_t *alarms; /* a heap of the times at which sources get a packet */

    noc_track *tracks; /* by port; NULL where there are no trains */
    uint32_t tails_due;
    noc_packet *wheel[NOC_WHEEL]; /* trains, by the cycle in which their tails cross a switch */
} noc_patch;

typedef void noc_cycle_function(noc_patch *patch, weft_cycles now);

typedef struct noc_tile {
    noc_network *network;
    noc_cycle_function *cycle;
    noc_tally *tally;
    noc_packet *spare;
    noc_router **routers;
    noc_patch *patches;
    uint32_t router_count, patch_count;
    uint32_t skew;           /* of a wave of stints; 0 for none */
    uint32_t border_patches; /* the leading ones, which hold its border and run first; or 0 */
    bool fresh;              /* it has not been stepped yet */
    bool awaited;            /* other tiles wait for it */
    bool failed;             /* out of memory */
    weft_cycles done;        /* the first cycle not yet simulated */
    weft_cycles stint;       /* how far one patch may run before the others follow: the least delay of a link */
    weft_cycles hop_delay;   /* of a train, from a switch to the next buffer */
    weft_cycles trains_from; /* it runs trains from this cycle on */
    int32_t strain;
    noc_schedule schedule;
    /* Scratch, as long as a patch's lanes. `claims` is zero between uses. */
    uint16_t *claims, *winners, *tails;
    struct noc_general *generals; /* by patch, or NULL */
    uint32_t winner_count;        /* of the last cycle in which flits crossed */
    void *memory;                 /* of the patches' arrays */
    size_t packets_made;
} noc_tile;

static inline noc_list *noc_list_at(const noc_patch *patch, weft_cycles cycle, noc_event kind)
{
    return &patch->lists[(cycle & patch->slot_mask) * NOC_EVENT_KINDS + kind];
}

static inline void noc_keep_busy(noc_patch *patch, weft_cycles until)
{
    patch->busy_until = until > patch->busy_until ? until : patch->busy_until;
}

static inline void noc_post(noc_patch *patch, weft_cycles cycle, noc_event kind, uint32_t lane)
{
    *noc_list_at(patch, cycle, kind)->end++ = (uint16_t)lane;
    noc_keep_busy(patch, cycle);
}

/* Between these two, a flit or a credit that is sent in the cycle `now` is written at its channel's cursor. */
static inline void noc_open_cursors(const noc_patch *patch, weft_cycles now)
{
    uint16_t **const cursors = patch->cursors;
    noc_channel *const channels = patch->channels;
    for (size_t i = 0, count = patch->channel_count; i < count; i++) {
        channels[i].list = noc_list_at(channels[i].to, now + channels[i].delay, channels[i].kind);
        cursors[i] = channels[i].list->end;
    }
}

static inline void noc_close_cursors(const noc_patch *patch, weft_cycles now)
{
    uint16_t *const *const cursors = patch->cursors;
    const noc_channel *const channels = patch->channels;
    for (size_t i = 0, count = patch->channel_count; i < count; i++) {
        noc_keep_busy(channels[i].to, channels[i].list->end != cursors[i] ? now + channels[i].delay : 0);
        channels[i].list->end = cursors[i];
    }
}

static inline bool noc_bit(const uint8_t *bits, size_t at)
{
    return bits[at / 8] >> at % 8 & 1;
}

static inline void noc_set_bit(uint8_t *bits, size_t at)
{
    bits[at / 8] |= (uint8_t)(1U << at % 8);
}

static inline void noc_clear_bit(uint8_t *bits, size_t at)
{
    bits[at / 8] &= (uint8_t) ~(1U << at % 8);
}

/* GCC turns arithmetic on an index that it knows to be 16 bits wide into longer code, so this hides the width. */
static inline size_t noc_widened(size_t index)
{
    __asm__("" : "+r"(index));
    return index;
}

static inline void noc_take_credits(noc_patch *patch, weft_cycles now)
{
    noc_list *credits = noc_list_at(patch, now, NOC_CREDIT);
    noc_out *const outs = patch->outs;
    uint8_t *const credited = patch->credited;
    for (const uint16_t *credit = credits->begin, *const end = credits->end; credit < end; credit++) {
        noc_out *out = &outs[*credit];
        out->credits++;
        noc_set_bit(credited, noc_widened(out->owner));
    }
    credits->end = credits->begin;
}

/* 64 bits from a byte on. Every bit array has room to spare for it. */
static inline uint64_t noc_word(const uint8_t *bits)
{
    uint64_t word;
    memcpy(&word, bits, sizeof word);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    word = __builtin_bswap64(word);
#endif
    return word;
}

/* The bits of a port's VCs. */
static inline uint64_t noc_port_bits(const uint8_t *bits, uint32_t port, uint32_t shift)
{
    return shift == 3 ? bits[port] : noc_word(&bits[port << (shift - 3)]) & UINT64_MAX >> (64 - (1U << shift));
}

static inline uint32_t noc_side_of(const noc_patch *patch, uint32_t port)
{
    return patch->row_port[port / NOC_ROW];
}

/* Port `side` of the router that has `port`. */
static inline uint32_t noc_sibling(const noc_patch *patch, uint32_t port, uint32_t side)
{
    return port + (side - noc_side_of(patch, port)) * NOC_ROW;
}

static inline noc_router *noc_router_of(const noc_patch *patch, uint32_t port)
{
    return patch->routers[patch->row_block[port / NOC_ROW] * NOC_ROW + port % NOC_ROW];
}

static inline uint32_t noc_lane_of(const noc_router *router, uint32_t side, uint32_t vc)
{
    return (router->seat + side * NOC_ROW) << router->network->vc_shift | vc;
}

/* patch.c */
/* Seats the tile's routers in empty patches. Destroy them whatever it returns. */
bool noc_cut_patches(noc_tile *tile);
void noc_destroy_patches(noc_tile *tile);
/* NULL, with the run failed, when out of memory. */
noc_packet *noc_more_packets(noc_tile *tile);

static inline noc_packet *noc_new_packet(noc_tile *tile)
{
    noc_packet *packet = tile->spare ? tile->spare : noc_more_packets(tile);
    if (packet)
        tile->spare = packet->next;
    return packet;
}

static inline void noc_free_packet(noc_tile *tile, noc_packet *packet)
{
    packet->next = tile->spare;
    tile->spare = packet;
}

/* tile.c: moves a router's counters from its patch into the tally and the results. */
void noc_harvest(noc_router *router);

/* saved.c: moves the routers' state into a patch, and out of it. */
void noc_patch_restore(noc_patch *patch);
bool noc_patch_save(noc_patch *patch);

/* border.c: links to other tiles. */
bool noc_add_links(noc_network *network);
/* Sends a packet ahead of its flits by the output VC `out`, and frees it. */
void noc_announce(noc_patch *patch, uint32_t out, noc_packet *packet, weft_cycles now);
/* Sends the flits and credits that left in a stint. */
void noc_send_away(noc_patch *patch, weft_cycles from, weft_cycles until);

/* switch.c: writes the input VCs that win their switches, by input port within a router, and returns their end. */
uint16_t *noc_allocate_switches(noc_patch *patch, weft_cycles now, uint16_t *winners);

/* cycle.c: the fastest way that the network and the host allow. */
noc_cycle_function *noc_choose_cycle(const noc_network *network);
noc_cycle_function noc_cycle_portable, noc_cycle_avx2, noc_cycle_avx512;
void noc_record_flit(const noc_router *router, weft_cycles now, uint32_t input, uint32_t input_vc, uint32_t output,
                     uint32_t output_vc, bool tail);
void noc_record_flits(const noc_patch *patch, const uint16_t *winner, const uint16_t *end, weft_cycles now);

#endif
