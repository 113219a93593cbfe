/* What GDB's requests mean, and when a hart must stop. It knows of no socket and no simulation. */
#ifndef WEFT_TOOLS_GDB_DEBUGGER_H
#define WEFT_TOOLS_GDB_DEBUGGER_H

#include "components/riscv/isa/hart.h"
#include "tools/gdb/packet.h"

/* GDB's own numbers for the signals. */
typedef enum debugger_signal {
    DEBUGGER_INTERRUPT = 2,
    DEBUGGER_ILLEGAL = 4,
    DEBUGGER_TRAP = 5,
    DEBUGGER_ABORT = 6,
    DEBUGGER_ACCESS_FAULT = 11,
} debugger_signal;

/* Simulated time passes for all harts alike, so one that GDB holds still runs: it only cannot stop. */
typedef enum debugger_order { DEBUGGER_HOLD, DEBUGGER_CONTINUE, DEBUGGER_STEP } debugger_order;

typedef struct debugger_hart {
    riscv_hart *state;
    const char *name;
    const uint64_t *auxiliary; /* as in weft_image, or NULL */
    void *context;
    /* As this hart sees memory, in no time. */
    bool (*access)(void *context, uint64_t address, void *bytes, size_t size, bool write);

    debugger_order order;
    uint64_t pc, retired; /* when it was last resumed */
} debugger_hart;

/* In the order of their numbers in a request. */
typedef enum debugger_kind {
    DEBUGGER_SOFTWARE,
    DEBUGGER_HARDWARE,
    DEBUGGER_WRITE,
    DEBUGGER_READ,
    DEBUGGER_ACCESS,
} debugger_kind;

/* A breakpoint or a watchpoint. */
typedef struct debugger_point {
    uint64_t address, size;
    debugger_kind kind;
} debugger_point;

typedef enum debugger_state { DEBUGGER_STOPPED, DEBUGGER_RUNNING, DEBUGGER_DETACHED, DEBUGGER_KILLED } debugger_state;

enum { DEBUGGER_POINT_LIMIT = 1024 };

/* Set `harts`, of which there is at least one, and leave the rest as zeros. Hart i is GDB's thread i + 1. */
typedef struct debugger {
    debugger_hart *harts;
    size_t hart_count;

    debugger_state state;
    bool unacknowledged;
    size_t stopped, selected, listed;
    size_t to_resume; /* by `c` and `s`: a thread, or 0 for all */
    debugger_signal signal;
    size_t point_count, watch_count;
    debugger_point points[DEBUGGER_POINT_LIMIT];
} debugger;

/* Returns whether `reply` is to be sent. After a request to resume, the reply is the next stop. */
bool debugger_handle(debugger *self, const packet *request, packet *reply);
/* Before each instruction of a running hart. If it must stop, returns true and the reply that says so. */
bool debugger_check(debugger *self, size_t hart, packet *reply);
void debugger_stop(debugger *self, size_t hart, debugger_signal signal, packet *reply);

#endif
