/* Integer work under timer interrupts. Every core digests records from both banks, over and over: a CRC-32, a
 * greatest common divisor and a square root of each. A record takes some 800 instructions and one cache miss.
 * Core 0 prints the checksum of each pass. */
#include "board.h"
#include "tables.h"

enum {
    RECORD_WORDS = 8,
    RECORD_STRIDE = 16, /* words, so that each record is a miss with lines of up to 64 bytes */
    RECORDS = 2 * TABLE_WORDS / RECORD_STRIDE,
};

static uint32_t crc32(uint32_t crc, const uint32_t *words)
{
    static const uint32_t nibbles[16] __attribute__((aligned(64))) = {
        0x00000000, 0x1db71064, 0x3b6e20c8, 0x26d930ac, 0x76dc4190, 0x6b6b51f4, 0x4db26158, 0x5005713c,
        0xedb88320, 0xf00f9344, 0xd6d6a3e8, 0xcb61b38c, 0x9b64c2b0, 0x86d3d2d4, 0xa00ae278, 0xbdbdf21c,
    };
    for (uint32_t i = 0; i < RECORD_WORDS; i++) {
        crc ^= words[i];
        for (uint32_t step = 0; step < 8; step++)
            crc = crc >> 4 ^ nibbles[crc & 15];
    }
    return crc;
}

static uint32_t divisor_of(uint32_t a, uint32_t b)
{
    while (b) {
        const uint32_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

static uint32_t square_root(uint32_t number)
{
    uint32_t root = 0;
    for (uint32_t bit = 1 << 15; bit; bit >>= 1)
        if ((root | bit) * (root | bit) <= number)
            root |= bit;
    return root;
}

static uint32_t digest(uint32_t seed, uint32_t record)
{
    const uint32_t *words = (record % 2 ? data_bank_table : code_bank_table) + record / 2 * RECORD_STRIDE;
    const uint32_t crc = crc32(seed, words);
    return crc + divisor_of(crc, words[0]) + square_root(crc);
}

__attribute__((interrupt("machine"), aligned(4))) static void on_timer(void)
{
    acknowledge_timer(this_hart());
}

void run(uint32_t hart)
{
    start_timer(hart, 50000 + 101 * hart, on_timer);
    uint32_t checksum = hart;
    for (uint32_t pass = 0;; pass++) {
        for (uint32_t i = 0; i < RECORDS; i++)
            checksum = digest(checksum, (i + 37 * hart) % RECORDS);
        if (hart == 0) {
            print(hart, "pass ");
            print_number(hart, pass);
            print(hart, " checksum ");
            print_number(hart, checksum);
            print(hart, "\n");
        }
    }
}
