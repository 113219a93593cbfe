/* A loop whose branch and jump targets are 4-byte instructions on a word boundary. */
#include "kernel.h"
void prepare(void)
{
}
u32 run(void)
{
    u32 sum = 0, n = 2000;
    __asm__(".balign 4\n"
            ".option push\n.option norvc\n"
            "1: add %0, %0, %1\n j 2f\n nop\n"
            "2: addi %1, %1, -1\n bnez %1, 1b\n"
            ".option pop"
            : "+r"(sum), "+r"(n));
    return sum;
}
