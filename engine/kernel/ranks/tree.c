#include "engine/kernel/ranks/tree.h"

static void begin_round(tree *self)
{
    self->missing = self->child_count + 1;
    self->sum = (tree_note){.round = self->closed, .pending = WEFT_NEVER, .sent = WEFT_NEVER};
    self->decided = false;
}

void tree_init(tree *self, uint32_t rank, uint32_t count, tree_sender *send, void *context)
{
    *self = (tree){.send = send, .context = context};
    for (uint64_t child = 2 * (uint64_t)rank + 1; child < count && self->child_count < 2; child++)
        self->neighbours[self->child_count++] = (uint32_t)child;
    self->neighbour_count = self->child_count;
    if (rank)
        self->neighbours[self->neighbour_count++] = (rank - 1) / 2;
    begin_round(self);
}

uint64_t tree_count_sent(tree *self)
{
    self->sent++;
    return self->reported;
}

/* A sender is at most two reports ahead of the rounds that are closed here. */
void tree_count_received(tree *self, uint64_t epoch)
{
    if (epoch <= self->closed)
        self->received++;
    else
        self->early[epoch % TREE_EPOCHS]++;
}

void tree_open(tree *self)
{
    /* A leaf's report tells its parent soon enough. */
    for (uint32_t i = 0; self->child_count && i < self->neighbour_count; i++)
        if (self->knows[i] <= self->closed) {
            self->knows[i] = self->closed + 1;
            self->send(self->context, self->neighbours[i], &(tree_note){.kind = TREE_OPEN, .round = self->closed});
        }
}

static void add_report(tree *self, const tree_note *report)
{
    self->sum.pending = weft_min(self->sum.pending, report->pending);
    self->sum.sent = weft_min(self->sum.sent, report->sent);
    self->sum.astray += report->astray;
    if (--self->missing)
        return;
    self->sum.kind = TREE_REPORT;
    self->decided = self->neighbour_count == self->child_count;
    if (!self->decided)
        self->send(self->context, self->neighbours[self->child_count], &self->sum);
}

void tree_report(tree *self, weft_time pending, weft_time sent)
{
    tree_open(self);
    self->reported++;
    self->sent_by_report = self->sent;
    add_report(self, &(tree_note){.pending = pending, .sent = sent, .astray = self->astray});
}

void tree_hear(tree *self, uint32_t rank, const tree_note *note)
{
    self->opened = weft_max(self->opened, note->round + 1);
    for (uint32_t i = 0; i < self->neighbour_count; i++)
        if (self->neighbours[i] == rank)
            self->knows[i] = weft_max(self->knows[i], note->round + 1);
    if (note->kind == TREE_REPORT) {
        add_report(self, note);
    } else if (note->kind == TREE_VERDICT) {
        self->sum = *note;
        self->decided = true;
    }
}

bool tree_close(tree *self, weft_time *pending, weft_time *sent)
{
    if (!self->decided)
        return false;
    self->sum.kind = TREE_VERDICT;
    for (uint32_t i = 0; i < self->child_count; i++)
        self->send(self->context, self->neighbours[i], &self->sum);
    *pending = self->sum.pending;
    *sent = self->sum.astray ? 0 : self->sum.sent;
    self->astray = self->sent_by_report - self->received;
    self->closed++;
    self->received += self->early[self->closed % TREE_EPOCHS];
    self->early[self->closed % TREE_EPOCHS] = 0;
    begin_round(self);
    return true;
}
