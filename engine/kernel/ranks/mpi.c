/* The one file that calls MPI. Sizes travel as counts of 8-byte words. */
#include "engine/kernel/ranks/ranks.h"

#include <limits.h>
#include <mpi.h>
#include <sched.h>

typedef struct transport {
    MPI_Request request;
    stream flying;
} transport;

/* The other ranks are waiting for this one, so it cannot just return an error. */
static void *need(void *memory)
{
    if (!memory)
        MPI_Abort(MPI_COMM_WORLD, 2);
    return memory;
}

static int words_in(size_t bytes)
{
    if (bytes / sizeof(uint64_t) > INT_MAX)
        MPI_Abort(MPI_COMM_WORLD, 2);
    return (int)(bytes / sizeof(uint64_t));
}

static void measure(MPI_Comm communicator, uint32_t *index, uint32_t *count)
{
    int value;
    MPI_Comm_rank(communicator, &value);
    *index = (uint32_t)value;
    MPI_Comm_size(communicator, &value);
    *count = (uint32_t)value;
}

static void find_sharers(ranks *self)
{
    cpu_set_t allowed;
    uint64_t hash = 0;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        for (size_t cpu = 0; cpu < CPU_SETSIZE; cpu++)
            hash = weft_hash(hash, cpu * 2 + (CPU_ISSET(cpu, &allowed) != 0));
    MPI_Comm machine, sharers;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_split(machine, (int)(hash % INT_MAX), 0, &sharers);
    measure(sharers, &self->share_index, &self->share_count);
    MPI_Comm_free(&sharers);
    MPI_Comm_free(&machine);
}

const char *ranks_join(ranks *self)
{
    *self = RANKS_ALONE;
    if (!ranks_were_launched())
        return NULL;
    int provided;
    if (MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided) != MPI_SUCCESS ||
        provided < MPI_THREAD_SERIALIZED)
        return "this MPI cannot be called from a thread; use one that offers MPI_THREAD_SERIALIZED";
    measure(MPI_COMM_WORLD, &self->index, &self->count);
    find_sharers(self);
    self->transport = need(calloc(self->count, sizeof *self->transport));
    for (uint32_t i = 0; i < self->count; i++)
        self->transport[i].request = MPI_REQUEST_NULL;
    return NULL;
}

void ranks_leave(ranks *self)
{
    if (!self->transport)
        return;
    MPI_Barrier(MPI_COMM_WORLD);
    MPI_Finalize();
    for (uint32_t i = 0; i < self->count; i++)
        free(self->transport[i].flying.bytes);
    free(self->transport);
}

void ranks_reduce(const ranks *self, uint64_t *values, size_t count, reduction how)
{
    if (self->count > 1)
        MPI_Allreduce(MPI_IN_PLACE, values, words_in(count * sizeof *values), MPI_UINT64_T,
                      how == RANKS_SUM     ? MPI_SUM
                      : how == RANKS_LEAST ? MPI_MIN
                                           : MPI_MAX,
                      MPI_COMM_WORLD);
}

void ranks_gather(const ranks *self, stream *data)
{
    if (self->count == 1)
        return;
    int *counts = need(calloc(2 * (size_t)self->count, sizeof *counts)), *starts = counts + self->count;
    const int own = words_in(stream_size(data));
    MPI_Allgather(&own, 1, MPI_INT, counts, 1, MPI_INT, MPI_COMM_WORLD);
    size_t total = 0;
    for (uint32_t i = 0; i < self->count; i++) {
        starts[i] = words_in(total);
        total += (size_t)counts[i] * sizeof(uint64_t);
    }
    stream all = {0};
    if (total)
        MPI_Allgatherv(own ? data->bytes + data->start : NULL, own, MPI_UINT64_T, need(stream_extend(&all, total)),
                       counts, starts, MPI_UINT64_T, MPI_COMM_WORLD);
    free(counts);
    free(data->bytes);
    *data = all;
}

bool ranks_can_send(const ranks *self, uint32_t peer)
{
    int done = self->transport[peer].request == MPI_REQUEST_NULL;
    if (!done)
        MPI_Test(&self->transport[peer].request, &done, MPI_STATUS_IGNORE);
    return done;
}

void ranks_send(const ranks *self, uint32_t peer, stream *message)
{
    transport *way = &self->transport[peer];
    const stream spare = {.bytes = way->flying.bytes, .capacity = way->flying.capacity};
    way->flying = *message;
    *message = spare;
    MPI_Isend(way->flying.bytes + way->flying.start, words_in(stream_size(&way->flying)), MPI_UINT64_T, (int)peer, 0,
              MPI_COMM_WORLD, &way->request);
} // NOLINT(clang-analyzer-optin.mpi.MPI-Checker): ranks_can_send() completes the request

bool ranks_receive(const ranks *self, stream *into, uint32_t *peer)
{
    (void)self;
    int found, words;
    MPI_Message message;
    MPI_Status status;
    MPI_Improbe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &found, &message, &status);
    if (!found)
        return false;
    MPI_Get_count(&status, MPI_UINT64_T, &words);
    MPI_Mrecv(need(stream_extend(into, (size_t)words * sizeof(uint64_t))), words, MPI_UINT64_T, &message,
              MPI_STATUS_IGNORE);
    *peer = (uint32_t)status.MPI_SOURCE;
    return true;
}
