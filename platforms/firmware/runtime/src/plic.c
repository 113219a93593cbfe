/* Device interrupts. The scheduler claims a source and wakes its thread, which calls the handler and completes it. */
#include "runtime.h"

#ifndef WEFT_MINIMAL

/* Hart h has context 2h, as on QEMU's virt. */
#define PLIC(offset) (*(volatile uint32_t *)(uintptr_t)(0xc000000 + (offset)))
#define PLIC_PRIORITY(source) PLIC(4 * (source))
#define PLIC_ENABLE(id, source) PLIC(0x2000 + 0x100 * (id) + (source) / 32 * 4)
#define PLIC_THRESHOLD(id) PLIC(0x200000 + 0x2000 * (id))
#define PLIC_CLAIM(id) PLIC(0x200004 + 0x2000 * (id))
enum { PLIC_SOURCES = 1023 };

typedef struct listener {
    struct listener *next;
    unsigned source, hart;
    void (*handler)(void *argument);
    void *argument;
    sem_t claimed;
} listener;

static listener *listeners;

static listener *listener_of(unsigned source)
{
    listener *each = __atomic_load_n(&listeners, __ATOMIC_ACQUIRE);
    while (each && each->source != source)
        each = each->next;
    return each;
}

static _Noreturn void refuse_interrupt(unsigned source)
{
    char digits[8] = "", *first = digits + sizeof digits - 1;
    for (; source > 0; source /= 10)
        *--first = (char)('0' + source % 10);
    weft_write("runtime: the PLIC's source ");
    weft_write(first);
    weft_fail(" interrupted, but has no handler; install one with weft_on_interrupt() of <weft/guest.h>\n");
}

void weft_claim_interrupts(void)
{
    unsigned long pending, enabled;
    __asm__ volatile("csrr %0, mip; csrr %1, mie" : "=r"(pending), "=r"(enabled));
    for (unsigned source; pending & enabled & MIE_EXTERNAL && (source = PLIC_CLAIM(hart_id()));) {
        listener *found = listener_of(source);
        if (!found)
            refuse_interrupt(source);
        sem_post(&found->claimed);
    }
}

static void *serve_source(void *argument)
{
    listener *self = argument;
    while (sem_wait(&self->claimed) == 0) {
        self->handler(self->argument);
        FENCE(); /* the device has lowered its line before the PLIC looks at it again */
        PLIC_CLAIM(self->hart) = self->source;
    }
    return NULL;
}

static int start_listener(listener *added)
{
    pthread_attr_t attributes;
    pthread_t server;
    cpu_set_t here;
    CPU_ZERO(&here);
    CPU_SET(added->hart, &here);
    pthread_attr_init(&attributes);
    const bool started = pthread_attr_setaffinity_np(&attributes, sizeof here, &here) == 0 &&
                         pthread_create(&server, &attributes, serve_source, added) == 0;
    pthread_attr_destroy(&attributes);
    if (!started) {
        free(added);
        return EAGAIN;
    }
    weft_make_daemon(server);
    added->next = listeners;
    (void)SWAP(listeners, added);
    PLIC_PRIORITY(added->source) = 1;
    PLIC_THRESHOLD(added->hart) = 0;
    PLIC_ENABLE(added->hart, added->source) |= 1U << added->source % 32;
    __asm__ volatile("csrs mie, %0" ::"r"(MIE_EXTERNAL));
    return 0;
}

int weft_on_interrupt(unsigned source, void (*handler)(void *argument), void *argument)
{
    static pthread_mutex_t mutex;
    if (source == 0 || source > PLIC_SOURCES || !handler)
        return EINVAL;
    pthread_mutex_lock(&mutex);
    listener *added = listener_of(source) ? NULL : malloc(sizeof *added);
    if (added)
        *added = (listener){.source = source, .hart = hart_id(), .handler = handler, .argument = argument};
    const int error = added ? start_listener(added) : listener_of(source) ? EBUSY : EAGAIN;
    pthread_mutex_unlock(&mutex);
    return error;
}

#endif
