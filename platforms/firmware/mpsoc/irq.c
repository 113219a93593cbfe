/* Each core sets its own timer period, sleeps, and prints the index and the date of every interrupt. */
#include "board.h"

typedef struct history {
    uint32_t interrupts;
    uint64_t date;
} history;

__attribute__((interrupt("machine"), aligned(4))) static void on_timer(void)
{
    const uint32_t hart = this_hart(), now = TIMER[hart].count_low;
    acknowledge_timer(hart);
    history *past;
    __asm__("csrr %0, mscratch" : "=r"(past));
    past->date += now - (uint32_t)past->date;
    print(hart, "cpu ");
    print_number(hart, hart);
    print(hart, " irq ");
    print_number(hart, past->interrupts++);
    print(hart, " at ");
    print_number(hart, past->date);
    print(hart, "\n");
}

void run(uint32_t hart)
{
    history past = {0};
    __asm__ volatile("csrw mscratch, %0" : : "r"(&past) : "memory");
    start_timer(hart, 20000 + 1009 * hart, on_timer);
    for (;;)
        __asm__ volatile("wfi");
}
