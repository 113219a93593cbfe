/* A plain cycle-by-cycle model of the timed network, written from the rules in docs/noc.md and sharing no code with
 * it. Every flit is a record in a FIFO, and every router is looked at in every cycle. */
#ifndef WEFT_TESTS_TWIN_H
#define WEFT_TESTS_TWIN_H

#include <stddef.h>
#include <stdint.h>

enum { TWIN_PORTS = 10, TWIN_VCS = 20, TWIN_DEPTH = 8, TWIN_CLASSES = 3, TWIN_GRAPH_ROUTERS = 16 };

typedef enum twin_topology { TWIN_MESH, TWIN_TORUS, TWIN_TREE } twin_topology;
typedef enum twin_routing { TWIN_XY, TWIN_YX, TWIN_ODD_EVEN, TWIN_SOURCE } twin_routing;
typedef enum twin_policy { TWIN_ROUND_ROBIN, TWIN_PRIORITY, TWIN_GUARANTEED } twin_policy;

typedef struct twin_settings {
    twin_topology topology;
    twin_routing routing;
    twin_policy policy;
    int width, height, terminals, vcs, vc_buffer, phits, classes;
    int routing_delay, vc_delay, switch_delay, crossbar_delay, link_delay, terminal_delay, credit_delay;
    int guarantee_inverse;
    int wait_for_tail_credit;
    /* A tree has `width` routers, and router i > 0 hangs from an earlier one. */
    int parent[TWIN_GRAPH_ROUTERS], parent_delay[TWIN_GRAPH_ROUTERS];
} twin_settings;

typedef struct twin_packet {
    int created, source, destination, flits, class;
    int arrived; /* filled in */
} twin_packet;

/* A flit's passage through a switch. */
typedef struct twin_move {
    int cycle, router, input, input_vc, output, output_vc, tail;
} twin_move;

typedef struct twin_result {
    twin_move *moves; /* by cycle, then router, then input; the caller frees them */
    size_t move_count;
    uint64_t waited; /* cycles that flits spent in buffers */
} twin_result;

/* `packets` are in the order of their creation. On a torus, none may go exactly half way around. */
twin_result twin_run(const twin_settings *settings, twin_packet *packets, int count);

#endif
