/* A stack of events in a temporary file. Functions that return false have complained. */
#ifndef WEFT_TOOLS_SPOOL_H
#define WEFT_TOOLS_SPOOL_H

#include <stdio.h>
#include <weft/base.h>

enum { SPOOL_BLOCK = 1024 };

typedef struct spool_event {
    weft_time time, start;
    uint64_t address, value;
    uint32_t size, channel : 31, starts : 1;
} spool_event;

/* Zeros make an empty one. The file is made when the first block is full. */
typedef struct spool {
    FILE *file;
    uint64_t count;
    size_t held; /* the top of the stack is in `block` */
    spool_event block[SPOOL_BLOCK];
} spool;

bool spool_push(spool *self, const spool_event *event);
/* `count` must not be 0. */
bool spool_pop(spool *self, spool_event *event);
void spool_close(spool *self);

#endif
