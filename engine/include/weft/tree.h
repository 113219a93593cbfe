/* The device tree that tells firmware and kernels what a platform has. Components declare their nodes, and the
 * interrupts are taken from the connections between them. */
#ifndef WEFT_TREE_H
#define WEFT_TREE_H

#include <weft/memory.h>

/* A text, or else a number of 32 bits. */
typedef struct weft_tree_property {
    const char *name, *text;
    uint32_t number;
} weft_tree_property;
#define WEFT_TREE_PROPERTIES(...) WEFT_LIST(weft_tree_property, __VA_ARGS__)

typedef enum weft_tree_role {
    WEFT_TREE_DEVICE,
    WEFT_TREE_CONSOLE,
    WEFT_TREE_CONTROLLER, /* its inputs are known by their lines, and its outputs are listed with no gap */
    WEFT_TREE_HART,
} weft_tree_role;

/* Its texts last as long as the simulation. Nodes with one name and base are the parts of one device. */
typedef struct weft_tree_node {
    weft_tree_role role;
    const char *name;
    const char *compatible;               /* separated by spaces */
    uint64_t base, size;                  /* of its registers; a hart's base is its number */
    const weft_tree_property *properties; /* optional; they are copied */
    uint32_t first_line;                  /* of a part's outputs */
    const weft_tree_property *inputs;     /* of a hart, and constant: the number of each port's interrupt */
    weft_time tick;                       /* of a hart's `time` */
} weft_tree_node;

/* In `init` or `wire`. */
WEFT_API bool weft_tree_declare(weft_instance *instance, const weft_tree_node *node);

/* What a program adds. Its tree has the harts that run it, and the devices that its `bus` reaches. */
typedef struct weft_tree_choices {
    const weft_initiator *bus;
    uint64_t memory_base, memory_size;
    uint64_t initrd_base, initrd_size; /* a size of 0 for none */
    const char *command_line;          /* or NULL */
} weft_tree_choices;

/* In `load`. */
WEFT_API bool weft_tree_choose(weft_instance *program, const weft_tree_choices *choices);
/* The flattened tree, which lasts as long as the simulation. NULL after a failure, or if the instance has chosen
 * nothing. */
WEFT_API const void *weft_tree_make(weft_instance *program, size_t *size);

#endif
