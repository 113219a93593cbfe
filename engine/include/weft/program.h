/* Between a program and the cores that run it: the executable's image, and the environments that serve its calls.
 *
 * A core drives a call step by step, and reaches memory for it by its own loads and stores, so a call sees what the
 * core sees:
 *
 *     weft_call_step step = weft_call_begin(guest, &call, now);
 *     while it is an access, a fence or a wait:
 *         do that, taking any time;
 *         step = weft_call_resume(guest, loaded, now); */
#ifndef WEFT_PROGRAM_H
#define WEFT_PROGRAM_H

#include <weft/component.h>

#define WEFT_NO_ADDRESS UINT64_MAX

/* The bytes that the file holds for one range of physical addresses. */
typedef struct weft_segment {
    uint64_t address, size;
    const uint8_t *bytes;
    bool executable, writable;
    uint64_t linked_at; /* where it runs, if start-up code copies or maps it; or else `address` */
} weft_segment;

typedef struct weft_symbol {
    uint64_t address, size; /* a label's size reaches to the next symbol */
    const char *name;
} weft_symbol;

/* Constant from the program's `init` on, so every process may read it. It grows only at its end. */
typedef struct weft_image {
    uint32_t xlen; /* 32 or 64 */
    uint64_t entry;
    uint64_t tohost; /* or WEFT_NO_ADDRESS; a store to its 8 bytes is a WEFT_CALL_BY_STORE */
    size_t segment_count;
    const weft_segment *segments;
    size_t symbol_count;
    const weft_symbol *symbols; /* functions and code labels, by rising address */
    size_t object_count;
    const weft_symbol *objects; /* variables, likewise */
    const char *architecture;   /* what it was built for, such as "rv32i2p1_m2p0"; NULL if it does not say */
    bool has_runtime;           /* it was linked by weft-cc, and needs the platform that the runtime expects */
    bool has_threads;           /* and is known to create some */
    /* Its addresses are virtual, and its environment is an operating system: it runs threads in user mode on a
     * weft_hart, and serves all their traps. */
    bool is_virtual;
    const uint64_t *auxiliary; /* of such a one, from `load` on: pairs of words, up to one that starts with 0 */
    uint64_t arguments[2];     /* once the run starts: a1 and a2 at reset, such as the address of a device tree */
    bool boots;                /* it is firmware or a kernel, and may run programs that it does not hold */
} weft_image;

/* The function or label that holds `address`, and the variable that does; or NULL. */
WEFT_API const weft_symbol *weft_image_symbol(const weft_image *image, uint64_t address);
WEFT_API const weft_symbol *weft_image_object(const weft_image *image, uint64_t address);
/* Writes "0x80000124 (main+0x10)", or the address alone. */
WEFT_API void weft_image_describe(const weft_image *image, uint64_t address, char *text, size_t size);

/* One core's end of the port. */
typedef struct weft_guest weft_guest;

WEFT_API extern const weft_protocol weft_program_protocol;
#define WEFT_GUEST(state, field, ...) WEFT_PORT(weft_program_protocol, "core", false, state, field, __VA_ARGS__)
#define WEFT_PROGRAM(state, field, ...) WEFT_PORT(weft_program_protocol, "program", true, state, field, __VA_ARGS__)

typedef enum weft_call_cause {
    WEFT_CALL_BY_BREAKPOINT, /* `ebreak` */
    WEFT_CALL_BY_TRAP,       /* `ecall` */
    WEFT_CALL_BY_STORE,      /* to the image's `tohost` */
    WEFT_CALL_BY_EXCEPTION,  /* any other trap of a thread; `value` is its mcause, and `address` its mtval */
    WEFT_CALL_BY_SUMMONS,    /* between two instructions of a thread, and at reset */
    WEFT_CALL_CAUSES,
} weft_call_cause;

typedef struct weft_call {
    weft_call_cause cause;
    bool user; /* the hart is in user mode, or its addresses are virtual */
    uint64_t pc;
    const uint64_t *registers; /* x0 to x31, sign-extended, then f0 to f31 */
    uint64_t address, value;   /* of the store */
    uint32_t size, fcsr;
} weft_call;

/* All that a thread has in a hart. */
typedef struct weft_registers {
    uint64_t x[32], f[32], pc, fcsr;
} weft_registers;

typedef enum weft_call_action {
    WEFT_CALL_LOAD,   /* load from `address`, and resume with the value */
    WEFT_CALL_STORE,  /* store `value` at `address`, and resume */
    WEFT_CALL_WAIT,   /* a request has left: resume after `answered` */
    WEFT_CALL_RETURN, /* go on after the instruction, with `value` in a0 unless it was a store */
    WEFT_CALL_EXIT,   /* the program has ended: the hart does nothing more */
    WEFT_CALL_PASS,   /* only from `begin`: the instruction does what it would with no environment */
    /* Only for a weft_hart. */
    WEFT_CALL_ATOMIC, /* apply `operation` and `value` at `address`, and resume with the old value */
    WEFT_CALL_FENCE,  /* resume when the hart's stores are done; if `value` is 1, when its fetches see them too */
    WEFT_CALL_SLEEP,  /* a wait, with no thread */
    WEFT_CALL_ENTER,  /* go on with `registers` */
    WEFT_CALL_CRASH,  /* an exit, of a thread that a debugger should show */
} weft_call_action;

typedef struct weft_call_step {
    weft_call_action action;
    uint32_t size;           /* of an access: up to 8 bytes, aligned */
    uint64_t address, value; /* the address is physical */
    uint32_t operation;      /* weft_operation */
    const weft_registers *registers;
} weft_call_step;

enum { WEFT_PAGE = 4096 };
enum { WEFT_PAGE_READ = 1, WEFT_PAGE_WRITE = 2, WEFT_PAGE_EXECUTE = 4 };

/* What a core that can run threads lets their environment do, in events of the core's process. An access that it has no
 * translation for is a page fault. */
typedef struct weft_hart {
    void *context;
    void (*summon)(void *context);
    /* Only during a call. `frame` is a physical address plus the rights. False when out of memory. */
    bool (*map)(void *context, uint64_t page, uint64_t frame);
    void (*forget)(void *context, uint64_t address, uint64_t size);
    void (*forget_code)(void *context); /* that it has fetched */
} weft_hart;

/* For debuggers, on a single worker: the frame of a virtual page, or WEFT_NO_ADDRESS. If the page is mapped and has no
 * frame yet, stores its bytes and returns WEFT_UNTOUCHED. */
typedef uint64_t weft_page_finder(void *context, uint64_t page, uint8_t *untouched);
#define WEFT_UNTOUCHED (UINT64_MAX - 1)

/* Cores. */

typedef void weft_call_answered(void *context, weft_time now);

/* In `init`; store it in the port's field. `answered` ends a WEFT_CALL_WAIT, as an event of `process`. With no process
 * it wants only the image, and is not counted as a hart. */
WEFT_API weft_guest *weft_guest_create(weft_instance *instance, weft_process *process, weft_call_answered *answered,
                                       void *context);
/* In `init`, for a core that can run a virtual image. */
WEFT_API void weft_guest_offer_hart(weft_guest *guest, const weft_hart *hart);
/* Calls the environment's weft_page_finder. */
WEFT_API uint64_t weft_guest_find_page(const weft_guest *guest, uint64_t page, uint8_t untouched[WEFT_PAGE]);
/* From `wire` on. NULL if the port is not connected. */
WEFT_API const weft_image *weft_guest_image(const weft_guest *guest);
/* From `wire` on: how many harts run the program. */
WEFT_API uint32_t weft_guest_harts(const weft_guest *guest);
/* `now` is the core's own time. A call whose access faults is abandoned: the core traps, and does not resume. */
WEFT_API weft_call_step weft_call_begin(weft_guest *guest, const weft_call *call, weft_time now);
WEFT_API weft_call_step weft_call_resume(weft_guest *guest, uint64_t loaded, weft_time now);

/* Programs. */

typedef struct weft_program weft_program;
/* Called for each core that is connected, to give it its environments. */
typedef bool weft_program_admit(void *context, weft_guest *guest);
typedef weft_call_step weft_environment_begin(void *context, const weft_call *call, weft_time now);
typedef weft_call_step weft_environment_resume(void *context, uint64_t loaded, weft_time now);

/* In `init`; store it in the port's field. */
WEFT_API weft_program *weft_program_create(weft_instance *instance, const weft_image *image, weft_program_admit *admit,
                                           void *context);
/* Makes these the environment for the core's calls of one cause. They run in the core's process. */
WEFT_API void weft_guest_serve(weft_guest *guest, weft_call_cause cause, weft_environment_begin *begin,
                               weft_environment_resume *resume, void *context);
WEFT_API void weft_guest_show_pages(weft_guest *guest, weft_page_finder *find, void *context);
WEFT_API weft_instance *weft_guest_instance(const weft_guest *guest);
WEFT_API weft_process *weft_guest_process(const weft_guest *guest);
/* NULL if the core has offered none. */
WEFT_API const weft_hart *weft_guest_hart(const weft_guest *guest);
/* In an event of the core's process: ends its WEFT_CALL_WAIT or WEFT_CALL_SLEEP. */
WEFT_API void weft_guest_answer(const weft_guest *guest, weft_time now);

#endif
