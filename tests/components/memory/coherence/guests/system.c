/* Small programs for a whole platform. The first letter of the argument chooses one. */
#include <pthread.h>
#include <stdint.h>
#include <weft/guest.h>

#define DMA ((volatile uint64_t *)0x10001000)
#define DMA_WORD ((volatile uint32_t *)0x10001000)
#define PLIC(offset) (*(volatile uint32_t *)(uintptr_t)(0xc000000 + (offset)))

enum { WORDS = 100, DMA_SOURCE = 1, MIE_EXTERNAL = 1 << 11 };

static volatile uint32_t from[WORDS], to[WORDS];
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

/* The last hart has the old contents of `to` in its cache, and sleeps until the copy's interrupt. */
static void *copy(void *failed)
{
    if (weft_hart_id() != weft_hart_count() - 1)
        return NULL;
    const unsigned context = 2 * weft_hart_id();
    for (unsigned i = 0; i < WORDS; i++)
        from[i] = i * i + to[i] + 1;
    PLIC(4 * DMA_SOURCE) = 1;
    PLIC(0x2000 + 0x80 * context) = 1 << DMA_SOURCE;
    DMA[0] = (uintptr_t)from, DMA[1] = (uintptr_t)to, DMA[2] = sizeof to;
    __asm__ volatile("fence; csrci mstatus, 8; csrs mie, %0" ::"r"(MIE_EXTERNAL) : "memory");
    DMA_WORD[6] = 3;
    for (unsigned long pending = 0; !(pending & MIE_EXTERNAL);)
        __asm__ volatile("wfi; csrr %0, mip" : "=r"(pending));
    __asm__ volatile("csrc mie, %0; fence" ::"r"(MIE_EXTERNAL) : "memory");
    int wrong = PLIC(0x200004 + 0x1000 * context) != DMA_SOURCE || DMA_WORD[7] != 2;
    for (unsigned i = 0; i < WORDS; i++)
        wrong |= to[i] != i * i + 1;
    *(int *)failed = wrong;
    return NULL;
}

static void *take_lock(void *unused)
{
    pthread_mutex_lock(&lock);
    return unused;
}

static void on_every_hart(void *(*work)(void *), void *argument)
{
    pthread_t threads[64];
    for (unsigned i = 1; i < weft_hart_count(); i++)
        pthread_create(&threads[i], NULL, work, argument);
    work(argument);
    for (unsigned i = 1; i < weft_hart_count(); i++)
        pthread_join(threads[i], NULL);
}

int main(int count, char **arguments)
{
    static const int constant[64] __attribute__((aligned(64))) = {1};
    int failed = 1;
    switch (count > 1 ? *arguments[1] : 0) {
    case 'c':
        on_every_hart(copy, &failed);
        return failed;
    case 'd':
        on_every_hart(take_lock, NULL);
        return 1;
    case 'w':
        *(volatile int *)constant = 0;
        __asm__ volatile("fence");
        return *(const volatile int *)constant;
    default:
        return 1;
    }
}
