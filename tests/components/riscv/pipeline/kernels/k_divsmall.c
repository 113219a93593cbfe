/* Digit sums in small bases: division by small numbers. */
#include "kernel.h"
static u32 values[48];
void prepare(void)
{
    for (int i = 0; i < 48; i++)
        values[i] = next_random();
}
u32 run(void)
{
    u32 sum = 0;
    for (int i = 0; i < 48; i++)
        for (u32 v = values[i], base = 7 + i % 8; v; v /= base)
            sum += v % base;
    return sum;
}
