/* The AMBA 2 AHB. docs/buses.md gives the protocol that `bfm` and `rom` both keep, in different ways. */
#ifndef WEFT_BUS_AHB_H
#define WEFT_BUS_AHB_H

#include "components/bus/bursts.h"
#include "components/bus/bus.h"

enum {
    AHB_MASTER_LIMIT = 16,
    AHB_OVERHEAD = 3, /* the cycles of request, grant and address */
    AHB_UPDATE_BINS = 16,
};

typedef struct ahb_bus {
    shared_bus bus;
    uint32_t model;
    bool whole_bursts;
    weft_series prediction_updates;
} ahb_bus;
_Static_assert(offsetof(ahb_bus, bus) == 0, "a bus's state begins with what its models share");

typedef struct ahb_model {
    bus_timing timing;
    /* Makes the bus's `model`, once the masters are known. */
    void *(*create)(ahb_bus *ahb);
} ahb_model;

extern const ahb_model ahb_bfm, ahb_atlm, ahb_tlm, ahb_rom;

#endif
