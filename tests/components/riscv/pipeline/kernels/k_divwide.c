/* Signed and unsigned division by numbers of 17 to 32 bits. */
#include "kernel.h"
enum { N = 256 };
static int top[N], bottom[N];
void prepare(void)
{
    for (int i = 0; i < N; i++)
        top[i] = next_random(), bottom[i] = (int)next_random() >> (i & 15) | 1;
}
u32 run(void)
{
    u32 sum = 0;
    for (int i = 0; i < N; i++)
        sum += top[i] / bottom[i] + (u32)top[i] % (u32)bottom[i];
    return sum;
}
