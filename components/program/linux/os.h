/* The kernel of one Linux program: a process of the simulation that holds all that its threads share.
 *
 * A system call is a plain function, which is run again from its start whenever it has had to wait: for the thread's
 * memory, which only the thread's core can read, or for an event. So it reads all that it needs before it changes
 * anything, and the whole state of a call under way is the data in an os_call. */
#ifndef WEFT_PROGRAM_LINUX_OS_H
#define WEFT_PROGRAM_LINUX_OS_H

#include "components/program/linux/agent.h"
#include "components/program/linux/executable.h"
#include "components/program/linux/files/files.h"
#include "components/program/linux/memory/memory.h"
#include "components/program/linux/threads/threads.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* The host's numbers for errors, signals and most flags are used as the guest's. */
_Static_assert(ENOSYS == 38 && ETIMEDOUT == 110, "the host numbers its errors as Linux does on RISC-V");

enum { OS_RA = 1, OS_SP = 2, OS_TP = 4, OS_A0 = 10, OS_A7 = 17 };
enum { OS_PROCESS_ID = 100, OS_USER_ID = 1000, OS_CALL_LIMIT = 470, OS_LAST_ERROR = 4095 };
#define OS_SECOND UINT64_C(1000000000000)
/* The date at which every run starts: 1 January 2020. */
#define OS_EPOCH UINT64_C(1577836800)

/* What a call may return beside a result and the negative of an errno. */
enum {
    OS_AGAIN = -5000, /* run it again once what it has asked for is there */
    OS_BLOCKED,       /* the thread has left its core; run it again when it is back */
    OS_INTERRUPTED,   /* by a signal: it fails with EINTR or starts anew, as the handler wishes */
    OS_NO_RESULT,     /* the registers stay as it has left them */
    OS_GONE,          /* the thread ends */
};

#define OS_TRY(expression)                                                                                             \
    do {                                                                                                               \
        const int64_t outcome_ = (expression);                                                                         \
        if (outcome_ < 0)                                                                                              \
            return outcome_;                                                                                           \
    } while (0)

#define OS_CALL(name)                                                                                                  \
    static int64_t name(__attribute__((unused)) os *self, __attribute__((unused)) os_thread *caller,                   \
                        __attribute__((unused)) const uint64_t *arg)

/* `arguments` has a letter for each: a `d`ecimal int, a `l`ong, he`x` or a `s`tring. An `=` at its end stands for a
 * result that is an address. */
typedef struct os_service {
    uint32_t number;
    const char *arguments;
    int64_t (*perform)(os *self, os_thread *caller, const uint64_t *arg);
} os_service;

/* Each ends with an empty entry. */
extern const os_service memory_services[], thread_services[], futex_services[], signal_services[], stream_services[],
    descriptor_services[], path_services[], time_services[], system_services[];
extern const char *const os_call_names[OS_CALL_LIMIT];

struct os_core {
    os_agent *agent; /* the core's process owns it */
    os *kernel;
    const weft_link *link;
    uint32_t number, node;
    uint32_t residents; /* threads that last ran here */
    os_thread *thread;
    weft_time since;
    uint64_t filling[OS_FILL_LIMIT]; /* frames, or 0 */
    bool in_kernel, due, preempted;
    STAILQ_ENTRY(os_core) next_due;
};

struct os {
    os_setup setup;
    weft_process *process;
    weft_time now, latency, call_time;
    bool loading; /* memory is written directly */
    bool ended, restored;
    weft_random random;
    const weft_probe *trace;
    const os_service *services[OS_CALL_LIMIT];
    os_core **cores;
    uint32_t core_count;
    size_t core_capacity;
    STAILQ_HEAD(, os_core) due;

    os_executable executable;
    os_frames frames;
    os_space space;
    os_threads threads;
    os_signals signals;
    os_files files;
};

/* Makes room for element `index` of a growing array. False when out of memory. */
bool os_reserve(void *array, size_t *capacity, size_t index, size_t size);

/* traps.c: the conversation with the agents. */
extern const weft_behaviour traps_behaviour;
void traps_receive(void *context, const weft_packet *packet);
void *traps_send(os *self, const os_core *core, os_message header);
/* The core's thread goes on before the present event ends. */
void traps_attend(os *self, os_core *core);
/* What the stalled threads wait for may have happened. */
void traps_unstall(os *self);
/* End the program, from the thread's core. */
void traps_exit(os *self, const os_thread *thread, int32_t code);
void traps_crash(os *self, const os_thread *thread, const char *format, ...) WEFT_PRINTF(3);

/* calls.c */
void calls_index(os *self);
/* Runs the thread's system call, and completes it if it can. */
void calls_perform(os *self, os_thread *thread);
/* Returns -ENOSYS, and warns once. */
int64_t calls_lack(os *self, const char *what);

/* time_calls.c. Reads a timespec, and gives the time at which it runs out; WEFT_NEVER for a null pointer. */
enum { OS_RELATIVE = -1 }; /* or else the number of a clock */
int64_t time_deadline(os *self, os_thread *caller, uint64_t address, int clock, weft_time *deadline);

/* holdings.c: the files, the areas and the pages. */
void holdings_visit(os *self, weft_state *state);

/* start.c: maps the executable, and makes the first thread. */
bool start_program(os *self);

#endif
