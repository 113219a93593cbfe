/* CRC-32, one bit at a time. */
#include "kernel.h"
static u8 text[256];
void prepare(void)
{
    for (int i = 0; i < 256; i++)
        text[i] = next_random();
}
u32 run(void)
{
    u32 crc = ~0u;
    for (int i = 0; i < 256; i++) {
        crc ^= text[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc & 1 ? crc >> 1 ^ 0xedb88320 : crc >> 1;
    }
    return ~crc;
}
