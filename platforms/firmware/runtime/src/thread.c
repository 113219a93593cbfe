/* A thread's life. One block holds its record, its own variables and its stack, in that order. */
#include "runtime.h"

enum { RUNNING, DETACHED, FINISHED };

#define CANARY ((uintptr_t)0x5afe57ac)

extern const char weft_tls_start[], weft_tls_filled[], weft_tls_end[], weft_tls_aligned[];

static size_t default_stack_size;
static ALONE(thread *) finished_detached; /* the next pthread_create() frees them */
static ALONE(unsigned) living = {1}, next_hart = {1};

pthread_t pthread_self(void)
{
#ifdef WEFT_MINIMAL
    return this_hart()->current;
#else
    const unsigned long status = interrupts_off(); /* it must not move in between */
    thread *self = this_hart()->current;
    interrupts_restore(status);
    return self;
#endif
}

int pthread_equal(pthread_t a, pthread_t b)
{
    return a == b;
}

void weft_check_stack(const thread *self)
{
    if (*self->canary != CANARY || (uintptr_t)__builtin_frame_address(0) < (uintptr_t)self->canary)
        weft_fail("runtime: a thread has overrun its stack; enlarge it with pthread_attr_setstacksize(), or give "
                  "the platform more RAM\n");
}

static void thread_begins(void)
{
    const thread *self = pthread_self();
    __asm__ volatile("mv tp, %0" ::"r"(self->locals) : "memory");
    interrupts_restore(MSTATUS_INTERRUPTS);
    pthread_exit(self->function(self->value));
}

static size_t header_size(void)
{
    return sizeof(thread) + (size_t)(weft_tls_aligned - weft_tls_start) + (size_t)(weft_tls_end - weft_tls_start);
}

static thread *make_thread(char *memory, size_t size, void *(*function)(void *), void *argument)
{
    const size_t filled = (size_t)(weft_tls_filled - weft_tls_start), all = (size_t)(weft_tls_end - weft_tls_start);
    char *locals = (char *)align_up((uintptr_t)memory + sizeof(thread), (size_t)(weft_tls_aligned - weft_tls_start));
    memcpy(locals, weft_tls_start, filled);
    memset(locals + filled, 0, all - filled);

    /* As if it had been switched away from just before thread_begins(). */
    uintptr_t *frame = (uintptr_t *)(((uintptr_t)memory + size - SWITCH_BYTES) & -(uintptr_t)16);
    memset(frame, 0, SWITCH_BYTES);
    frame[0] = (uintptr_t)thread_begins;

    thread *made = (thread *)memory;
    *made = (thread){.stack_pointer = frame, .function = function, .value = argument, .locals = locals};
    made->canary = (uintptr_t *)align_up((uintptr_t)(locals + all), sizeof(uintptr_t));
    *made->canary = CANARY;
    return made;
}

static void launch(thread *made, hart *home)
{
    made->hart = home;
    ADD(home->threads, 1);
    const unsigned long status = interrupts_off();
    weft_make_ready(made);
    interrupts_restore(status);
}

void weft_start_main(void *(*function)(void *), char *memory, size_t size, size_t default_stack)
{
    if (size < header_size() + PTHREAD_STACK_MIN)
        weft_fail("runtime: the thread-local variables leave no room for a stack; give the platform more RAM\n");
    default_stack_size = default_stack;
    launch(make_thread(memory, size, function, NULL), hart_at(0));
    weft_serve_threads();
}

/* The next idle hart in turn, or else the one with the fewest threads. */
static hart *choose_hart(void)
{
    const unsigned count = weft_hart_count(), first = ADD(next_hart.value, 1) % count;
    hart *best = hart_at(first);
    for (unsigned i = 1; i < count && PEEK(best->threads) > 0; i++) {
        hart *other = hart_at((first + i) % count);
        if (PEEK(other->threads) < PEEK(best->threads))
            best = other;
    }
    return best;
}

static void free_thread(thread *finished)
{
    if (finished->on_heap)
        free(finished);
}

/* A thread that has put itself on the list, and has yet to say what follows it, points to itself. */
static void free_finished_threads(void)
{
    thread *each = PEEK(finished_detached.value) ? SWAP(finished_detached.value, NULL) : NULL, *next;
    for (; each; each = next) {
        while ((next = __atomic_load_n(&each->next, __ATOMIC_ACQUIRE)) == each)
            continue;
        free(each);
    }
}

int pthread_create(pthread_t *created, const pthread_attr_t *attributes, void *(*function)(void *), void *argument)
{
    free_finished_threads();
    char *given = attributes ? attributes->stack : NULL, *memory = given;
    size_t size = attributes ? attributes->stack_size : default_stack_size;
    if (given && size < header_size() + PTHREAD_STACK_MIN / 2)
        return EINVAL;
    if (!given && (__builtin_add_overflow(size, header_size(), &size) || !(memory = aligned_alloc(LINE, size))))
        return EAGAIN;
    thread *made = *created = make_thread(memory, size, function, argument);
    made->on_heap = !given;
    if (attributes && attributes->detach_state == PTHREAD_CREATE_DETACHED)
        made->state = DETACHED;
    hart *home = NULL;
#ifndef WEFT_MINIMAL
    if (!weft_inherit_affinity(made, attributes, &home)) {
        free_thread(made);
        return EAGAIN;
    }
#endif
    ADD(living.value, 1);
    launch(made, home ? home : choose_hart());
    return 0;
}

#ifndef WEFT_MINIMAL
void weft_make_daemon(thread *other)
{
    ADD(other->hart->threads, -1U);
    ADD(living.value, -1U);
}
#endif

/* Runs on the hart's own stack, since the thread's may be freed as soon as it is seen to have finished. */
static void retire(thread *self)
{
    ADD(self->hart->threads, -1U);
    const bool on_heap = self->on_heap;
    if (SWAP(self->state, FINISHED) != DETACHED) {
        weft_wake(&self->state, 1);
    } else if (on_heap) {
        self->next = self;
        thread *rest = SWAP(finished_detached.value, self);
        POKE(self->next, rest);
    }
    weft_serve_threads();
}

void pthread_exit(void *result)
{
    thread *self = pthread_self();
    weft_check_stack(self);
    weft_destroy_specifics(self);
#ifndef WEFT_MINIMAL
    weft_forget_affinity(self);
#endif
    self->value = result;
    if (ADD(living.value, -1U) == 1)
        exit(0);
    interrupts_off();
    weft_on_hart_stack(self, retire);
}

int pthread_join(pthread_t other, void **result)
{
    if (other == pthread_self())
        return EDEADLK;
    for (unsigned state; (state = __atomic_load_n(&other->state, __ATOMIC_ACQUIRE)) != FINISHED;) {
        if (state == DETACHED)
            return EINVAL;
        weft_wait(&other->state, RUNNING, NO_DEADLINE);
    }
    if (result)
        *result = other->value;
    free_thread(other);
    return 0;
}

int pthread_detach(pthread_t other)
{
    const unsigned state = SWAP(other->state, DETACHED);
    if (state == FINISHED)
        free_thread(other);
    return state == DETACHED ? EINVAL : 0;
}

int pthread_attr_init(pthread_attr_t *attributes)
{
    *attributes = (pthread_attr_t){.stack_size = default_stack_size};
    return 0;
}

int pthread_attr_destroy(pthread_attr_t *attributes)
{
#ifndef WEFT_MINIMAL
    free(attributes->allowed);
#endif
    *attributes = (pthread_attr_t){0};
    return 0;
}

int pthread_attr_setstacksize(pthread_attr_t *attributes, size_t size)
{
    if (size < PTHREAD_STACK_MIN)
        return EINVAL;
    attributes->stack_size = size;
    return 0;
}

int pthread_attr_setstack(pthread_attr_t *attributes, void *stack, size_t size)
{
    if ((uintptr_t)stack % sizeof(uint64_t) != 0 || pthread_attr_setstacksize(attributes, size) != 0)
        return EINVAL;
    attributes->stack = stack;
    return 0;
}

int pthread_attr_getstacksize(const pthread_attr_t *attributes, size_t *size)
{
    *size = attributes->stack_size;
    return 0;
}

int pthread_attr_setdetachstate(pthread_attr_t *attributes, int state)
{
    if (state != PTHREAD_CREATE_JOINABLE && state != PTHREAD_CREATE_DETACHED)
        return EINVAL;
    attributes->detach_state = state;
    return 0;
}

int pthread_attr_getdetachstate(const pthread_attr_t *attributes, int *state)
{
    *state = attributes->detach_state;
    return 0;
}

/* With one process, the two scopes are the same. */
int pthread_attr_setscope(pthread_attr_t *attributes, int scope)
{
    (void)attributes;
    return scope == PTHREAD_SCOPE_SYSTEM || scope == PTHREAD_SCOPE_PROCESS ? 0 : EINVAL;
}
