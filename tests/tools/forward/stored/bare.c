/* Leaves something in the registers of two harts, in memory and in each device, and reads it back in a region. */
#include "platforms/firmware/runtime/include/weft/region.h"

#define WORD(address) (*(volatile unsigned *)(address))
enum { UART = 0x10000000, MSIP = 0x2000000, MTIMECMP = 0x2004000, PLIC = 0xc000000, DMA = 0x10001000 };

__asm__(".globl _start; _start: li sp, 0x80100000; slli t0, a0, 12; sub sp, sp, t0; j run");

static void print(char letter)
{
    *(volatile char *)UART = letter;
}

void run(unsigned hart)
{
    unsigned kept;
    __asm__ volatile("csrw mscratch, %0; csrw mie, %1" : : "r"('a' + hart), "r"(hart ? 0x80 : 0));
    if (hart) {
        WORD(MTIMECMP + 12) = 0;
        WORD(MTIMECMP + 8) = 5000;
        __asm__ volatile("wfi; csrr %0, mscratch" : "=r"(kept));
        print((char)kept);
        print('\n');
        WORD(0x100000) = 0x5555;
        for (;;) {
        }
    }
    WORD(0x80200000) = 'm';
    *(volatile char *)(UART + 7) = 'u';
    WORD(PLIC + 4) = 5;
    WORD(DMA) = 'd';
    for (volatile int i = 0; i < 1000; i++) {
    }
    weft_region_begin("after");
    __asm__ volatile("csrr %0, mscratch" : "=r"(kept));
    print((char)kept);
    print((char)WORD(0x80200000));
    print(*(volatile char *)(UART + 7));
    print((char)('0' + WORD(PLIC + 4)));
    print((char)WORD(DMA));
    weft_region_end("after");
    __asm__ volatile("wfi");
}
