/* Packets and promises between workers. A promise is published after the packets that it covers, and
 * read before them. */
#ifndef WEFT_KERNEL_EXCHANGE_EXCHANGE_H
#define WEFT_KERNEL_EXCHANGE_EXCHANGE_H

#include "engine/kernel/layout/layout.h"

/* Both say whether anything moved. */
bool exchange_receive(worker *self);
bool exchange_publish(worker *self);
/* Before idling: wakes the receivers that fell asleep just as news was published. */
void exchange_announce(worker *self);
/* With all workers stopped: moves packets towards this rank's inboxes, and says whether a ring was too full. */
bool exchange_shuttle(layout *self);

#endif
