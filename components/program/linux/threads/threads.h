/* A Linux program's threads: where they run, what they wait for, and their signals. */
#ifndef WEFT_PROGRAM_LINUX_THREADS_THREADS_H
#define WEFT_PROGRAM_LINUX_THREADS_THREADS_H

#include "components/program/linux/files/files.h"

#include <sys/queue.h>

typedef struct os_piece os_piece;

typedef enum os_call_kind { OS_NO_CALL, OS_SYSTEM_CALL, OS_PAGE_FAULT } os_call_kind;
/* Why a call that had blocked is run again. */
typedef enum os_waking { OS_NOT_YET, OS_WOKEN, OS_TIMED_OUT, OS_SIGNALLED } os_waking;

typedef struct os_call {
    os_call_kind kind;
    os_waking waking;
    weft_time began, owed; /* the second is added before the thread goes on */
    uint64_t progress;     /* the call's own, from 0 */
    os_piece *inputs, *outputs;
    bool loading, stalled;
    uint64_t address; /* of a fault */
    uint32_t rights;
} os_call;

enum { OS_SIGNALS = 64 };

typedef struct os_signal {
    int32_t number, code;
    uint64_t address; /* of a fault */
    uint32_t access;  /* the right that it needed, or 0 */
} os_signal;

/* One of each number is kept. */
typedef struct os_pending {
    uint64_t set;
    int16_t codes[OS_SIGNALS];
} os_pending;

typedef struct os_signal_stack {
    uint64_t base;
    int32_t flags, unused;
    uint64_t size;
} os_signal_stack;

typedef enum os_state { OS_READY, OS_RUNNING, OS_SLEEPING } os_state;

struct os_thread {
    weft_registers registers; /* while it is not running its own code */
    int32_t id;
    os_state state;
    os_core *core, *last_core;
    os_call call;
    weft_time deadline, time_run;
    uint64_t key; /* of the queue that it is in, or 0 */
    uint32_t key_bits;
    TAILQ_ENTRY(os_thread) among_all, among_ready, among_timed, among_queued;

    os_pending pending;
    os_signal fault; /* its number is 0 if there is none */
    uint64_t blocked, awaited;
    uint64_t saved_mask; /* to come back after a call that has changed `blocked` for its wait */
    bool restores_mask;
    os_signal_stack signal_stack;

    uint64_t id_address, robust_list;
    char name[16];
    uint64_t affinity[]; /* a bit for each core */
};

TAILQ_HEAD(os_thread_list, os_thread);

enum { OS_QUEUES = 256 };
/* No futex has this address. All that wait for a file queue under it. */
enum { OS_FILES_KEY = 1 };

typedef struct os_threads {
    struct os_thread_list all, ready, timed, queues[OS_QUEUES];
    uint32_t count, stalled;
    int32_t niceness, next_id, exit_code;
    weft_time next_tick, time_run; /* the second is that of the threads that have ended */
    const os_thread *arbiter;      /* the one that is changing a futex with an owner */
} os_threads;

/* scheduler.c */

void threads_init(os_threads *threads);
size_t threads_mask_bytes(const os *self);
bool threads_may_run(const os_thread *thread, const os_core *core);
/* A copy of `parent`, if that is given. It runs after threads_ready(). NULL when out of memory. */
os_thread *threads_add(os *self, const os_thread *parent, int32_t id);
void threads_ready(os *self, os_thread *thread);
void threads_remove(os *self, os_thread *thread);
os_thread *threads_find(const os *self, uint64_t id);
/* Gives up the core if another thread wants it, or if this one may no longer run there. */
bool threads_yield(os *self, os_thread *thread);
/* Makes a thread that is running its own code enter the kernel. */
void threads_summon(os *self, const os_thread *thread);
/* These are for a call to return. A stalled thread keeps its core until traps_unstall(). */
int64_t threads_sleep(os *self, os_thread *thread, weft_time deadline);
int64_t threads_stall(os *self, os_thread *thread);
void threads_wake(os *self, os_thread *thread, os_waking why);
/* Ends the sleeps and the time slices that are due. */
void threads_tick(os *self);
weft_time threads_next_tick(os *self);
/* Of all threads, for NULL. */
weft_time threads_time_run(const os *self, const os_thread *thread);
void threads_free(os *self);

/* queues.c */

void queues_join(os *self, os_thread *thread, uint64_t key, uint32_t bits);
void queues_leave(os *self, os_thread *thread);
/* Wakes up to `count` sleepers, and then moves up to `moved` to the queue `to`. Returns how many that were. One that is
 * not asleep yet only loses its place. */
int64_t queues_wake(os *self, uint64_t key, uint32_t bits, int64_t count, uint64_t to, int64_t moved);
/* What each thread waits for. */
void queues_describe(const os *self, char *text, size_t size);

/* futex.c: releases the robust mutexes of a thread that ends. Returns 0 or OS_AGAIN. */
int64_t futex_abandon(os *self, os_thread *thread);
void futex_end_turn(os *self, const os_thread *thread);

/* signals.c */

typedef struct os_action {
    uint64_t handler, flags, mask;
} os_action;

typedef struct os_signals {
    os_action actions[OS_SIGNALS];
    os_pending pending;
    weft_time alarm, alarm_period; /* 0 for none */
} os_signals;

static inline uint64_t signal_bit(int32_t number)
{
    return UINT64_C(1) << (number - 1);
}

/* To the whole program if `thread` is NULL. */
void signals_send(os *self, os_thread *thread, int32_t number, int16_t code);
/* For a fault, which kills unless it is handled. */
void signals_force(os *self, os_thread *thread, os_signal signal);
void signals_set_mask(os *self, os_thread *thread, uint64_t mask);
/* Sets the mask at `address`, unless that is 0, until the call has returned. */
int64_t signals_mask_for_wait(os *self, os_thread *thread, uint64_t address);
bool signals_is_ignored(const os *self, int32_t number);
/* Those that would be delivered now. */
uint64_t signals_due(const os *self, const os_thread *thread);
/* Takes the lowest of `set`, which are pending. */
os_signal signals_take(os *self, os_thread *thread, uint64_t set);
bool signals_restart_calls(const os *self, const os_thread *thread);
/* Enters a handler or ends the program. False if there was nothing to do. */
bool signals_deliver(os *self, os_thread *thread);
int64_t signals_return(os *self, os_thread *thread);
/* Of a siginfo_t. */
void signals_describe(os_signal signal, uint64_t words[16]);
bool signals_on_own_stack(const os_thread *thread);

#endif
