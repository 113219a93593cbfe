#include "engine/kernel/exchange/idle.h"

#include <ck_pr.h>
#include <sched.h>
#include <unistd.h>

/* Waking a sleeper can take a virtual machine 100 us. A worker that spun for less would fall asleep while it waited for
 * one to wake, and so would that one next, for ever. */
enum { PATIENCE_NS = 400000, SPINS_A_LOOK = 64 /* at the clock */ };

static void sleep_until_woken(listener *self)
{
    worker *own = self->worker;
    weft_time needs = WEFT_NEVER;
    for (uint32_t i = 0; i < own->cohort_count; i++)
        needs = weft_min(needs, weft_min(own->cohorts[i].due.least, own->cohorts[i].promise));
    /* With everyone asleep, only the horizon can tell a jump from the end. */
    const bool last = !bell_prepare(&own->bell, needs);
    exchange_await(own);
    /* Orders the signs of sleep before the last look for work. */
    bell_fence();
    if (last)
        horizon_open(self->horizon);
    if (listener_hears(self) || listener_is_dismissed(self)) {
        bell_ring(&own->bell);
        return;
    }
    const uint64_t began = host_nanoseconds();
    bell_sleep(&own->bell);
    own->tally.asleep_ns += host_nanoseconds() - began;
}

/* MPI would not wake a courier, so it polls. No worker is then the last to sleep, so it also asks the horizon. */
static void poll_ranks(listener *self)
{
    const uint64_t began = host_nanoseconds();
    for (uint32_t spin = 0; !listener_hears(self) && !listener_is_dismissed(self); spin++) {
        if (spin < SPINS_A_LOOK && !self->worker->layout->crowded)
            continue;
        if (host_nanoseconds() - began < PATIENCE_NS) {
            sched_yield();
        } else {
            horizon_open(self->horizon);
            usleep(1); /* unlike a yield, this lets a busy host run the awaited rank */
        }
    }
}

static bool spin_until_news(listener *self)
{
    const uint64_t began = host_nanoseconds();
    for (uint32_t spin = 1; !listener_hears(self) && !listener_is_dismissed(self); spin++) {
        if (spin % SPINS_A_LOOK == 0 && host_nanoseconds() - began > PATIENCE_NS)
            return false;
        ck_pr_stall();
    }
    return true;
}

void listener_idle(listener *self)
{
    worker *own = self->worker;
    exchange_announce(own);
    if (own->posted) {
        sched_yield(); /* nobody would wake it when the ring has room */
        return;
    }
    if (own->courier) {
        poll_ranks(self);
        return;
    }
    if (own->layout->crowded || !spin_until_news(self))
        sleep_until_woken(self);
}
