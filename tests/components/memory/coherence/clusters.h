#ifndef WEFT_COMPONENTS_MEMORY_COHERENCE_CLUSTERS_H
#define WEFT_COMPONENTS_MEMORY_COHERENCE_CLUSTERS_H

#include "tests/support/support.h"

/* Six clusters `c` on meshes of 3 by 2 at 1 GHz, each with a crossbar "xbar", an interface and `members`. Odd
 * clusters run at `odd_clock`. */
static inline const char *clusters_of(const char *model, const char *odd_clock, const char *members)
{
    return text_of("clock: 1GHz\nlookahead: 100\ncomponents:\n"
                   "  requests: &mesh {type: noc, model: %s, width: 3, height: 2, flit_bits: 256, header_bits: 32}\n"
                   "  responses: *mesh\n"
                   "  cluster:\n    count: 6\n    index: c\n    clock: ${pick(c %% 2, 1GHz, %s)}\n    components:\n"
                   "      xbar: {type: crossbar, request_latency: 2, response_latency: 2, width: 32}\n"
                   "      interface: {type: network_interface, outbound: xbar, inbound: xbar,"
                   " request: \"requests.terminal[${c}]\", response: \"responses.terminal[${c}]\"}\n%s",
                   model, odd_clock, members);
}

#endif
