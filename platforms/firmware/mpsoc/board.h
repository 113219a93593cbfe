/* The devices of `mpsoc`, as its workloads see them. */
#ifndef MPSOC_BOARD_H
#define MPSOC_BOARD_H

#include <stdbool.h>
#include <stdint.h>

typedef struct timer_channel {
    uint32_t count_low, count_high;
    uint32_t period;
    uint32_t pending; /* a write acknowledges */
    uint32_t unused[4];
} timer_channel;

/* One of each for every hart. */
#define TIMER ((volatile timer_channel *)0x11000000)
#define TTY ((volatile uint32_t *)0x12000000)

/* Each workload defines it. The hart sleeps for good when it returns. */
void run(uint32_t hart);

uint32_t hart_count(void);
void print(uint32_t hart, const char *text);
void print_number(uint32_t hart, uint64_t number);
void start_timer(uint32_t hart, uint32_t period, void (*handler)(void));
void end_run(bool success);

static inline uint32_t this_hart(void)
{
    uint32_t hart;
    __asm__("csrr %0, mhartid" : "=r"(hart));
    return hart;
}

/* The fence keeps the handler from returning while the line is still high. */
static inline void acknowledge_timer(uint32_t hart)
{
    TIMER[hart].pending = 0;
    __asm__ volatile("fence" ::: "memory");
}

#endif
