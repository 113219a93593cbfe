/* A RISC-V hart with no timing and no memory: machine, supervisor and user mode, one instruction at a time.
 *
 *     if (riscv_pending(hart) & riscv_interrupt_mask(hart))
 *         effect = riscv_take_interrupt(hart);
 *     else
 *         effect = riscv_execute(hart, riscv_decode(the bits at hart->pc), &access);
 *
 * The caller keeps `cycle`, `now` and `lines` up to date before each step. */
#ifndef WEFT_RISCV_ISA_HART_H
#define WEFT_RISCV_ISA_HART_H

#include <weft/weft.h>

#include "components/riscv/isa/decode.h"

/* Values of mcause. An interrupt's also has the top bit, and its number is its bit in mip and mie. */
typedef enum riscv_cause {
    RISCV_FETCH_FAULT = 1,
    RISCV_ILLEGAL_INSTRUCTION = 2,
    RISCV_BREAKPOINT = 3,
    RISCV_LOAD_MISALIGNED = 4,
    RISCV_LOAD_FAULT = 5,
    RISCV_STORE_MISALIGNED = 6,
    RISCV_STORE_FAULT = 7,
    RISCV_USER_CALL = 8,
    RISCV_SUPERVISOR_CALL = 9,
    RISCV_MACHINE_CALL = 11,
    RISCV_FETCH_PAGE_FAULT = 12,
    RISCV_LOAD_PAGE_FAULT = 13,
    RISCV_STORE_PAGE_FAULT = 15,
} riscv_cause;
enum { RISCV_SOFTWARE_INTERRUPT = 3, RISCV_TIMER_INTERRUPT = 7, RISCV_EXTERNAL_INTERRUPT = 11 };
/* The supervisor's bits in mip and mie. */
enum { RISCV_SSIP = 1 << 1, RISCV_STIP = 1 << 5, RISCV_SEIP = 1 << 9 };

/* A core's interrupt inputs: machine mode's software, timer and external one, and the supervisor's external one. */
enum { RISCV_INPUTS = 4, RISCV_TIMER_INPUT = 1 };

static inline uint32_t riscv_input_number(uint32_t input)
{
    return input == RISCV_INPUTS - 1 ? RISCV_EXTERNAL_INTERRUPT - 2 : RISCV_SOFTWARE_INTERRUPT + 4 * input;
}

enum { RISCV_USER = 0, RISCV_SUPERVISOR = 1, RISCV_MACHINE = 3 };
typedef enum riscv_purpose { RISCV_TO_LOAD, RISCV_TO_STORE, RISCV_TO_FETCH, RISCV_PURPOSES } riscv_purpose;

/* Bits of mstatus. */
enum {
    RISCV_SIE = 1 << 1,
    RISCV_MIE = 1 << 3,
    RISCV_SPIE = 1 << 5,
    RISCV_MPIE = 1 << 7,
    RISCV_SPP = 1 << 8,
    RISCV_MPP = 3 << 11,
    RISCV_FS = 3 << 13,
    RISCV_MPRV = 1 << 17,
    RISCV_SUM = 1 << 18,
    RISCV_MXR = 1 << 19,
    RISCV_TVM = 1 << 20,
    RISCV_TW = 1 << 21,
    RISCV_TSR = 1 << 22,
};

enum { RISCV_PMP_ENTRIES = 16 };

/* The state that supervisor mode adds. */
typedef struct riscv_supervisor {
    uint64_t stvec, sepc, scause, stval, sscratch, satp, stimecmp, menvcfg;
    uint32_t medeleg, mideleg, scounteren, senvcfg;
    uint32_t raised; /* the bits of mip that software has set */
} riscv_supervisor;

typedef struct riscv_hart {
    uint64_t registers[RISCV_REGISTERS];
    uint64_t pc;
    uint64_t retired; /* instructions, whatever the guest writes to minstret */
    uint64_t cycle;
    weft_time now;
    uint64_t address_mask; /* of `xlen` ones */
    uint32_t lines;        /* the bits of mip that come from outside */
    uint32_t mie, mstatus, fflags, frm, xlen;
    uint8_t mode;
    /* By purpose: a page must give one of these rights. 0 while such addresses are physical. */
    uint8_t accepts[RISCV_PURPOSES];
    uint16_t asid;
    uint32_t mapping;    /* changes whenever a translation that has been used may have */
    bool guarded;        /* physical memory protection may refuse an access, so each one is checked */
    uint32_t protection; /* changes whenever what it would refuse may have */
    uint8_t reviewed_mode;
    bool has_handler, reserved, has_supervisor;
    struct riscv_mmu *mmu;
    weft_time timer_due; /* when `time` reaches stimecmp; WEFT_NEVER while that is switched off */
    riscv_supervisor supervisor;
    uint64_t reservation;
    uint64_t mtvec, mepc, mcause, mtval, mscratch, id;
    uint64_t counter_bias[2]; /* mcycle and minstret, less what they count unless they are inhibited */
    uint32_t mcounteren, mcountinhibit;
    weft_time timebase;
    const uint64_t *time_offset; /* what software has added to the timer that `time` shadows */
    uint8_t pmpcfg[RISCV_PMP_ENTRIES];
    uint64_t pmpaddr[RISCV_PMP_ENTRIES];
} riscv_hart;

/* Up to RISCV_WAITS, the instruction has retired and `pc` has moved on. */
typedef enum riscv_effect {
    RISCV_STEPPED,
    RISCV_JUMPED,
    RISCV_FENCED,      /* the caller orders memory before the next instruction */
    RISCV_FENCED_CODE, /* and lets fetches see the hart's stores */
    RISCV_WAITS,       /* the caller sleeps until an interrupt of `mie` is pending */
    RISCV_ACCESSES,    /* the caller performs the access, then calls riscv_complete() or riscv_refuse() */
    RISCV_MISSES,      /* in a TLB: the caller walks (paging.h), and the instruction starts afresh */
    RISCV_BREAKS,      /* an `ebreak`: the caller calls riscv_complete_call(), or traps with RISCV_BREAKPOINT */
    RISCV_CALLS,       /* an `ecall`, likewise */
    RISCV_TRAPPED,     /* `pc` is in the handler */
    RISCV_STUCK,       /* a trap that no handler can take: mepc, mcause and mtval tell of it */
} riscv_effect;

typedef struct riscv_access {
    uint64_t address; /* physical. An atomic's is aligned; any other may not be. */
    uint64_t bias;    /* added to that, gives the virtual one */
    uint64_t gap;     /* to add to the address in the next page */
    uint64_t value;   /* its low `size` bytes are the data to write */
    uint8_t size;
    uint8_t command;   /* weft_command */
    uint8_t operation; /* weft_operation */
} riscv_access;

/* `timebase` is the period of the `time` CSR. a0 starts as `id`. */
void riscv_reset(riscv_hart *hart, uint32_t xlen, uint64_t id, uint64_t entry, weft_time timebase);
riscv_effect riscv_execute(riscv_hart *hart, const riscv_instruction *instruction, riscv_access *access);
/* `result` holds the bytes read, zero-extended; for a store-conditional, 0 if it succeeded and otherwise 1. */
void riscv_complete(riscv_hart *hart, const riscv_instruction *instruction, uint64_t result);
/* Retires the instruction that made a host call. */
void riscv_complete_call(riscv_hart *hart, const riscv_instruction *instruction, uint64_t result);

/* These return RISCV_TRAPPED or RISCV_STUCK. */
riscv_effect riscv_trap(riscv_hart *hart, uint64_t cause, uint64_t value);
/* The first `done` bytes have been moved. */
riscv_effect riscv_refuse(riscv_hart *hart, const riscv_access *access, uint32_t done);
/* Only if riscv_interrupt_mask() and riscv_pending() meet. Stores the interrupt's number. */
riscv_effect riscv_take_interrupt(riscv_hart *hart, uint32_t *number);

/* Sets `timer_due`, after the counter behind `time` has been moved. */
void riscv_review_timer(riscv_hart *hart);

/* mip. */
static inline uint32_t riscv_pending(const riscv_hart *hart)
{
    return hart->lines | hart->supervisor.raised | (hart->now >= hart->timer_due ? RISCV_STIP : 0);
}

/* The interrupts that would be taken now. */
static inline uint32_t riscv_interrupt_mask(const riscv_hart *hart)
{
    const uint32_t delegated = hart->supervisor.mideleg;
    if (hart->mode == RISCV_MACHINE)
        return hart->mstatus & RISCV_MIE ? hart->mie & ~delegated : 0;
    return hart->mode == RISCV_USER || hart->mstatus & RISCV_SIE ? hart->mie : hart->mie & ~delegated;
}

/* The physical address of an access's byte. */
static inline uint64_t riscv_byte_address(const riscv_access *access, uint32_t byte, uint64_t address_mask)
{
    const uint64_t address = access->address + byte;
    return ((address ^ access->address) < WEFT_PAGE ? address : address + access->gap) & address_mask;
}

/* `value` as a register holds it. */
static inline uint64_t riscv_narrow(const riscv_hart *hart, uint64_t value)
{
    return hart->xlen == 32 ? riscv_word(value) : value;
}

/* As machine mode would, between two instructions. False if there is no such CSR, or it is read-only. */
bool riscv_read_csr(const riscv_hart *hart, uint32_t number, uint64_t *value);
bool riscv_write_csr(riscv_hart *hart, uint32_t number, uint64_t value);

#endif
