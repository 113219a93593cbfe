/* Runs the kernel twice, cold and then warm, and prints "CYCLES INSTRUCTIONS RESULT" in hex for each. */
#include "kernel.h"
u32 measure(u32 (*function)(void), u32 *out);
static u32 state;
u32 next_random(void)
{
    state ^= state << 13;
    state ^= state >> 17;
    state ^= state << 5;
    return state;
}
static void print(u32 value, char end)
{
    volatile u8 *uart = (volatile u8 *)0x10000000;
    for (int shift = 28; shift >= 0; shift -= 4)
        *uart = "0123456789abcdef"[value >> shift & 15];
    *uart = end;
}
int main(void)
{
    u32 counts[2][3];
    for (int pass = 0; pass < 2; pass++) {
        state = 0x1badcafe;
        prepare();
        counts[pass][2] = measure(run, counts[pass]);
    }
    for (int i = 0; i < 6; i++)
        print(counts[i / 3][i % 3], i % 3 == 2 ? '\n' : ' ');
    return 0;
}
