/* The target description that riscv-arch-test asks for. A test prints its signature on the UART of `virt`, a word a
 * line, and ends by the finisher, so it also runs on QEMU. Link it at 0x80000000, with the entry rvtest_entry_point. */
#ifndef WEFT_SUITES_MODEL_TEST_H
#define WEFT_SUITES_MODEL_TEST_H

/* clang-format off */
#define RVMODEL_HALT                                                     \
    la a0, begin_signature; la a1, end_signature; li a2, 0x10000000;     \
    91: bgeu a0, a1, 94f; lw a3, (a0); addi a0, a0, 4; li a4, 28;        \
    92: srl a5, a3, a4; andi a5, a5, 15; li t0, 10; blt a5, t0, 93f;     \
    addi a5, a5, 0x61 - 0x30 - 10;                                       \
    93: addi a5, a5, 0x30; sb a5, (a2); addi a4, a4, -4; bgez a4, 92b;   \
    sb t0, (a2); j 91b;                                                  \
    94: li a0, 0x100000; li a1, 0x5555; sw a1, (a0);                     \
    95: j 95b;
#define RVMODEL_DATA_BEGIN .align 4; .global begin_signature; begin_signature:
#define RVMODEL_DATA_END .align 4; .global end_signature; end_signature:
#define RVMODEL_SET_MSW_INT li t1, 1; li t2, 0x2000000; sw t1, (t2);
#define RVMODEL_CLEAR_MSW_INT li t2, 0x2000000; sw zero, (t2);
/* clang-format on */

#define RVMODEL_BOOT
#define RVMODEL_CLEAR_MTIMER_INT
#define RVMODEL_CLEAR_MEXT_INT
#define RVMODEL_IO_INIT
#define RVMODEL_IO_CHECK()
#define RVMODEL_IO_WRITE_STR(scratch, text)
#define RVMODEL_IO_ASSERT_GPR_EQ(scratch, reg, value)
#define RVMODEL_IO_ASSERT_SFPR_EQ(scratch, reg, value)
#define RVMODEL_IO_ASSERT_DFPR_EQ(scratch, reg, value)

#endif
