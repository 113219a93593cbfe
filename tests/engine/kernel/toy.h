/* A random platform that runs both on the kernel and on a plain sequential event list. Its times are
 * small, so ties abound, and every node's hash depends on the order of all that it saw. */
#ifndef WEFT_TESTS_TOY_H
#define WEFT_TESTS_TOY_H

#include "engine/kernel/kernel.h"

enum { TOY_NODES = 40, TOY_LINKS = 4 * TOY_NODES, TOY_CONSOLE = 1 << 16 };

typedef enum toy_kind { TOY_PLAIN, TOY_RUNNER, TOY_TILED } toy_kind;
typedef struct toy toy;

typedef struct toy_node {
    toy *toy;
    toy_kind kind;
    uint32_t id, host; /* joined nodes share their host's hash */
    uint32_t first_link, link_count;
    uint32_t budget; /* packets and wake-ups that it may still cause */
    uint64_t hash;
    weft_random random;
    weft_time floor, local, stretch_end, tile_wake;
    weft_process *process;
} toy_node;

typedef struct toy_link {
    uint32_t from, to;
    weft_time latency;
    weft_link *link;
} toy_link;

typedef struct toy_engine {
    void *(*send)(toy *self, uint32_t link, weft_time arrival, size_t size);
    void *(*send_in_clique)(toy *self, uint32_t from, uint32_t to, weft_time arrival, size_t size);
    void (*wake_at)(toy_node *node, weft_time time);
    weft_time (*run_ahead)(toy_node *node);
    void (*quiet_until)(toy_node *node, weft_time time);
    void (*print)(toy_node *node, weft_time time, char letter);
    void (*stop)(toy_node *node, weft_time time);
} toy_engine;

typedef struct toy_outcome {
    uint64_t hashes[TOY_NODES];
    char console[TOY_CONSOLE];
    size_t console_size;
    int32_t exit_code;
    uint64_t digest, events;
} toy_outcome;

struct toy {
    const toy_engine *engine;
    void *context;
    toy_node nodes[TOY_NODES];
    toy_link links[TOY_LINKS];
    uint32_t node_count, link_count;
    weft_time lookahead, until;
    bool stops;
    uint32_t clique_size; /* the first nodes form one */
    weft_time clique_latency;
    weft_clique *clique;
};

void toy_init(toy *self, uint64_t seed);
void toy_start(toy_node *node);
void toy_receive(void *context, const weft_packet *packet);
void toy_wake(void *context, weft_time now);
bool toy_advance(void *context, weft_time limit, weft_time *reached);

void toy_run_sequentially(uint64_t seed, toy_outcome *outcome);
/* Returns the kernel's error, or NULL. */
const char *toy_run_on_kernel(uint64_t seed, weft_run_options options, toy_outcome *outcome);

/* Compares the two on `count` seeds of a series; `options.chaos` follows the seed. Returns the first
 * difference, or NULL. */
const char *toy_check(uint64_t series, uint64_t count, weft_run_options options);

#endif
