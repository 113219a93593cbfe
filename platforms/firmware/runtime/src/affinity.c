/* Which harts a thread may use. It runs on one of them, and moves only when that one is taken away. */
#include "runtime.h"

#ifndef WEFT_MINIMAL

static pthread_mutex_t affinity_mutex; /* for every thread's `allowed` */

static size_t mask_bytes(void)
{
    return align_up(weft_hart_count(), WEFT_CPU_BITS) / 8;
}

static bool allows(const unsigned long *mask, unsigned id)
{
    return !mask || mask[id / WEFT_CPU_BITS] >> id % WEFT_CPU_BITS & 1;
}

/* NULL if the mask has no hart. */
static hart *least_busy(const unsigned long *mask)
{
    hart *best = NULL;
    for (unsigned id = 0; id < weft_hart_count(); id++)
        if (allows(mask, id) && (!best || PEEK(hart_at(id)->threads) < PEEK(best->threads)))
            best = hart_at(id);
    return best;
}

static int replace_mask(unsigned long **mask, size_t size, const void *bits)
{
    unsigned long *copy = calloc(1, mask_bytes());
    if (!copy)
        return ENOMEM;
    memcpy(copy, bits, size < mask_bytes() ? size : mask_bytes());
    const bool usable = least_busy(copy) != NULL;
    free(usable ? *mask : copy);
    if (usable)
        *mask = copy;
    return usable ? 0 : EINVAL;
}

static int export_mask(const unsigned long *mask, size_t size, cpu_set_t *set)
{
    if (size < mask_bytes())
        return EINVAL;
    memset(set, 0, size);
    for (unsigned id = 0; id < weft_hart_count(); id++)
        weft_cpu_put(id, set, allows(mask, id));
    return 0;
}

bool weft_inherit_affinity(thread *made, const pthread_attr_t *attributes, hart **home)
{
    const thread *creator = pthread_self();
    const unsigned long *given = attributes ? attributes->allowed : NULL;
    if (!given && !PEEK(creator->allowed))
        return true;
    pthread_mutex_lock(&affinity_mutex);
    const int error = replace_mask(&made->allowed, mask_bytes(), given ? given : creator->allowed);
    pthread_mutex_unlock(&affinity_mutex);
    *home = least_busy(made->allowed);
    return error == 0;
}

void weft_forget_affinity(thread *self)
{
    if (!PEEK(self->allowed))
        return;
    pthread_mutex_lock(&affinity_mutex);
    free(self->allowed);
    self->allowed = NULL;
    pthread_mutex_unlock(&affinity_mutex);
}

/* Runs on the old hart's own stack, once the thread's registers are on the thread's. */
static void hand_over(void)
{
    thread *mover = this_hart()->current;
    hart *destination = SWAP(mover->destination, NULL);
    ADD(mover->hart->threads, -1U);
    ADD(destination->threads, 1);
    mover->hart = destination;
    weft_make_ready(mover);
    weft_serve_threads();
}

void weft_migrate(thread *self)
{
    uintptr_t *frame = (uintptr_t *)((char *)this_hart() + HART_BYTES - SWITCH_BYTES);
    memset(frame, 0, SWITCH_BYTES);
    frame[0] = (uintptr_t)hand_over;
    weft_switch(&self->stack_pointer, frame);
}

int pthread_setaffinity_np(pthread_t other, size_t size, const cpu_set_t *set)
{
    pthread_mutex_lock(&affinity_mutex);
    const int error = replace_mask(&other->allowed, size, set);
    if (error == 0) {
        /* It may be on its way somewhere, so it is always sent, if only to where it is. */
        hart *home = PEEK(other->hart);
        (void)SWAP(other->destination,
                   allows(other->allowed, number_of_hart(home)) ? home : least_busy(other->allowed));
        weft_signal(number_of_hart(PEEK(other->hart)), true);
    }
    pthread_mutex_unlock(&affinity_mutex);
    while (other == pthread_self() && PEEK(other->destination))
        sched_yield();
    return error;
}

int pthread_getaffinity_np(pthread_t other, size_t size, cpu_set_t *set)
{
    pthread_mutex_lock(&affinity_mutex);
    const int error = export_mask(other->allowed, size, set);
    pthread_mutex_unlock(&affinity_mutex);
    return error;
}

int pthread_attr_setaffinity_np(pthread_attr_t *attributes, size_t size, const cpu_set_t *set)
{
    return replace_mask(&attributes->allowed, size, set);
}

int pthread_attr_getaffinity_np(const pthread_attr_t *attributes, size_t size, cpu_set_t *set)
{
    return export_mask(attributes->allowed, size, set);
}

REPLACEABLE int sched_setaffinity(int process, size_t size, const cpu_set_t *set)
{
    (void)process;
    const int error = pthread_setaffinity_np(pthread_self(), size, set);
    return error ? fail_with(error) : 0;
}

REPLACEABLE int sched_getaffinity(int process, size_t size, cpu_set_t *set)
{
    (void)process;
    const int error = pthread_getaffinity_np(pthread_self(), size, set);
    return error ? fail_with(error) : 0;
}

#endif
