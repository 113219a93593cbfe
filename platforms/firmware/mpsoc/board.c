#include "board.h"

#define FINISHER ((volatile uint32_t *)0x100000)

enum { TIMER_INTERRUPT = 1 << 7, INTERRUPTS_ON = 1 << 3, BILLION = 1000000000 };

uint32_t hart_count(void)
{
    extern const uint32_t __weft_machine[];
    return __weft_machine[0];
}

void print(uint32_t hart, const char *text)
{
    for (; *text; text++)
        TTY[hart] = (uint8_t)*text;
}

static void print_digits(uint32_t hart, uint32_t number, uint32_t unit)
{
    for (; unit > 0; unit /= 10)
        TTY[hart] = '0' + number / unit % 10;
}

void print_number(uint32_t hart, uint64_t number)
{
    if (number >= BILLION) {
        print_number(hart, number / BILLION);
        print_digits(hart, (uint32_t)(number % BILLION), BILLION / 10);
        return;
    }
    uint32_t unit = 1;
    while (unit * 10 <= (uint32_t)number)
        unit *= 10;
    print_digits(hart, (uint32_t)number, unit);
}

void start_timer(uint32_t hart, uint32_t period, void (*handler)(void))
{
    __asm__ volatile("csrw mtvec, %0" : : "r"(handler));
    TIMER[hart].period = period;
    __asm__ volatile("csrs mie, %0" : : "r"(TIMER_INTERRUPT));
    __asm__ volatile("csrs mstatus, %0" : : "r"(INTERRUPTS_ON) : "memory");
}

void end_run(bool success)
{
    __asm__ volatile("fence" ::: "memory");
    *FINISHER = success ? 0x5555 : 1 << 16 | 0x3333;
}
