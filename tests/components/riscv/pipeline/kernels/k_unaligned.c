/* Word loads and stores at every byte offset. Cores that trap on them cannot run this. */
#include "kernel.h"
static u8 buffer[1032] __attribute__((aligned(32)));
void prepare(void)
{
    for (int i = 0; i < 1032; i++)
        buffer[i] = next_random();
}
u32 run(void)
{
    u32 sum = 0, v;
    for (u8 *p = buffer; p < buffer + 1024; p++) {
        __asm__ volatile("lw %0, 0(%1)" : "=r"(v) : "r"(p) : "memory");
        sum += v;
        __asm__ volatile("sw %0, 2(%1)" : : "r"(sum), "r"(p) : "memory");
    }
    return sum;
}
