/* A device tree on its way from the components' nodes to a blob. */
#ifndef WEFT_PORTS_TREE_TREE_H
#define WEFT_PORTS_TREE_TREE_H

#include <weft/tree.h>

typedef struct node {
    weft_tree_node given;
    weft_tree_choices choices; /* of a program */
    const struct node *whole;  /* in the tree being made: itself, the first part of its device, or else NULL */
    uint32_t handle;
} node;

/* One for each simulation: the nodes by their instances' numbers. */
typedef struct forest {
    node **nodes;
    uint32_t count;
} forest;

typedef struct line {
    const node *from, *to;
    uint32_t position, number;
    const weft_port *port;
} line;

typedef struct maker {
    const forest *forest;
    const weft_tree_choices *choices;
    line *lines;
    size_t line_count;
    void *blob;
} maker;

static inline bool is_device(const node *self)
{
    return self && self->given.name && self->given.role != WEFT_TREE_HART;
}

/* Once the nodes are selected and the lines collected. NULL after a failure. */
const void *tree_flatten(maker *self, weft_instance *program, size_t *size);

#endif
