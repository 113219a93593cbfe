/* Moving work away from hot spots. When some workers idle much more than others, the run is folded again,
 * with each process weighing what it was measured to cost. */
#ifndef WEFT_KERNEL_PLACEMENT_BALANCE_H
#define WEFT_KERNEL_PLACEMENT_BALANCE_H

#include "engine/kernel/layout/layout.h"

/* Host times are in nanoseconds. */
typedef struct balance {
    uint64_t looked_at, interval;
    double last_spread; /* that led to this layout, or 0 */
} balance;

/* A layout, which took `cost` to draw, starts at `now`. */
void balance_begin(balance *self, uint64_t now, uint64_t cost);
/* Called as the horizon moves. True asks for a new layout. */
bool balance_wants_change(balance *self, layout *workers, uint64_t now);
/* Updates the processes' weights from a layout that ran for `wall`. */
void balance_weigh(const layout *workers, uint64_t wall);

#endif
