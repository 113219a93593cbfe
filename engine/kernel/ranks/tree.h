/* Horizon rounds between ranks, over a binary tree: reports are combined on the way up, and the verdict comes down.
 * That takes at most four notes for each rank. This file only keeps the state; the courier carries the notes.
 *
 * A round counts on the packets that were reported in the last one having arrived. Nothing orders them with the tree's
 * notes, so they are counted, as in Mattern's algorithm: each bears its sender's number of reports, and a round in
 * which the sent and the received differ leaves the horizon where it is. */
#ifndef WEFT_KERNEL_RANKS_TREE_H
#define WEFT_KERNEL_RANKS_TREE_H

#include <weft/base.h>

enum { TREE_NEIGHBOURS = 3, TREE_EPOCHS = 4 };

typedef enum tree_kind { TREE_OPEN, TREE_REPORT, TREE_VERDICT } tree_kind;

typedef struct tree_note {
    uint64_t kind, round;
    weft_time pending, sent;
    uint64_t astray; /* packets sent less those received, modulo 2^64 */
} tree_note;

typedef void tree_sender(void *context, uint32_t rank, const tree_note *note);

typedef struct tree {
    tree_sender *send;
    void *context;
    uint32_t neighbours[TREE_NEIGHBOURS]; /* the children, then the parent if there is one */
    uint32_t child_count, neighbour_count;
    uint64_t knows[TREE_NEIGHBOURS]; /* how many rounds each has heard of */
    uint64_t opened, reported, closed;
    uint32_t missing; /* reports in this round, its own included */
    tree_note sum;
    bool decided; /* `sum` is the verdict */
    uint64_t sent, received, early[TREE_EPOCHS], astray, sent_by_report;
} tree;

void tree_init(tree *self, uint32_t rank, uint32_t count, tree_sender *send, void *context);
/* For each batch of packets. The receiver is given what tree_count_sent() returned. */
uint64_t tree_count_sent(tree *self);
void tree_count_received(tree *self, uint64_t epoch);
/* This rank's round is open. */
void tree_open(tree *self);
/* After counting all that this rank's workers sent before they reported. */
void tree_report(tree *self, weft_time pending, weft_time sent);
void tree_hear(tree *self, uint32_t rank, const tree_note *note);
/* If the round is decided, closes it and gives the verdict. All that was counted as received must be in the rings. */
bool tree_close(tree *self, weft_time *pending, weft_time *sent);

/* Whether some rank has opened the round that this one is to report in next. */
static inline bool tree_is_asked(const tree *self)
{
    return self->opened > self->closed && self->reported == self->closed;
}

#endif
