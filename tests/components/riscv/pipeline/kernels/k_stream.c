/* Sums and updates 32 KiB, more than the small data caches hold. */
#include "kernel.h"
enum { N = 8192 };
u32 data[N];
void prepare(void)
{
}
u32 run(void)
{
    u32 sum = 0;
    for (int i = 0; i < N; i += 4)
        sum += data[i] + i;
    for (int i = 0; i < N; i += 4)
        data[i] += i;
    return sum;
}
