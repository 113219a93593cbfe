/* What the runtime's files share.
 *
 * A thread stays on one hart, unless its affinity is changed. A hart with nothing to run sleeps in `wfi`, and is
 * woken by its software interrupt. Threads that share a hart take turns on its timer. */
#ifndef RUNTIME_RUNTIME_H
#define RUNTIME_RUNTIME_H

#include "layout.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdbool.h>
#include <weft/guest.h>

#if __STDC_HOSTED__
#include <errno.h>
#else
enum { EPERM = 1, EAGAIN = 11, ENOMEM = 12, EBUSY = 16, EINVAL = 22, EDEADLK = 45, ETIMEDOUT = 116 };
extern _Thread_local int errno;
#endif

/* A program may bring its own. */
#define REPLACEABLE __attribute__((weak))

/* Relaxed accesses to what other harts change; orderings are spelled out where they are needed. */
#define PEEK(place) __atomic_load_n(&(place), __ATOMIC_RELAXED)
#define POKE(place, value) (*(volatile __typeof__(place) *)&(place) = (value))
#define SWAP(place, value) __atomic_exchange_n(&(place), (value), __ATOMIC_ACQ_REL)
#define ADD(place, value) __atomic_fetch_add(&(place), (value), __ATOMIC_ACQ_REL)
#define REPLACE(place, expected, value)                                                                                \
    __atomic_compare_exchange_n(&(place), (expected), (value), false, __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE)
#define FENCE() __asm__ volatile("fence" ::: "memory")

#define NO_DEADLINE UINT64_MAX
enum { LINE = 64, TICKS_PER_SECOND = 10000000, NANOSECONDS_PER_TICK = 100 };

/* A word with a cache line to itself. An atomic operation on a line that some cache holds must first
 * invalidate that copy, and all others wait meanwhile; on a line that nobody loads it takes a few cycles. */
#define ALONE(type)                                                                                                    \
    struct {                                                                                                           \
        _Alignas(LINE) type value;                                                                                     \
    }

typedef struct weft_thread {
    void *stack_pointer;
    struct hart *hart;
    struct weft_thread *next; /* in its hart's inbox or ready list, or among the finished */

    unsigned asleep; /* whoever clears it must make the thread ready */
    const unsigned *awaited;
    struct weft_thread *next_waiter, *next_sleeper;
    uint64_t deadline;

    unsigned state;
    bool on_heap;
    void *(*function)(void *);
    void *value; /* the function's argument, then its result */
    void *locals;
    uintptr_t *canary; /* the lowest word of the stack */
    struct specific *specifics;
#ifndef WEFT_MINIMAL
    unsigned long *allowed;   /* a bit for each hart, on the heap; NULL for all */
    struct hart *destination; /* where it moves when it is next interrupted, or NULL */
#endif
} thread;

/* A place in the queue for a lock. */
typedef struct turn {
    struct turn *next;
    unsigned hart, granted;
} turn;

typedef struct hart {
    /* Other harts write these. */
    thread *inbox;
    turn turn;
    unsigned threads;

    _Alignas(LINE) thread *current;
    thread *first_ready, *last_ready, *sleepers;
} hart;

extern char weft_harts[];

static inline hart *hart_at(unsigned id)
{
    return (hart *)(weft_harts + id * HART_BYTES);
}

static inline unsigned hart_id(void)
{
    unsigned id;
#ifdef WEFT_MINIMAL
    __asm__("csrr %0, mhartid" : "=r"(id));
#else
    __asm__ volatile("csrr %0, mhartid" : "=r"(id)); /* a thread may have moved */
#endif
    return id;
}

static inline hart *this_hart(void)
{
    return hart_at(hart_id());
}

static inline unsigned number_of_hart(const hart *which)
{
    return (unsigned)((size_t)((const char *)which - weft_harts) / HART_BYTES);
}

static inline unsigned long interrupts_off(void)
{
    unsigned long status;
    __asm__ volatile("csrrci %0, mstatus, %1" : "=r"(status) : "i"(MSTATUS_INTERRUPTS) : "memory");
    return status & MSTATUS_INTERRUPTS;
}

static inline void interrupts_restore(unsigned long status)
{
    __asm__ volatile("csrs mstatus, %0" ::"r"(status) : "memory");
}

static inline uintptr_t align_up(uintptr_t value, uintptr_t alignment)
{
    return (value + alignment - 1) & -alignment;
}

static inline int fail_with(int error)
{
    errno = error;
    return -1;
}

/* start.S */
void weft_switch(void **from, void *to);
_Noreturn void weft_on_hart_stack(thread *argument, void (*function)(thread *));
long weft_host_call(long operation, const void *argument);

/* boot.c */
_Noreturn void weft_boot(const uint8_t *device_tree);
_Noreturn void weft_fail(const char *message);
_Noreturn void weft_end(int status);

/* clint.c */
uint64_t weft_ticks(void);
void weft_set_alarm(uint64_t deadline);
void weft_signal(unsigned id, bool raised);

/* scheduler.c; all need interrupts off */
void weft_make_ready(thread *woken);
/* Returns once the calling thread has been made ready, or its deadline has passed. */
void weft_suspend(uint64_t deadline);
_Noreturn void weft_serve_threads(void);
void weft_preempt(void);

/* wait.c */
/* Sleeps until woken, unless `*word` is not `expected`. False if the deadline came first. */
bool weft_wait(const unsigned *word, unsigned expected, uint64_t deadline);
/* Does not touch `*word`, which may have been freed by now. */
void weft_wake(const unsigned *word, unsigned count);

/* thread.c */
_Noreturn void weft_start_main(void *(*function)(void *), char *memory, size_t size, size_t default_stack);
void weft_check_stack(const thread *self);

#ifndef WEFT_MINIMAL
/* affinity.c */
/* Gives a new thread the harts of `attributes`, or of its creator, and chooses among them. `*home` stays NULL if
 * it may use all. False if memory has run out. */
bool weft_inherit_affinity(thread *made, const pthread_attr_t *attributes, hart **home);
void weft_forget_affinity(thread *self);
/* With interrupts off: moves the calling thread, and returns on its destination. */
void weft_migrate(thread *self);

/* plic.c; with interrupts off */
void weft_claim_interrupts(void);

/* thread.c: the thread does not keep the program alive, nor count in its hart's load. */
void weft_make_daemon(thread *other);
#endif

/* keys.c */
void weft_destroy_specifics(thread *self);

/* condition.c and semaphore.c */
int weft_condition_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, uint64_t deadline);
int weft_semaphore_wait(sem_t *semaphore, uint64_t deadline);

/* heap.c */
void weft_start_heap(char *start, char *end);

#endif
