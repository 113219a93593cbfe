/* Copies by words, four at a time, and by bytes, then a fill. */
#include "kernel.h"
u32 from[256], to[256];
void prepare(void)
{
    for (int i = 0; i < 256; i++)
        from[i] = next_random();
}
__attribute__((noipa)) static void words(u32 *d, const u32 *s, int n)
{
    for (; n; n -= 4, d += 4, s += 4) {
        u32 a = s[0], b = s[1], c = s[2], e = s[3];
        d[0] = a, d[1] = b, d[2] = c, d[3] = e;
    }
}
__attribute__((noipa)) static void bytes(u8 *d, const u8 *s, int n)
{
    while (n--)
        *d++ = *s++;
}
__attribute__((noipa)) static void fill(u32 *d, u32 v, int n)
{
    while (n--)
        *d++ = v;
}
u32 run(void)
{
    for (int i = 0; i < 4; i++) {
        fill(to, i, 256);
        words(to, from, 256);
        bytes((u8 *)to + 1, (u8 *)from, 400);
    }
    return to[7] ^ to[200];
}
