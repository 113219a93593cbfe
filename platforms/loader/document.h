/* A YAML document as a tree, with aliases resolved, merge keys applied and duplicate keys refused. */
#ifndef WEFT_LOADER_DOCUMENT_H
#define WEFT_LOADER_DOCUMENT_H

#include "platforms/loader/arena.h"

#include <weft/simulation.h>

enum {
    DOCUMENT_SIZE_LIMIT = 16 << 20,
    DOCUMENT_DEPTH_LIMIT = 64,
    DOCUMENT_NODE_LIMIT = 500000,
    DOCUMENT_VALUE_LIMIT = 64 << 10,
};

typedef enum node_kind { NODE_SCALAR, NODE_LIST, NODE_MAP } node_kind;

typedef struct node node;

typedef struct node_entry {
    const node *key; /* a scalar; NULL in a list */
    const node *value;
} node_entry;

struct node {
    node_kind kind;
    bool null; /* `~` or `null` */
    weft_place place;
    const char *text; /* "" unless it is a scalar */
    const node_entry *entries;
    size_t count;
    /* What it amounts to with aliases expanded. */
    uint32_t depth, nodes;
    uint64_t bytes;
};

/* `text` is UTF-8, and `file` outlives the tree. NULL after recording a failure in `simulation`. */
const node *document_parse(weft_simulation *simulation, arena *memory, const char *file, const char *text, size_t size);
/* NULL if `map` has no such key, or is no mapping. */
const node *node_find(const node *map, const char *key);
/* "a list", for messages. */
const char *node_kind_name(const node *self);

#endif
