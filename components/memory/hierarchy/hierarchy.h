/* The components of a write-back hierarchy. docs/coherence.md has the protocol. */
#ifndef WEFT_MEMORY_HIERARCHY_HIERARCHY_H
#define WEFT_MEMORY_HIERARCHY_HIERARCHY_H

#include <math.h>
#include <weft/weft.h>

/* Cycles after which an owner that has put off a recall is asked again. */
enum { HIERARCHY_RETRY = 4 };

static inline double hierarchy_share(uint64_t part, uint64_t whole)
{
    return whole ? (double)part / (double)whole : NAN;
}

extern const weft_component cache_component, cache_interface_component, llc_component, cache_bridge_component,
    replacement_component, next_line_component, stride_component;

#endif
