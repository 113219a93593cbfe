/* Timestamped records laid end to end: packets on their way between workers, and ordered output. */
#ifndef WEFT_KERNEL_CONTAINERS_STREAM_H
#define WEFT_KERNEL_CONTAINERS_STREAM_H

#include "engine/kernel/containers/support.h"

typedef struct record {
    weft_time time;
    uint64_t origin : 47; /* a packet's, or an output's process */
    uint64_t size : 17;
    uint64_t words[];
} record;

/* The bytes from `start` to `end` are still to be read. */
typedef struct stream {
    char *bytes;
    size_t start, end, capacity;
} stream;

static inline size_t record_bytes(size_t size)
{
    return sizeof(record) + whole_words(size);
}

static inline size_t stream_size(const stream *self)
{
    return self->end - self->start;
}

/* Returns `size` more bytes at the end, or NULL. */
static inline void *stream_extend(stream *self, size_t size)
{
    if (UNLIKELY(self->end + size > self->capacity)) {
        if (self->start > self->capacity / 2) {
            memmove(self->bytes, self->bytes + self->start, stream_size(self));
            self->end -= self->start;
            self->start = 0;
        }
        if (!reserve(&self->bytes, &self->capacity, self->end + size, 1))
            return NULL;
    }
    self->end += size;
    return self->bytes + self->end - size;
}

static inline void stream_consume(stream *self, size_t size)
{
    self->start += size;
    if (self->start == self->end)
        self->start = self->end = 0;
}

/* Moves all of `from` to the end of `self`. */
static inline bool stream_take(stream *self, stream *from)
{
    const size_t size = stream_size(from);
    if (size == 0)
        return true;
    void *room = stream_extend(self, size);
    if (!room)
        return false;
    memcpy(room, from->bytes + from->start, size);
    stream_consume(from, size);
    return true;
}

/* Returns the new record's words, or NULL. */
static inline uint64_t *stream_add(stream *self, weft_time time, uint64_t origin, size_t size)
{
    record *added = stream_extend(self, record_bytes(size));
    if (UNLIKELY(!added))
        return NULL;
    *added = (record){time, origin & 0x7fffffffffff, size & 0x1ffff};
    return added->words;
}

/* The next whole record, valid until the stream is extended, or NULL. */
static inline const record *stream_next(stream *self)
{
    if (stream_size(self) < sizeof(record))
        return NULL;
    const record *next = (const record *)(self->bytes + self->start);
    if (stream_size(self) < record_bytes(next->size))
        return NULL;
    stream_consume(self, record_bytes(next->size));
    return next;
}

#endif
