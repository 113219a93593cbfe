/* Matches inputs with outputs, for the VCs of a router or for its switch. */
#ifndef WEFT_NOC_GENERAL_ALLOCATOR_H
#define WEFT_NOC_GENERAL_ALLOCATOR_H

#include "components/noc/network.h"

/* An input asks for the outputs `first` plus each bit of `outputs`. No two requests name the same pair. */
typedef struct noc_request {
    uint64_t outputs;
    uint16_t input, first, lane;
    uint32_t input_rank, output_rank; /* for the arbiters on either side; the highest wins */
} noc_request;

typedef struct noc_grant {
    uint16_t request, output;
} noc_grant;

/* The arbiters of the inputs, or of the outputs. */
typedef struct noc_arbiters {
    uint32_t size;    /* of the other side */
    uint16_t *turns;  /* of round-robin arbiters: the index that comes first */
    uint16_t *places; /* of a wavefront: each one's row or column in the square */
    uint32_t *stamps; /* of matrix arbiters, which serve the least recently served: when each index last won */
} noc_arbiters;

typedef struct noc_allocator {
    noc_allocation kind;
    uint32_t iterations, calls, diagonal, square;
    noc_arbiters inputs, outputs;
    weft_random random;
} noc_allocator;

bool noc_open_allocator(const noc_network *network, noc_allocator *self, const noc_allocator_setup *setup,
                        uint32_t inputs, uint32_t outputs, uint64_t stream);
/* Leaves the router's ports that are not in these sets out of a wavefront's square, where they would make it unfair. */
void noc_use_ports(noc_allocator *self, uint32_t ports, uint64_t inputs, uint64_t outputs);
/* Uses up the requests, and returns the number of grants. */
uint32_t noc_allocate(noc_allocator *self, noc_request *requests, uint32_t count, noc_grant *grants);

#endif
