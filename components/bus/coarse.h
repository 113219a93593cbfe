/* A bus that is taken for a whole piece of a transaction at a time: the AHB's `tlm` and `atlm`, and the very
 * simple bus. */
#ifndef WEFT_BUS_COARSE_H
#define WEFT_BUS_COARSE_H

#include "components/bus/bus.h"

typedef struct coarse_piece {
    uint32_t beats;
    uint32_t done; /* what to pass for the next piece, or 0 after the last */
} coarse_piece;

typedef struct coarse_rules {
    /* Grants go by priority and overlap the transfer before; or else the bus is a semaphore with a queue. */
    bool arbitrated;
    weft_cycles grant_to_data;
    weft_cycles error_cycles; /* added to the one beat of a transaction that fails */
    coarse_piece (*next_piece)(const weft_request *request, uint32_t done, uint32_t width);
} coarse_rules;

typedef struct coarse_model coarse_model;

/* After bus_wire(). */
coarse_model *coarse_create(shared_bus *bus, const coarse_rules *rules);

/* The callbacks of a bus_timing, for a bus whose `model` is a coarse_model. */
void coarse_requested(shared_bus *bus, bus_master *master, uint64_t tick, bool on_tick);
void coarse_completed(shared_bus *bus, bus_master *master, uint64_t tick);
void coarse_tick(shared_bus *bus, uint64_t tick);
#define COARSE_CALLBACKS .requested = coarse_requested, .completed = coarse_completed, .tick = coarse_tick

#endif
