/* The platform as the kernel keeps it: processes and links, whatever the number of workers. */
#ifndef WEFT_KERNEL_GRAPH_GRAPH_H
#define WEFT_KERNEL_GRAPH_GRAPH_H

#include "engine/kernel/kernel.h"
#include "engine/kernel/ranks/ranks.h"

#include <pthread.h>
#include <stdatomic.h>

typedef struct unit unit;
typedef struct outlet outlet;

typedef struct watch {
    weft_time due;
    weft_watcher *watcher;
    void *context;
    struct watch *next;
} watch;

struct weft_process {
    unit *unit; /* while it is placed on a worker */
    weft_time wake;
    const weft_behaviour *behaviour;
    void *state;
    uint32_t id, member; /* its numbers in the graph and in its unit */
    watch *watches;

    kernel *kernel;
    weft_process *leader; /* itself, or a step towards the process that it is joined to */
    const void *owner;
    uint64_t load; /* of a leader: its measured work, for placement */
    uint32_t x, y;
    bool located, sends, is_timer;
    char name[];
};

/* Nothing in a link changes while workers run, so both ends may keep it in their caches. */
struct weft_link {
    unit *source, *destination;
    union {
        outlet *outlet;  /* NULL inside a worker */
        uint32_t worker; /* in a clique: the member's */
    };
    weft_time latency;
    weft_receiver *receiver;
    void *context;
    uint32_t tag;
    uint32_t id : 30;
    uint32_t in_clique : 1;
    uint32_t counted : 1; /* in the digest and the end time */
    uint32_t from, to;
};

/* Each member has a link to itself, which carries all that the clique sends it. */
struct weft_clique {
    kernel *kernel;
    uint32_t first_link, count;
    weft_clique *next;
};

enum { LINKS_A_BLOCK = 256, MOST_LINKS = 1 << 26, LARGEST_CLIQUE = 1 << 21 };

typedef struct stop_request {
    weft_time time;
    uint32_t process;
    int32_t exit_code;
    bool faulted;
    char cause[1024];
} stop_request;

struct kernel {
    weft_process **processes;
    size_t process_count, process_capacity;
    weft_link **link_blocks;
    size_t link_count, link_block_capacity;
    weft_clique *cliques;
    kernel_settings settings;
    ranks ranks;
    kernel_profile profile;
    const weft_process *addressee; /* at a cut: of a packet that is on its way, if there is any */
    uint64_t clock_ns;             /* what a reading of the host's clock takes */

    _Alignas(APART) atomic_bool failed, interrupted;
    _Alignas(APART) pthread_mutex_t lock; /* for the rest */
    stop_request stop;
    char error[1024], warning[256];
    char *verdict; /* what faulted or deadlocked */
    size_t verdict_size, verdict_capacity;
};

static inline weft_link *link_at(const kernel *self, size_t id)
{
    return &self->link_blocks[id / LINKS_A_BLOCK][id % LINKS_A_BLOCK];
}

static inline uint64_t origin_of(const weft_link *link, uint32_t sender)
{
    return (uint64_t)link->id * LARGEST_CLIQUE + sender;
}

static inline weft_link *origin_link(const kernel *self, uint64_t origin)
{
    return link_at(self, origin / LARGEST_CLIQUE);
}

weft_process *process_leader(weft_process *process);

static inline uint32_t leader_of(const kernel *self, uint32_t process)
{
    return process_leader(self->processes[process])->id;
}

/* Ends the run without a result. The first message is kept. Returns false. */
bool kernel_fail(kernel *self, const char *format, ...) WEFT_PRINTF(2);
bool kernel_out_of_memory(kernel *self);
void kernel_warn(kernel *self, const char *format, ...) WEFT_PRINTF(2);
/* Keeps the earliest request. */
void kernel_stop(kernel *self, const stop_request *request);

#endif
