/* The parallel kernel, as the model layer sees it: processes and links go in, an outcome comes out.
 * It implements weft/process.h, apart from weft_process_add(), and knows nothing of components. */
#ifndef WEFT_KERNEL_KERNEL_H
#define WEFT_KERNEL_KERNEL_H

#include <weft/process.h>
#include <weft/simulation.h>

typedef struct kernel kernel;
struct ranks;

enum { KERNEL_CONSOLE = 0 };

/* At a cut all earlier events have been handled and no other, and the run stands still. A run has the cuts up to its
 * stop or its last event, and before `until`. They need one rank. */
typedef struct kernel_cuts {
    weft_time (*next)(void *context);            /* on any worker; WEFT_NEVER for none */
    bool (*take)(void *context, weft_time time); /* false fails the run */
    weft_time notice; /* the least time from an event to a cut that it asks for; 0 if none does */
    bool in_order;    /* for now, one worker handles all events strictly by time, and any of them may ask for a cut */
    bool insists;     /* the next cut is taken even if nothing is left to happen */
} kernel_cuts;

typedef struct kernel_settings {
    weft_time period; /* of the main clock */
    weft_time lookahead;
    weft_run_options options;
    void *context;
    /* Ordered output, one call at a time: KERNEL_CONSOLE, or a stream given to kernel_emit(). `data` is
     * aligned to 8. False fails the run. */
    bool (*output)(void *context, uint32_t stream, const void *data, size_t size);
    void (*progress)(void *context, weft_time horizon);
    kernel_cuts cuts;
} kernel_settings;

typedef struct kernel_result {
    weft_outcome outcome;
    int32_t exit_code;
    weft_time end;
    uint64_t digest;
    /* The rest depends on the host. */
    uint32_t workers, ranks, processes;
    uint64_t packets, null_messages, rounds;
    uint64_t round_messages; /* between ranks */
    double wall_seconds;
} kernel_result;

typedef struct kernel_worker {
    uint64_t busy_ns, waiting_ns, sleeping_ns;
    uint64_t processes, packets;
    uint64_t sent_packets, null_messages; /* to other workers */
    uint64_t scans;                       /* looks at another worker's promises or ring */
} kernel_worker;

/* A link that sets a channel's lookahead, and how often a worker idled for want of its promise. */
typedef struct kernel_limit {
    uint32_t from, to;
    weft_time lookahead;
    uint64_t waits;
} kernel_limit;

enum { KERNEL_LIMITS = 8, KERNEL_PROJECTIONS = 8 };

typedef struct kernel_profile {
    kernel_worker *workers;
    size_t worker_count, limit_count;
    kernel_limit limits[KERNEL_LIMITS];
    uint64_t work_ns, critical_ns; /* host time in the models, and the longest chain of it */
    uint64_t handoff_ns;
    double speedups[KERNEL_PROJECTIONS]; /* projected, on 2, 4, 8, ... workers */
} kernel_profile;

/* A link, for `weft check`. */
typedef struct kernel_edge {
    const weft_process *from, *to;
    weft_time latency;
} kernel_edge;

kernel *kernel_create(void);
void kernel_destroy(kernel *self);
/* The first failure, fault or deadlock, or NULL. */
const char *kernel_error(const kernel *self);
/* Something about the host that did not stop the run, or NULL. */
const char *kernel_warning(const kernel *self);

/* `name` is copied. `owner` tells one instance's tiles from another's. */
weft_process *kernel_add_process(kernel *self, const char *name, const void *owner, const weft_behaviour *behaviour,
                                 void *state);
const char *kernel_process_name(const weft_process *process);
/* The process that stands for all that are joined with this one. */
const weft_process *kernel_process_leader(const weft_process *process);
size_t kernel_process_count(const kernel *self);
weft_process *kernel_process(const kernel *self, size_t index);
const void *kernel_process_owner(const weft_process *process);
size_t kernel_link_count(const kernel *self);
kernel_edge kernel_link(const kernel *self, size_t index);

/* Queues `size` bytes, up to WEFT_PACKET_LIMIT, for `output`. */
void kernel_emit(weft_process *process, uint32_t stream, weft_time time, const void *data, size_t size);
/* Starts the processes, runs them and calls their `finish`. Once for each kernel. */
kernel_result kernel_run(kernel *self, const kernel_settings *settings);
/* At a cut: ends the run as weft_stop() would. */
void kernel_stop_at_cut(kernel *self, weft_time time);
/* The same, with no tail. */
void kernel_end_at_cut(kernel *self, weft_time time);
/* At a cut, they may be changed. */
kernel_cuts *kernel_cuts_of(kernel *self);
/* At a cut: a process that a packet is on its way to, or that has a wake-up and is no timer; or NULL. Tiles
 * and their packets are left out, since those depend on the host. */
const weft_process *kernel_restless(const kernel *self);
void kernel_mark_timer(weft_process *process);
weft_time kernel_wake_of(const weft_process *process);
/* Before the run. */
void kernel_preset_wake(weft_process *process, weft_time time);
/* After the run: gives kernel_error() another run's fault or deadlock. */
void kernel_set_verdict(kernel *self, const char *text);
/* WEFT_NEVER unless a stop has been asked for. */
weft_time kernel_stop_time(kernel *self);
/* Calls every `finish`, after which the run cannot go on. It is for a forked copy at a cut. */
void kernel_finish(kernel *self, weft_time end);
/* NULL unless the run's options asked for it. */
const kernel_profile *kernel_run_profile(const kernel *self);
/* Spreads the run over these ranks, each of which builds the same graph. Output is on the first. */
void kernel_set_ranks(kernel *self, const struct ranks *all);
const struct ranks *kernel_ranks(const kernel *self);
/* Safe in a signal handler. */
void kernel_interrupt(kernel *self);
bool kernel_is_interrupted(const kernel *self);

#endif
