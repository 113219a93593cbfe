/* At its region it has a mapping, a folder, a pipe with text in it, and a second thread asleep on a futex. */
#include "platforms/firmware/runtime/include/weft/region.h"

enum {
    OPEN = 56,
    PIPE = 59,
    READ = 63,
    WRITE = 64,
    EXIT = 93,
    EXIT_ALL,
    FUTEX = 98,
    SLEEP = 101,
    CLONE = 220,
    MAP = 222
};
enum { AS_THREAD = 0x50f00 };

static inline __attribute__((always_inline)) long call(long number, long a, long b, long c, long d)
{
    register long a0 __asm__("a0") = a, a1 __asm__("a1") = b, a2 __asm__("a2") = c, a3 __asm__("a3") = d;
    register long a4 __asm__("a4") = -1, a5 __asm__("a5") = 0, a7 __asm__("a7") = number;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a3), "r"(a4), "r"(a5), "r"(a7) : "memory");
    return a0;
}

void _start(void)
{
    static const long moment[2] = {0, 20000}, second[2] = {1, 0};
    char *page = (char *)call(MAP, 0, 4096, 3, 0x22);
    int *ends = (int *)(page + 64), *word = ends + 2;
    call(OPEN, -100, (long)"/proc", 0, 0);
    call(PIPE, (long)ends, 0, 0, 0);
    call(WRITE, ends[1], (long)"pipe ", 5, 0);
    if (call(CLONE, AS_THREAD, (long)page + 4096, 0, 0) == 0) {
        call(FUTEX, (long)word, 0, 0, (long)second);
        call(WRITE, 1, (long)"thread\n", 7, 0);
        call(EXIT_ALL, 0, 0, 0, 0);
    }
    call(SLEEP, (long)moment, 0, 0, 0);
    weft_region_begin("after");
    call(WRITE, 1, (long)page, call(READ, ends[0], (long)page, 16, 0), 0);
    weft_region_end("after");
    call(FUTEX, (long)word, 1, 1, 0);
    call(EXIT, 0, 0, 0, 0);
}
