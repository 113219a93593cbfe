/* Every hart starts here, and calls run(hart) on a stack of 512 bytes. */
    .section .text.start, "ax"
    .globl _start
_start:
    csrr a0, mhartid
    addi t0, a0, 1
    slli t0, t0, 9
    la sp, stacks
    add sp, sp, t0
    call run
    csrw mie, zero
1:  wfi
    j 1b

/* The loader writes the number of harts, and the end of memory. */
    .section .weft_machine, "aw"
    .balign 8
    .globl __weft_machine
__weft_machine:
    .quad 1, 0
