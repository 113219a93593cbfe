/* Reset, interrupts, switching between threads, and host calls. */
#include "layout.h"

#if __riscv_xlen == 64
#define SAVE sd
#define LOAD ld
#else
#define SAVE sw
#define LOAD lw
#endif

#if __riscv_flen == 64
#define SAVE_FLOAT fsd
#define LOAD_FLOAT fld
#else
#define SAVE_FLOAT fsw
#define LOAD_FLOAT flw
#endif

/* Applies a load or a store to registers and successive 8-byte slots of the stack. */
.macro each operation, first, registers:vararg
    .set .Lslot, \first
    .irp register, \registers
    \operation \register, .Lslot * 8(sp)
    .set .Lslot, .Lslot + 1
    .endr
.endm

.macro hart_stack
    csrr t0, mhartid
    addi t0, t0, 1
    slli t1, t0, 4
    add t0, t0, t1
    slli t0, t0, 6
    .if HART_BYTES != 17 * 64
    .error "the shifts above multiply by HART_BYTES"
    .endif
    lla sp, weft_harts
    add sp, sp, t0
.endm

    .section .text.start, "ax"
    .globl _start
_start:
    .option push
    .option norelax
    lla gp, __global_pointer$
    .option pop
#ifdef __riscv_flen
    li t0, 1 << 13
    csrs mstatus, t0
#endif
    lla t0, weft_trap
    csrw mtvec, t0
    csrwi mie, MIE_SOFTWARE
    hart_stack
    csrr t0, mhartid
    bnez t0, weft_unused_hart
    mv a0, a1
    tail weft_boot

/* Touches no memory until it is given a thread. */
weft_unused_hart:
    wfi
    csrr t0, mip
    andi t0, t0, MIE_SOFTWARE
    beqz t0, weft_unused_hart
    tail weft_serve_threads

    .text
    .globl weft_on_hart_stack
weft_on_hart_stack:
    hart_stack
    jr a1

#define TEMPORARIES ra, t0, t1, t2, t3, t4, t5, t6, a0, a1, a2, a3, a4, a5, a6, a7
#define FLOAT_TEMPORARIES ft0, ft1, ft2, ft3, ft4, ft5, ft6, ft7, ft8, ft9, ft10, ft11, \
    fa0, fa1, fa2, fa3, fa4, fa5, fa6, fa7
#define TRAP_BYTES (38 * 8)

    .balign 4
weft_trap:
    csrw mscratch, t0
    csrr t0, mcause
    bltz t0, 1f
    /* An exception happens again with no handler, so that the simulator says where and why. */
    csrw mtvec, zero
    csrwi mie, 0
    csrr t0, mscratch
    mret
1:  csrr t0, mscratch
    addi sp, sp, -TRAP_BYTES
    each SAVE, 2, TEMPORARIES
#ifdef __riscv_flen
    each SAVE_FLOAT, 18, FLOAT_TEMPORARIES
#endif
    csrr t0, mepc
    csrr t1, mstatus
    each SAVE, 0, t0, t1
    call weft_preempt
    each LOAD, 0, t0, t1
    csrw mepc, t0
    csrw mstatus, t1
    /* Another thread's reservation must not let this one's store-conditional succeed. */
    sc.w zero, zero, (sp)
#ifdef __riscv_flen
    each LOAD_FLOAT, 18, FLOAT_TEMPORARIES
#endif
    each LOAD, 2, TEMPORARIES
    addi sp, sp, TRAP_BYTES
    mret

#define KEPT ra, s0, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, s11, tp
#define FLOAT_KEPT fs0, fs1, fs2, fs3, fs4, fs5, fs6, fs7, fs8, fs9, fs10, fs11

    .globl weft_switch
weft_switch:
    addi sp, sp, -SWITCH_BYTES
    each SAVE, 0, KEPT
#ifdef __riscv_flen
    each SAVE_FLOAT, 15, FLOAT_KEPT
    frcsr t0
    each SAVE, 14, t0
#endif
    SAVE sp, (a0)
    mv sp, a1
#ifdef __riscv_flen
    each LOAD, 14, t0
    fscsr t0
    each LOAD_FLOAT, 15, FLOAT_KEPT
#endif
    each LOAD, 0, KEPT
    addi sp, sp, SWITCH_BYTES
    ret

    .globl weft_host_call
    .balign 16
weft_host_call:
    .option push
    .option norvc
    slli zero, zero, 31
    ebreak
    srai zero, zero, 7
    .option pop
    ret
