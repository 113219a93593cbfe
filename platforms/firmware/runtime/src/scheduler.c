/* Each hart chooses among its own threads. Other harts reach it only through its inbox. */
#include "runtime.h"

enum { SLICE = TICKS_PER_SECOND / 2000 };

static void append_ready(hart *self, thread *ready)
{
    ready->next = NULL;
    *(self->first_ready ? &self->last_ready->next : &self->first_ready) = ready;
    self->last_ready = ready;
}

void weft_make_ready(thread *woken)
{
    hart *home = woken->hart;
    thread *first = NULL;
    do
        woken->next = first;
    while (!REPLACE(home->inbox, &first, woken));
    weft_signal(number_of_hart(home), true);
}

static void empty_inbox(hart *self)
{
    weft_signal(hart_id(), false);
    if (!PEEK(self->inbox))
        return;
    thread *oldest = NULL, *next;
    for (thread *each = SWAP(self->inbox, NULL); each; each = next) {
        next = each->next;
        each->next = oldest;
        oldest = each;
    }
    for (; oldest; oldest = next) {
        next = oldest->next;
        append_ready(self, oldest);
    }
}

/* Returns the earliest deadline still to come. */
static uint64_t wake_sleepers(hart *self)
{
    const uint64_t now = self->sleepers ? weft_ticks() : 0;
    uint64_t earliest = NO_DEADLINE;
    for (thread *each = self->sleepers; each; each = each->next_sleeper) {
        if (each->deadline > now)
            earliest = each->deadline < earliest ? each->deadline : earliest;
        else if (SWAP(each->asleep, 0))
            append_ready(self, each);
    }
    return earliest;
}

/* Named so that a deadlock's report reads well. */
__attribute__((noinline)) static void weft_no_thread_can_run(void)
{
    __asm__ volatile("wfi" ::: "memory");
}

/* Runs the next ready thread. `from` is NULL where there is none to come back to. */
static void reschedule(hart *self, thread *from, bool still_ready)
{
    uint64_t alarm;
    for (;;) {
#ifndef WEFT_MINIMAL
        weft_claim_interrupts();
#endif
        empty_inbox(self);
        alarm = wake_sleepers(self);
        if (still_ready)
            append_ready(self, from);
        if (self->first_ready)
            break;
        weft_set_alarm(alarm);
        weft_no_thread_can_run();
    }
    thread *next = self->current = self->first_ready;
    self->first_ready = next->next;
    const uint64_t slice_end = self->first_ready ? weft_ticks() + SLICE : NO_DEADLINE;
    weft_set_alarm(slice_end < alarm ? slice_end : alarm);
#ifndef WEFT_MINIMAL
    if (PEEK(next->destination))
        weft_signal(hart_id(), true);
#endif
    void *discarded;
    if (next != from)
        weft_switch(from ? &from->stack_pointer : &discarded, next->stack_pointer);
}

void weft_suspend(uint64_t deadline)
{
    hart *self = this_hart();
    thread *sleeper = self->current;
    weft_check_stack(sleeper);
    if (deadline == NO_DEADLINE) {
        reschedule(self, sleeper, false);
        return;
    }
    sleeper->deadline = deadline;
    sleeper->next_sleeper = self->sleepers;
    self->sleepers = sleeper;
    reschedule(self, sleeper, false);
    thread **link = &self->sleepers;
    while (*link != sleeper)
        link = &(*link)->next_sleeper;
    *link = sleeper->next_sleeper;
}

void weft_serve_threads(void)
{
    for (;;)
        reschedule(this_hart(), NULL, false);
}

void weft_preempt(void)
{
#ifndef WEFT_MINIMAL
    if (PEEK(this_hart()->current->destination)) {
        weft_migrate(this_hart()->current);
        return;
    }
#endif
    reschedule(this_hart(), this_hart()->current, true);
}

int sched_yield(void)
{
    const unsigned long status = interrupts_off();
    weft_preempt();
    interrupts_restore(status);
    return 0;
}
