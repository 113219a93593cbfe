#include "tools/command/signals.h"

#include <signal.h>
#include <stdatomic.h>
#include <time.h>
#include <weft/simulation.h>

/* A handler has no other way to its state. */
static weft_simulation *_Atomic running;
static atomic_llong first_caught_ms;

static void handle(int number)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    const long long now_ms = now.tv_sec * 1000LL + now.tv_nsec / 1000000 + 1;
    long long first_ms = 0;
    /* Batch systems and `timeout` send a signal twice at once: to the process and to its group. */
    if (!atomic_compare_exchange_strong(&first_caught_ms, &first_ms, now_ms) && now_ms - first_ms >= 1000) {
        signal(number, SIG_DFL);
        raise(number);
    }
    weft_simulation *simulation = running;
    if (simulation)
        weft_interrupt(simulation); /* NOLINT(bugprone-signal-handler): it only sets a flag */
}

void signals_catch(weft_simulation *simulation)
{
    running = simulation;
    const struct sigaction action = {.sa_handler = handle, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    if (simulation && signals_caught())
        weft_interrupt(simulation);
}

bool signals_caught(void)
{
    return first_caught_ms != 0;
}
