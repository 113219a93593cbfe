/* What `ram` and `dram` share: contents, atomics, interleaving and coherence. They differ in their timing. */
#ifndef WEFT_MEMORY_BANK_H
#define WEFT_MEMORY_BANK_H

#include "components/memory/directory/directory.h"
#include "components/memory/interleaving.h"
#include "components/memory/reservations.h"
#include "components/memory/storage.h"

/* The first member of a memory's state. */
typedef struct bank {
    interleaving interleaving;
    /* Other workers read the interleaving, so what changes starts on another cache line. */
    _Alignas(64) weft_cycles latency;
    weft_cycles acknowledge_latency;
    uint64_t line;
    bool coherent;
    weft_target *bus;
    weft_instance *instance;
    weft_time period;
    /* For a memory that overlaps its accesses: when one that may begin at `earliest` is over. One that is not coherent
     * may return WEFT_DEFERRED, and answer later from a `process` of its own. */
    weft_time (*schedule)(void *state, const weft_request *request, uint64_t offset, weft_time earliest);
    weft_process *process;
    storage bytes;
    reservations reserved;
    uint64_t reads, writes, atomics, failed_conditionals, bytes_read, bytes_written;
    directory directory;
} bank;

_Static_assert(offsetof(bank, interleaving) == 0, "the parameters take the offsets of the interleaving");

#define BANK_PARAMS(latency_help)                                                                                      \
    WEFT_PARAM(ADDRESS, interleaving, base, NULL, "address of the first byte"),                                        \
        WEFT_PARAM(BYTES, interleaving, size, NULL, "capacity, of all parts together", .least = 1),                    \
        WEFT_PARAM(CYCLES, bank, latency, "1", latency_help, .most = 1000000),                                         \
        WEFT_PARAM(FLAG, bank, coherent, "off", "keep a directory, and invalidate the copies in caches"),              \
        WEFT_PARAM(BYTES, bank, line, "64", "unit of coherence; a power of two", .least = 8,                           \
                   .most = WEFT_REQUEST_LIMIT),                                                                        \
        WEFT_PARAM(CYCLES, bank, acknowledge_latency, "2",                                                             \
                   "from an invalidation reaching a local cache to its answer", .most = 1000000),                      \
        WEFT_PARAM(COUNT, interleaving, parts, "1", "banks that the range is interleaved over", .least = 1,            \
                   .most = 65536),                                                                                     \
        WEFT_PARAM(COUNT, interleaving, part, "0", "which of them this is"),                                           \
        WEFT_PARAM(BYTES, interleaving, interleave, "64", "bytes that stay together in one part; a power of two",      \
                   .least = 8)

#define BANK_PORTS                                                                                                     \
    WEFT_TARGET(bank, bus, "the contents"),                                                                            \
        WEFT_GUEST(interleaving, replicate, "a program whose read-only segments every part holds", .optional = true)

#define DIRECTORY_STATISTIC(kind, field, text)                                                                         \
    {                                                                                                                  \
        .name = #field, .type = WEFT_STATISTIC_##kind, .offset = offsetof(bank, directory.field), .help = (text)       \
    }

#define BANK_STATISTICS                                                                                                \
    WEFT_STATISTIC(COUNTER, bank, reads, "reads served"), WEFT_STATISTIC(COUNTER, bank, writes, "writes served"),      \
        WEFT_STATISTIC(COUNTER, bank, atomics, "atomic operations performed"),                                         \
        WEFT_STATISTIC(COUNTER, bank, failed_conditionals, "store-conditionals that failed"),                          \
        WEFT_STATISTIC(COUNTER, bank, bytes_read, "bytes of the reads"),                                               \
        WEFT_STATISTIC(COUNTER, bank, bytes_written, "bytes of the writes"),                                           \
        DIRECTORY_STATISTIC(COUNTER, invalidations, "invalidations sent"),                                             \
        DIRECTORY_STATISTIC(COUNTER, invalidating_writes, "writes to a line that others shared"),                      \
        DIRECTORY_STATISTIC(MAXIMUM, most_invalidated, "most invalidations for one write"),                            \
        DIRECTORY_STATISTIC(COUNTER, queued_requests, "requests that waited for a line's invalidations"),              \
        DIRECTORY_STATISTIC(COUNTER, queued_ps, "picoseconds that they waited in all")

bool bank_init(void *state, weft_instance *instance);
bool bank_wire(void *state, weft_instance *instance);
void bank_destroy(void *state);
bool bank_direct(void *state, uint64_t address, void *bytes, size_t size, bool write);
/* contents.c */
void bank_visit(void *context, weft_state *state);

#endif
