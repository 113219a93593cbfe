/* LR/SC reservations on aligned doublewords. Any number of origins may hold the same one, and only a write takes
 * it from them. So the first store-conditional to arrive always succeeds, however many contend. */
#ifndef WEFT_MEMORY_RESERVATIONS_H
#define WEFT_MEMORY_RESERVATIONS_H

#include "components/memory/table.h"

/* All zeros holds none. A ticket names one unbroken period in which a doubleword was reserved. */
typedef struct reservations {
    table words;   /* doubleword -> its ticket, and how many origins hold that */
    table origins; /* origin -> its ticket and doubleword */
    uint64_t tickets;
} reservations;

/* Replaces the origin's reservation. False when out of memory. */
bool reservations_take(reservations *self, uint32_t origin, uint64_t address);
/* Ends the origin's reservation, and says whether it was still good for `address`. */
bool reservations_redeem(reservations *self, uint32_t origin, uint64_t address);
/* The range has been written. */
void reservations_break(reservations *self, uint64_t address, size_t size);
void reservations_free(reservations *self);

#endif
