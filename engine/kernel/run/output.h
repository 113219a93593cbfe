/* Ordered output: records from all workers, released by time and process once the horizon has passed. */
#ifndef WEFT_KERNEL_RUN_OUTPUT_H
#define WEFT_KERNEL_RUN_OUTPUT_H

#include "engine/kernel/containers/stream.h"
#include "engine/kernel/graph/graph.h"

typedef struct output_key {
    weft_time time;
    uint64_t process;
    size_t offset;
} output_key;

/* A record's first word is its stream, and the data follow. */
typedef struct output {
    kernel *kernel;
    pthread_mutex_t lock;
    stream waiting, spare;
    weft_time earliest; /* of those waiting, or earlier */
    output_key *keys;
    size_t key_capacity;
} output;

void output_init(output *self, kernel *owner);
void output_free(output *self);
/* Takes a worker's records. Safe on any thread. */
void output_collect(output *self, stream *records);
/* Writes those before `bound`. One thread at a time, while none collects. */
void output_release(output *self, weft_time bound);
/* The same for what all ranks still hold; they call it together. */
void output_release_all(output *self, weft_time bound);

#endif
