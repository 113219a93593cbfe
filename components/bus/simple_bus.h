/* The simple bus, as its own master interfaces see it. */
#ifndef WEFT_BUS_SIMPLE_BUS_H
#define WEFT_BUS_SIMPLE_BUS_H

#include "components/bus/bus.h"

/* A lock loses one level each time that the bus comes to rest: after a word, and in an idle cycle. */
typedef enum lock_level { UNLOCKED, LOCKED, RESERVED } lock_level;

typedef struct simple_master {
    bool begun;                /* the bus has taken up the present transaction */
    bool started;              /* and has given it a word */
    bool misaligned;           /* it came through an interface of whole words, and is not for one */
    uint32_t moved, delivered; /* bytes that have crossed the bus, and those of them that a slave has seen */
    lock_level lock;           /* as of the rest number `lock_since` */
    uint64_t lock_since;
} simple_master;

typedef struct simple_bus {
    shared_bus bus;
    uint32_t locks;
    weft_bus_arbiter *arbiter;
    simple_master *masters; /* by rank */
    weft_bus_claim *claims;
    bus_master *current, *last_moved;
    uint64_t word_since; /* the tick at which `current` won */
    uint64_t next_tick;  /* the first that has not been acted on */
    uint64_t rests;
    weft_request_buffer word;
} simple_bus;
_Static_assert(offsetof(simple_bus, bus) == 0, "a bus's state begins with what its models share");

/* The position of the claim that a lock entitles to the bus, or `count`. */
size_t simple_bus_locked_claim(const weft_bus_claim *claims, size_t count);

#endif
