/* The settings of a router that only the general form of its cycle knows. */
#ifndef WEFT_NOC_GENERAL_OPTIONS_H
#define WEFT_NOC_GENERAL_OPTIONS_H

#include <weft/weft.h>

#define NOC_ALLOCATORS "separable_input_first|separable_output_first|islip|pim|wavefront|rr_wavefront"

typedef enum noc_allocation {
    NOC_INPUT_FIRST,
    NOC_OUTPUT_FIRST,
    NOC_ISLIP,
    NOC_PIM,
    NOC_WAVEFRONT,
    NOC_RR_WAVEFRONT,
    NOC_ROTATING, /* for switches only */
} noc_allocation;

enum { NOC_ROUND_ROBIN_ARBITER, NOC_MATRIX_ARBITER };
enum { NOC_NO_SPECULATION, NOC_SPECULATE_BELOW, NOC_SPECULATE_APART };
enum { NOC_PRIVATE_BUFFERS, NOC_SHARED_BUFFERS, NOC_DYNAMIC_BUFFERS };
enum { NOC_UNRANKED, NOC_BY_CLASS, NOC_BY_AGE };
enum { NOC_BY_CREDITS, NOC_AT_RANDOM };
enum { NOC_IN_TURN, NOC_DRAWN };
enum { NOC_ANY_SUBNET, NOC_SUBNET_OF_CLASS };
enum { NOC_VC_LIMIT = 64, NOC_SUBNET_LIMIT = 8, NOC_SPEEDUP_LIMIT = 8, NOC_SPEEDUP_PARTS = 1000 };

typedef struct noc_allocator_setup {
    uint32_t kind, arbiter;
    uint64_t iterations;
} noc_allocator_setup;

typedef struct noc_options {
    noc_allocator_setup vc, crossbar;
    uint32_t speculation, buffers, ranking, selection, source_vc, subnet_choice;
    uint64_t input_speedup, output_speedup, output_buffer, port_buffer, private_buffer, vc_limit;
    double internal_speedup;
    bool forced, pipelined, wait_for_tail_credit, hold_switch, vc_needs_credit, prefer_empty_vcs, keep_vc, class_queues;

    uint32_t steps;                /* in NOC_SPEEDUP_PARTS cycles */
    uint32_t slots, shared_slots;  /* of all the VCs of a port, and those that none keeps for itself */
    uint16_t shares[NOC_VC_LIMIT]; /* of a dynamic buffer, among one VC, two and so on */
    bool flits_wait;               /* between the switch and the link, at times */
} noc_options;

/* A ring holds what a port's buffer does. Flits that cross together can each take the last slot of a shared one. */
static inline uint32_t noc_ring_shift(const noc_options *options)
{
    return (uint32_t)(64 - __builtin_clzll(options->slots + options->output_speedup - 1));
}

#endif
