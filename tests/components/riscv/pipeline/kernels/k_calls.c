/* Recursion with saved registers: calls, returns and stack traffic. */
#include "kernel.h"
void prepare(void)
{
}
__attribute__((noipa)) static u32 paths(u32 x, u32 y)
{
    if (!x || !y)
        return 1;
    return (paths(x - 1, y) + paths(x, y - 1)) ^ (x & y);
}
u32 run(void)
{
    return paths(6, 6);
}
