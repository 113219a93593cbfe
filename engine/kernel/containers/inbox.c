#include "engine/kernel/containers/inbox.h"

bool inbox_make_room(inbox *self)
{
    const size_t count = self->storage ? (size_t)(self->end - self->first) : 0;
    size_t capacity = self->storage ? (size_t)(self->storage_end - self->storage) : 0;
    if (self->storage && self->first != self->storage)
        memmove(self->storage, self->first, count * sizeof *self->first);
    const bool roomy = reserve(&self->storage, &capacity, count + count / 2 + 4, sizeof *self->storage);
    if (self->storage) {
        self->first = self->storage;
        self->end = self->storage + count;
        self->storage_end = self->storage + capacity;
    }
    return roomy;
}

static void sift_up(arrival *heap, size_t hole, arrival moved)
{
    for (; hole && arrives_before(moved, heap[(hole - 1) / 2]); hole = (hole - 1) / 2)
        heap[hole] = heap[(hole - 1) / 2];
    heap[hole] = moved;
}

void inbox_heap_push(inbox *self, arrival added)
{
    sift_up(self->first, (size_t)(self->end++ - self->first), added);
}

/* The hole sinks to a leaf before the last entry rises from it. That spares the way down a branch that
 * cannot be predicted, and the last entry seldom has far to rise. */
void inbox_heap_pop(inbox *self)
{
    arrival *heap = self->first;
    const size_t count = (size_t)(--self->end - heap);
    size_t hole = 0;
    for (size_t child = 1; child < count; child = 2 * hole + 1) {
        child += arrives_before(heap[child + 1], heap[child]);
        if (child == count)
            break;
        heap[hole] = heap[child];
        hole = child;
    }
    sift_up(heap, hole, heap[count]);
    self->is_heap = count > 1;
}
