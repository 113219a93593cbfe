/* The target's side of the cycle-level crossbar: its arbiter, its two FIFOs and its controller. */
#ifndef WEFT_CROSSBAR_CYCLE_BANK_H
#define WEFT_CROSSBAR_CYCLE_BANK_H

#include "components/crossbar/cycle/wires.h"
#include "components/crossbar/declaration.h"
#include "components/crossbar/pool.h"

typedef struct cycle_bank {
    const crossbar *settings;
    request_pool *pool;
    uint32_t target;
    weft_cycles least_latency;

    packet_queue waiting; /* at the crosspoints, oldest first */
    uint32_t turn;        /* the initiator that wins the next tie */
    cell_packet *granted;
    uint32_t request_fifo; /* words */

    packet_queue answers;  /* in the order given, until their last word has left */
    cell_packet *entering; /* the first of them that is not yet wholly in the FIFO */
    uint32_t entered;      /* its words that are */
    uint32_t response_fifo;
    const cell_packet *serving; /* the answer that keeps the target busy */

    uint64_t unanswered;
    crossbar_tally tally;
} cycle_bank;

/* One cycle. Returns the packet whose next word leaves the response FIFO in it, or NULL. */
cell_packet *bank_step(cycle_bank *self, weft_cycles cycle);
/* Queues a response that is ready in cycle `ready`. */
void bank_answer(cycle_bank *self, cell_packet *response, weft_cycles ready);
/* The cycle in which the newest answer's first word will leave, if the next step is in `cycle`; 0 without one. */
weft_cycles bank_last_departure(const cycle_bank *self, weft_cycles cycle);

#endif
