/* For mpsoc: each hart takes a random walk over everything that a core's memory side can do, under timer
 * interrupts. The last to finish ends the run. */
    .equ ROUNDS, 250
    .equ TIMER, 0x11000000
    .equ ROM, 0x80000000

    .text
    .globl run
run:
    la t0, handler
    csrw mtvec, t0
    slli s0, a0, 5
    li t0, TIMER
    add s0, s0, t0            /* its timer channel */
    addi t0, a0, 1500
    sw t0, 8(s0)
    li t0, 1 << 7
    csrw mie, t0
    csrsi mstatus, 1 << 3
    slli s1, a0, 12
    la t0, free_memory
    add s1, s1, t0            /* its own 4 KiB */
    addi s2, a0, 1            /* the random number */
    li s3, ROUNDS

next:
    li t0, 1664525
    mul s2, s2, t0
    addi s2, s2, 1013
    srli t1, s2, 12
    andi t1, t1, 0x3ff
    add t1, t1, s1            /* any address */
    andi t2, t1, -4           /* an aligned one */
    srli t0, s2, 28
    slli t0, t0, 2
    la t3, actions
    add t0, t0, t3
    lw t0, 0(t0)
    jalr t0
    addi s3, s3, -1
    bnez s3, next

    la t0, finished
    li t1, 1
    amoadd.w s2, t1, (t0)
    call hart_count
    addi s2, s2, 1
    bne s2, a0, 1f
    li a0, 1
    call end_run
1:  csrw mie, zero
    wfi

/* What is loaded steers the walk, so that wrong data shows as different transactions. */
load:
    lw t0, 0(t1)
    xor s2, s2, t0
    addi s2, s2, 1
    ret
store:
    sw s2, 0(t1)
    ret
burst:
    .irp offset, 0, 62, 128, 191, 256, 320, 384, 448, 512, 576
    sh s2, \offset(t1)
    .endr
    ret
atomic:
    amoadd.w t0, s2, (t2)
    add s2, s2, t0
    ret
reserve:
    lr.w t0, (t2)
    sc.w t0, s2, (t2)
    sc.w t3, s2, (t2)
    add s2, s2, t0
    add s2, s2, t3
    ret
order:
    fence
    ret
order_code:
    fence.i
    ret
divide:
    divu t0, s2, t1
    csrr t3, mcycle
    add s2, s2, t3
    ret
doze:
    wfi
    ret
    .option push
    .option norvc
refused:
    lw t0, 30(zero)
    li t0, ROM
    sw t0, 0(t0)
    ecall
    ret
    .option pop
nowhere:
    jr zero

    .balign 4
handler:
    csrr t4, mcause
    bgez t4, 1f
    sw zero, 12(s0)
    fence
    mret
1:  csrr t4, mepc
    bnez t4, 2f
    addi t4, ra, -4
2:  addi t4, t4, 4
    csrw mepc, t4
    mret

    .section .rodata
    .balign 4
actions:
    .word load, load, load, load, store, store, store, burst
    .word atomic, reserve, order, order_code, divide, doze, refused, nowhere

    .data
    .balign 4
finished:
    .word 0
