/* Waiting for a word of memory to change, on which all the blocking calls are built. */
#include "runtime.h"

enum { BUCKETS = 1021 };

typedef struct bucket {
    ALONE(turn *) last_turn;
    thread *first, *last;
} bucket;

static bucket buckets[BUCKETS];

static bucket *bucket_of(const unsigned *word)
{
    return &buckets[(unsigned)(uintptr_t)word / sizeof *word % BUCKETS];
}

/* A queue lock after Mellor-Crummey and Scott, whose waiters sleep: thousands of harts that spun on one
 * word would swamp its memory bank. Interrupts are off, and a hart holds one at a time. */
static void lock_bucket(bucket *queue)
{
    hart *self = this_hart();
    turn *mine = &self->turn;
    *mine = (turn){.hart = hart_id()};
    turn *ahead = SWAP(queue->last_turn.value, mine);
    if (!ahead)
        return;
    POKE(ahead->next, mine);
    FENCE(); /* the write has left before the hart sleeps */
    do {
        __asm__ volatile("wfi" ::: "memory");
        weft_signal(hart_id(), false);
    } while (!PEEK(mine->granted));
    FENCE(); /* the bucket is read after the grant */
    /* That may have swallowed a signal for the scheduler. */
    if (PEEK(self->inbox))
        weft_signal(hart_id(), true);
}

static void unlock_bucket(bucket *queue)
{
    turn *mine = &this_hart()->turn, *expected = mine, *next;
    if (!PEEK(mine->next) && REPLACE(queue->last_turn.value, &expected, NULL))
        return;
    do
        FENCE(); /* the bucket is written before the grant */
    while (!(next = PEEK(mine->next)));
    const unsigned successor = next->hart;
    POKE(next->granted, 1);
    weft_signal(successor, true);
}

static void unlink_waiter(bucket *queue, thread *before, thread *waiter)
{
    *(before ? &before->next_waiter : &queue->first) = waiter->next_waiter;
    if (queue->last == waiter)
        queue->last = before;
    waiter->awaited = NULL;
}

/* Returns whether the thread was still in the queue. */
static bool leave_queue(bucket *queue, thread *self)
{
    lock_bucket(queue);
    const bool queued = self->awaited != NULL;
    if (queued) {
        thread *before = NULL;
        for (thread *each = queue->first; each != self; each = each->next_waiter)
            before = each;
        unlink_waiter(queue, before, self);
    }
    unlock_bucket(queue);
    return queued;
}

bool weft_wait(const unsigned *word, unsigned expected, uint64_t deadline)
{
    const unsigned long status = interrupts_off();
    bucket *queue = bucket_of(word);
    thread *self = this_hart()->current;
    self->awaited = word;
    self->next_waiter = NULL;
    self->asleep = 1;

    lock_bucket(queue);
    thread *before = queue->last;
    *(before ? &before->next_waiter : &queue->first) = self;
    queue->last = self;
    FENCE(); /* either this thread sees the new word, or the waker sees it in the queue */
    const bool sleeps = PEEK(*word) == expected;
    if (!sleeps)
        unlink_waiter(queue, before, self);
    unlock_bucket(queue);

    if (sleeps)
        weft_suspend(deadline);
    const bool expired = sleeps && deadline != NO_DEADLINE && leave_queue(queue, self);
    interrupts_restore(status);
    return !expired;
}

void weft_wake(const unsigned *word, unsigned count)
{
    bucket *queue = bucket_of(word);
    FENCE(); /* pairs with the one in weft_wait() */
    if (!PEEK(queue->first))
        return;

    const unsigned long status = interrupts_off();
    thread *woken = NULL, **end = &woken, *before = NULL, *next;
    lock_bucket(queue);
    for (thread *each = queue->first; each && count > 0; each = next) {
        next = each->next_waiter;
        if (each->awaited != word) {
            before = each;
            continue;
        }
        count--;
        unlink_waiter(queue, before, each);
        /* A thread whose deadline has just passed is ready already, and will find that it was woken. */
        if (SWAP(each->asleep, 0)) {
            *end = each;
            end = &each->next;
        }
    }
    *end = NULL;
    unlock_bucket(queue);
    for (; woken; woken = next) {
        next = woken->next;
        weft_make_ready(woken);
    }
    interrupts_restore(status);
}
