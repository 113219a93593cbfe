/* RISC-V semihosting, as a call that the core drives step by step:
 *
 *     semihost_step step = semihost_begin(port->call, a0, a1, now);
 *     until step.kind is SEMIHOST_RETURN or SEMIHOST_EXIT:
 *         do what it asks, taking any time;
 *         step = semihost_resume(port->call, loaded, now);
 *
 * Guest memory is reached only by the core's own loads and stores, so a call sees what the core sees.
 * Files live in one process for the whole platform, which orders the calls of all harts by time. */
#ifndef WEFT_PROGRAM_SEMIHOSTING_SEMIHOST_H
#define WEFT_PROGRAM_SEMIHOSTING_SEMIHOST_H

#include "components/program/program.h"

/* A call is a 4-byte `ebreak` between these two instructions. */
#define SEMIHOST_BEFORE UINT32_C(0x01f01013) /* slli x0, x0, 31 */
#define SEMIHOST_AFTER UINT32_C(0x40705013)  /* srai x0, x0, 7 */

typedef struct semihost_call semihost_call;

typedef enum semihost_kind {
    SEMIHOST_LOAD,   /* load from `address`, and resume with the value */
    SEMIHOST_STORE,  /* store `value` at `address`, and resume */
    SEMIHOST_WAIT,   /* a request has left: end the stretch, and resume after the port's `answered` */
    SEMIHOST_RETURN, /* put `value` in a0, and go on after the `ebreak` */
    SEMIHOST_EXIT,   /* the run has been stopped: the hart does nothing more */
} semihost_kind;

typedef struct semihost_step {
    semihost_kind kind;
    uint32_t size; /* of an access: 1 or 4 bytes, aligned */
    uint64_t address, value;
} semihost_step;

/* `now` is the core's own time. A call whose access faults is abandoned: the core traps as for any load
 * or store, and does not resume. */
semihost_step semihost_begin(semihost_call *call, uint64_t operation, uint64_t argument, weft_time now);
semihost_step semihost_resume(semihost_call *call, uint64_t loaded, weft_time now);

#endif
