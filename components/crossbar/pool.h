/* Recycled storage for requests on their way, so that nothing is allocated once the queues have grown. */
#ifndef WEFT_CROSSBAR_POOL_H
#define WEFT_CROSSBAR_POOL_H

#include <string.h>
#include <weft/weft.h>

enum { POOL_SMALL_DATA = 64 };

typedef struct pool_entry {
    struct pool_entry *next;
} pool_entry;

/* Of records of one type, whose last member is a request. */
typedef struct request_pool {
    weft_instance *instance;
    pool_entry *spare[2]; /* with room for a little data, and for the most */
} request_pool;

/* A record of `size` bytes that ends with a copy of `request`, and `data` bytes of its data; the rest is not
 * cleared. NULL after a fault in `process`. */
static inline void *pool_take(request_pool *pool, weft_process *process, size_t size, const weft_request *request,
                              size_t data)
{
    const bool large = data > POOL_SMALL_DATA;
    void *record = pool->spare[large];
    if (record) {
        pool->spare[large] = pool->spare[large]->next;
    } else if (!(record = weft_alloc(pool->instance, 1, size + (large ? WEFT_REQUEST_LIMIT : POOL_SMALL_DATA)))) {
        weft_fault(process, weft_now(process), "the host has no memory left for the queues of %s",
                   weft_path(pool->instance));
        return NULL;
    }
    memcpy((char *)record + size - sizeof *request, request, sizeof *request + data);
    return record;
}

static inline void pool_give(request_pool *pool, void *record, size_t data)
{
    pool_entry **spare = &pool->spare[data > POOL_SMALL_DATA];
    memcpy(record, &(pool_entry){*spare}, sizeof(pool_entry));
    *spare = record;
}

#endif
