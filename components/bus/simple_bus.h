/* The simple bus's rule of locks, which its arbiters share. */
#ifndef WEFT_BUS_SIMPLE_BUS_H
#define WEFT_BUS_SIMPLE_BUS_H

#include "components/bus/bus.h"

/* The position of the claim that a lock entitles to the bus, or `count`. */
size_t simple_bus_locked_claim(const weft_bus_claim *claims, size_t count);

#endif
