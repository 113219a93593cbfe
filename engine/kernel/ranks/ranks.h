/* The MPI ranks that share a run. Without MPI, or outside a launcher, there is one. One thread at a time
 * may call these; an MPI error ends the whole job with MPI's own message. */
#ifndef WEFT_KERNEL_RANKS_RANKS_H
#define WEFT_KERNEL_RANKS_RANKS_H

#include "engine/kernel/containers/stream.h"

typedef struct ranks {
    uint32_t index, count;
    uint32_t share_index, share_count; /* among those that are allowed the same CPUs */
    struct transport *transport;
} ranks;

#define RANKS_ALONE ((ranks){.count = 1, .share_count = 1})

typedef enum reduction { RANKS_SUM, RANKS_LEAST, RANKS_MOST } reduction;

/* Whether mpirun or srun started this process as one of several. */
static inline bool ranks_were_launched(void)
{
    const char *count = getenv("OMPI_COMM_WORLD_SIZE");
    count = count ? count : getenv("PMI_SIZE");
    count = count || !getenv("PMIX_RANK") ? count : getenv("SLURM_STEP_NUM_TASKS");
    return count && strtol(count, NULL, 10) > 1;
}

/* Once in a process. Returns what went wrong, or NULL. */
const char *ranks_join(ranks *self);
/* Waits for all. */
void ranks_leave(ranks *self);

/* All ranks make these calls together. Each value is replaced by the reduction over the ranks. */
void ranks_reduce(const ranks *self, uint64_t *values, size_t count, reduction how);
/* Replaces `data` by all the ranks' data, in their order. */
void ranks_gather(const ranks *self, stream *data);

static inline uint64_t ranks_agree(const ranks *self, uint64_t value, reduction how)
{
    ranks_reduce(self, &value, 1, how);
    return value;
}

/* Messages arrive in the order in which they were sent. None of these waits. */
bool ranks_can_send(const ranks *self, uint32_t peer);
/* Takes the message, and leaves it empty. */
void ranks_send(const ranks *self, uint32_t peer, stream *message);
/* Adds the next message from anyone to `into`, if there is one. */
bool ranks_receive(const ranks *self, stream *into, uint32_t *peer);

#endif
