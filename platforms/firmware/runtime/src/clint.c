/* The core-local interruptor: the time, each hart's alarm, and signals between harts. */
#include "runtime.h"

#define CLINT(offset) ((volatile uint32_t *)(uintptr_t)(0x2000000 + (offset)))

uint64_t weft_ticks(void)
{
    const volatile uint32_t *time = CLINT(0xbff8);
    for (;;) {
        const uint32_t high = time[1], low = time[0];
        if (time[1] == high)
            return (uint64_t)high << 32 | low;
    }
}

uint64_t weft_nanoseconds(void)
{
    return weft_ticks() * NANOSECONDS_PER_TICK;
}

void weft_set_alarm(uint64_t deadline)
{
    __asm__ volatile("csrc mie, %0" ::"r"(MIE_TIMER));
    if (deadline == NO_DEADLINE)
        return;
    /* The last of 4,096 registers would fall on the time itself, and follows it instead. */
    volatile uint32_t *alarm = CLINT(hart_id() == 4095 ? 0xc000 : 0x4000 + 8 * hart_id());
    alarm[1] = (uint32_t)(deadline >> 32);
    alarm[0] = (uint32_t)deadline;
    FENCE(); /* the old alarm has stopped before it can be heard */
    __asm__ volatile("csrs mie, %0" ::"r"(MIE_TIMER));
}

/* News is written before its signal is raised, and read after the signal is lowered, so none is missed. */
void weft_signal(unsigned id, bool raised)
{
    if (raised)
        FENCE();
    *CLINT(4 * id) = raised;
    if (!raised)
        FENCE();
}
