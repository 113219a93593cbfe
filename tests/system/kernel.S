/* A kernel in miniature, for OpenSBI. It moves to high addresses as Linux does, and starts the other harts. Under the
 * ticks of their timers, all add to counters in pages that none has touched, so that their walkers race to mark them.
 * The first then moves one page, has the others forget it, and prints its command line and the sum. */
#define HIGH 0xffffffff00000000
#define DATA 0x40000000
#define ROUNDS 300
#define SBI(extension, function) li a7, extension; li a6, function; ecall

    .globl _start
_start:
    j first
    .balign 8
    .dword 0x200000, end - _start, 0, 2, 0
    .ascii "RISCV\0\0\0RSC\5\0\0\0\0"

first:
    mv s11, a1
    la t0, root
    li t1, 0x200000cf
    sd t1, 16(t0)
    la t2, root + 510 * 8
    sd t1, (t2)
    .macro link from, to, bits
    la t0, \from; la t1, \to; srli t1, t1, 2; ori t1, t1, \bits; sd t1, (t0)
    .endm
    link root + 8, middle, 1
    link middle, leaves, 1
    .irp n, 0, 1, 2, 3, 4, 5, 6, 7
    link leaves + \n * 8, pages + \n * 4096, 7
    .endr
    li s0, 1
1:  mv a0, s0
    la a1, every
    SBI(0x48534d, 0)
    bnez a0, 2f
    addi s0, s0, 1
    j 1b
2:  li a0, 0

every:
    mv s1, a0
    la t0, root
    srli t0, t0, 12
    li t1, 8 << 60
    or t0, t0, t1
    csrw satp, t0
    la t0, 1f
    li t1, HIGH
    add t0, t0, t1
    jr t0
1:  la t0, tick
    csrw stvec, t0
    li t0, 1 << 5
    csrw sie, t0
    csrw 0x14d, zero
    csrsi sstatus, 2
    li s2, ROUNDS
    li s3, DATA
work:
    add t0, s2, s1
    andi t0, t0, 7
    slli t0, t0, 12
    add t0, t0, s3
    li t1, 1
    amoadd.d zero, t1, (t0)
    ld t1, 64(t0)
    addi s2, s2, -1
    bnez s2, work
    la s4, done
    li t1, 1
    amoadd.d zero, t1, (s4)
    beqz s1, collect
1:  ld t0, (s3) /* until the page has moved, to one whose counter is negative */
    bgez t0, 1b
    amoadd.d zero, t1, (s4)
    csrw sie, zero
2:  wfi
    j 2b

collect:
    ld t0, (s4)
    bne t0, s0, collect
    li s5, 0
    .irp n, 0, 1, 2, 3, 4, 5, 6, 7
    li t0, DATA + \n * 4096
    ld t0, (t0)
    add s5, s5, t0
    .endr
    la t0, leaves
    la t1, moved
    li t2, HIGH
    sub t1, t1, t2
    srli t1, t1, 2
    ori t1, t1, 7
    sd t1, (t0)
    li a1, -1
    mv a2, s3
    li a3, 4096
    SBI(0x52464e43, 1)
    slli t1, s0, 1
    addi t1, t1, -1
1:  ld t0, (s4)
    bne t0, t1, 1b

1:  lbu t0, (s11) /* the command line starts with the tree's only "<<" */
    lbu t1, 1(s11)
    addi s11, s11, 1
    li t2, '<'
    bne t0, t2, 1b
    bne t1, t2, 1b
2:  addi s11, s11, 1
    lbu a0, (s11)
    beqz a0, 3f
    SBI(1, 0)
    j 2b
3:  li s6, 10000
4:  divu a0, s5, s6
    remu s5, s5, s6
    addi a0, a0, '0'
    SBI(1, 0)
    li t0, 10
    divu s6, s6, t0
    bnez s6, 4b
    li a0, 0
    li a1, 0
    SBI(0x53525354, 0)

    .balign 4
tick:
    rdtime t6
    addi t6, t6, 23
    csrw 0x14d, t6
    sret

    .balign 4096
moved: .dword -1
done: .dword 0
    .balign 4096
root: .skip 4096
middle: .skip 4096
leaves: .skip 4096
pages: .skip 8 * 4096
end:
