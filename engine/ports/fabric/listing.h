/* The address maps of a built platform, for `weft check`. */
#ifndef WEFT_PORTS_FABRIC_LISTING_H
#define WEFT_PORTS_FABRIC_LISTING_H

#include <weft/weft.h>

typedef struct fabric_entry {
    const weft_instance *interconnect;
    uint32_t target;             /* its position in the interconnect's series */
    weft_region region;          /* size 0: every address that no other target has */
    const weft_instance *beyond; /* the interconnect that a bridge with one far side leads to, or NULL */
    bool parted;                 /* it has only a part of the range */
} fabric_entry;

/* Visits each interconnect's targets in address order, with its default route last. */
void fabric_list(weft_simulation *simulation, void (*visit)(void *context, const fabric_entry *entry), void *context);

#endif
