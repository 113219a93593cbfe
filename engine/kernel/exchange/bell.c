#include "engine/kernel/exchange/bell.h"

#include <ck_pr.h>
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

static int read_clock(const struct ck_ec_ops *operations, struct timespec *now)
{
    (void)operations;
    return clock_gettime(CLOCK_MONOTONIC, now);
}

/* The deadline is ck_ec's back-off for its single-producer mode. Here it would only wake sleepers for nothing. */
static void futex_wait(const struct ck_ec_wait_state *state, const uint32_t *word, uint32_t expected,
                       const struct timespec *deadline)
{
    (void)state;
    (void)deadline;
    syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, expected, NULL, NULL, 0);
}

static void futex_wake(const struct ck_ec_ops *operations, const uint32_t *word)
{
    (void)operations;
    syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
}

static const struct ck_ec_ops futex = {
    .gettime = read_clock,
    .wait32 = futex_wait,
    .wake32 = futex_wake,
    .busy_loop_iter = 1, /* the worker has done its spinning */
};
static const struct ck_ec_mode many_wakers = {.ops = &futex};

void bell_fence(void)
{
    ck_pr_fence_memory();
}

bool bell_prepare(bell *self, weft_time needs)
{
    self->heard = ck_ec32_value(&self->rings);
    atomic_store_explicit(&self->needs, needs, memory_order_relaxed);
    const bool others = atomic_fetch_sub(self->awake, 1) > 1;
    atomic_store(&self->asleep, true);
    return others;
}

void bell_sleep(bell *self)
{
    /* A waker from an earlier sleep may ring late, so the flag has the last word. */
    while (atomic_load(&self->asleep)) {
        ck_ec32_wait(&self->rings, &many_wakers, self->heard, NULL);
        self->heard = ck_ec32_value(&self->rings);
    }
}

void bell_ring(bell *self)
{
    if (!bell_is_asleep(self) || !atomic_exchange(&self->asleep, false))
        return;
    /* The waker counts the sleeper as awake, since the host may not run it for a while. */
    atomic_fetch_add(self->awake, 1);
    ck_ec32_inc(&self->rings, &many_wakers);
}
