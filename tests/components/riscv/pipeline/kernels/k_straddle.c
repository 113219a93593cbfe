/* A loop whose branch and jump targets are 4-byte instructions 2 bytes past a word boundary (where C is enabled). */
#include "kernel.h"
void prepare(void)
{
}
u32 run(void)
{
    u32 sum = 0, n = 2000;
    __asm__(".balign 4\n"
#ifdef __riscv_compressed
            "c.nop\n"
#endif
            ".option push\n.option norvc\n"
            "1: add %0, %0, %1\n j 2f\n nop\n"
            "2: addi %1, %1, -1\n bnez %1, 1b\n"
            ".option pop"
            : "+r"(sum), "+r"(n));
    return sum;
}
