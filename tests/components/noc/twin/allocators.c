/* The twin's allocators, as the textbooks have them. */
#include "parts.h"

#include <string.h>
#include <weft/weft.h>

int draw(const allocator *self, int step, uint32_t which, int count)
{
    const uint64_t arbiter = weft_hash((uint64_t)self->key << 32 | which, 0);
    return (int)((weft_hash(arbiter, (uint64_t)step) >> 32) * (uint64_t)count >> 32);
}

/* How many places the arbiter at one end of a request looks at before the other end's. */
static int wait_of(const allocator *self, int step, int end, const request *asking)
{
    const int arbiter = asking->ends[end], place = asking->ends[!end], size = self->sizes[!end];
    if (self->is.matrix) {
        const uint8_t *places = &self->queues[end][arbiter * size];
        return (int)((const uint8_t *)memchr(places, place, (size_t)size) - places);
    }
    const int first =
        self->is.kind == TWIN_PIM ? draw(self, step, (uint32_t)(2 * arbiter + end), size) : self->turns[end][arbiter];
    return (place - first + size) % size;
}

static void pass_turn(allocator *self, int end, const request *granted)
{
    const int arbiter = granted->ends[end], place = granted->ends[!end], size = self->sizes[!end];
    self->turns[end][arbiter] = (uint8_t)((place + 1) % size);
    if (!self->is.matrix)
        return;
    uint8_t *places = &self->queues[end][arbiter * size];
    for (int i = wait_of(self, 0, end, granted); i + 1 < size; i++)
        places[i] = places[i + 1];
    places[size - 1] = (uint8_t)place;
}

static void offer(const allocator *self, int step, int end, request *asking, request **choices)
{
    request **rival = &choices[asking->ends[end]];
    const bool ranked = *rival && self->is.kind <= TWIN_OUTPUT_FIRST && asking->ranks[end] != (*rival)->ranks[end];
    if (!*rival || (ranked ? asking->ranks[end] > (*rival)->ranks[end]
                           : wait_of(self, step, end, asking) < wait_of(self, step, end, *rival)))
        *rival = asking;
}

static void allocate_separably(allocator *self, int step, request *requests, int count)
{
    const int first = self->is.kind == TWIN_INPUT_FIRST ? INPUT : OUTPUT;
    bool matched[2][PLACES] = {0};
    for (int round = 0; round < self->is.iterations; round++) {
        request *choices[PLACES] = {0}, *grants[PLACES] = {0};
        for (request *asking = requests; asking < requests + count; asking++)
            if (!matched[INPUT][asking->ends[INPUT]] && !matched[OUTPUT][asking->ends[OUTPUT]])
                offer(self, step, first, asking, choices);
        for (int arbiter = 0; arbiter < self->sizes[first]; arbiter++)
            if (choices[arbiter])
                offer(self, step, !first, choices[arbiter], grants);
        for (int arbiter = 0; arbiter < self->sizes[!first]; arbiter++)
            for (int end = INPUT; grants[arbiter] && end <= OUTPUT; end++) {
                grants[arbiter]->granted = matched[end][grants[arbiter]->ends[end]] = true;
                if (!round)
                    pass_turn(self, end, grants[arbiter]);
            }
    }
}

static int diagonal_of(const allocator *self, const request *asking, int square)
{
    return (asking->ends[INPUT] + asking->ends[OUTPUT] - self->diagonal + square) % square;
}

static bool comes_before(const allocator *self, const request *one, const request *other, int square)
{
    for (int end = OUTPUT; end >= INPUT; end--)
        if (one->ranks[end] != other->ranks[end])
            return one->ranks[end] > other->ranks[end];
    return diagonal_of(self, one, square) < diagonal_of(self, other, square);
}

static void allocate_by_diagonals(allocator *self, request *requests, int count)
{
    const int square = self->sizes[INPUT] > self->sizes[OUTPUT] ? self->sizes[INPUT] : self->sizes[OUTPUT];
    bool matched[2][PLACES] = {0};
    int skipped = NONE;
    for (;;) {
        request *best = NULL;
        for (request *asking = requests; asking < requests + count; asking++)
            if (!matched[INPUT][asking->ends[INPUT]] && !matched[OUTPUT][asking->ends[OUTPUT]] &&
                (!best || comes_before(self, asking, best, square)))
                best = asking;
        if (!best)
            break;
        best->granted = matched[INPUT][best->ends[INPUT]] = matched[OUTPUT][best->ends[OUTPUT]] = true;
        if (skipped == NONE)
            skipped = self->is.kind == TWIN_RR_WAVEFRONT ? diagonal_of(self, best, square) : 0;
    }
    self->diagonal = (self->diagonal + skipped + 1) % square;
}

void allocate(allocator *self, int step, request *requests, int count)
{
    if (count)
        self->is.kind >= TWIN_WAVEFRONT ? allocate_by_diagonals(self, requests, count)
                                        : allocate_separably(self, step, requests, count);
}
