/* A plain cycle-by-cycle model of the timed network, written from the rules in docs/noc.md and sharing no code with
 * it. Every flit is a record in a FIFO, and every router is looked at in every cycle. */
#ifndef WEFT_TESTS_TWIN_H
#define WEFT_TESTS_TWIN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { TWIN_PORTS = 10, TWIN_VCS = 20, TWIN_DEPTH = 8, TWIN_CLASSES = 3, TWIN_SUBNETS = 3, TWIN_GRAPH_ROUTERS = 16 };

typedef enum twin_topology { TWIN_MESH, TWIN_TORUS, TWIN_TREE } twin_topology;
typedef enum twin_routing { TWIN_XY, TWIN_YX, TWIN_ODD_EVEN, TWIN_SOURCE, TWIN_MIN_ADAPT } twin_routing;
typedef enum twin_policy { TWIN_ROUND_ROBIN, TWIN_PRIORITY, TWIN_GUARANTEED } twin_policy;
typedef enum twin_speculation { TWIN_NO_SPECULATION, TWIN_RANKED, TWIN_SEPARATE } twin_speculation;
typedef enum twin_buffers { TWIN_PRIVATE, TWIN_SHARED, TWIN_DYNAMIC } twin_buffers;
typedef enum twin_ranking { TWIN_UNRANKED, TWIN_BY_CLASS, TWIN_BY_AGE } twin_ranking;

typedef enum twin_allocation {
    TWIN_INPUT_FIRST,
    TWIN_OUTPUT_FIRST,
    TWIN_ISLIP,
    TWIN_PIM,
    TWIN_WAVEFRONT,
    TWIN_RR_WAVEFRONT,
    TWIN_ROTATING,
} twin_allocation;

typedef struct twin_allocator {
    twin_allocation kind;
    int iterations;
    bool matrix;
} twin_allocator;

/* Those that only the general form has. */
typedef struct twin_options {
    twin_allocator vc, crossbar;
    twin_speculation speculation;
    twin_buffers buffers;
    twin_ranking ranking;
    int subnets, input_speedup, output_speedup, output_buffer, port_buffer, private_buffer, vc_limit;
    int tenths; /* of the internal speed-up */
    bool unpipelined, hold_switch, wait_for_tail_credit, vc_needs_credit, prefer_empty_vcs, keep_vc;
    bool class_queues, random_source_vc, random_selection;
} twin_options;

#define TWIN_NO_OPTIONS                                                                                                \
    ((twin_options){.vc.iterations = 1,                                                                                \
                    .crossbar.iterations = 1,                                                                          \
                    .subnets = 1,                                                                                      \
                    .input_speedup = 1,                                                                                \
                    .output_speedup = 1,                                                                               \
                    .private_buffer = 1,                                                                               \
                    .tenths = 10})

typedef struct twin_settings {
    twin_topology topology;
    twin_routing routing;
    twin_policy policy;
    int width, height, terminals, vcs, vc_buffer, phits, classes;
    int routing_delay, vc_delay, switch_delay, crossbar_delay, link_delay, terminal_delay, credit_delay;
    int guarantee_inverse;
    twin_options has;
    /* A tree has `width` routers, and router i > 0 hangs from an earlier one, by a link that may be narrow. */
    int parent[TWIN_GRAPH_ROUTERS], parent_delay[TWIN_GRAPH_ROUTERS], parent_phits[TWIN_GRAPH_ROUTERS];
} twin_settings;

typedef struct twin_packet {
    int created, source, destination, flits, class;
    int arrived; /* filled in */
} twin_packet;

/* A flit's passage through a switch. VCs are numbered through the subnets. */
typedef struct twin_move {
    int cycle, router, input, input_vc, output, output_vc, tail;
    int step, part; /* which of the output's ports of the switch it took */
} twin_move;

typedef struct twin_result {
    twin_move *moves; /* by cycle, then router, step, part, input and its VC; the caller frees them */
    size_t move_count;
    uint64_t waited; /* cycles that flits spent in buffers */
} twin_result;

/* `packets` are in the order of their creation. On a torus, none may go exactly half way around. */
twin_result twin_run(const twin_settings *settings, twin_packet *packets, int count);

#endif
