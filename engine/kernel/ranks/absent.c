/* In a build without MPI there is one rank: it has nothing to gather, and nobody to talk to. */
#include "engine/kernel/ranks/ranks.h"

const char *ranks_join(ranks *self)
{
    *self = RANKS_ALONE;
    return ranks_were_launched()
               ? "this Weft was built without MPI; install libopenmpi-dev and build it again, or run it without mpirun"
               : NULL;
}

void ranks_leave(ranks *self)
{
    (void)self;
}

void ranks_reduce(const ranks *self, uint64_t *values, size_t count, reduction how)
{
    (void)self, (void)values, (void)count, (void)how;
}

void ranks_gather(const ranks *self, stream *data)
{
    (void)self, (void)data;
}

bool ranks_can_send(const ranks *self, uint32_t peer)
{
    (void)self, (void)peer;
    return false;
}

void ranks_send(const ranks *self, uint32_t peer, stream *message)
{
    (void)self, (void)peer, (void)message;
}

bool ranks_receive(const ranks *self, stream *into, uint32_t *peer)
{
    (void)self, (void)into, (void)peer;
    return false;
}
