/* The parts of the importer of BookSim2's configurations. The defaults are those of its commit 28f43299. */
#ifndef WEFT_PLATFORMS_IMPORT_BOOKSIM_H
#define WEFT_PLATFORMS_IMPORT_BOOKSIM_H

#include "platforms/import/draft.h"

enum { BOOKSIM_LIST_LIMIT = 4096 };

/* "{A,B}" has two items, and anything that does not start with a brace has one. */
typedef struct booksim_list {
    const char **items;
    size_t count;
} booksim_list;

/* "NAME" or "NAME(LIST)". */
typedef struct booksim_call {
    const char *name;
    booksim_list arguments;
} booksim_call;

/* What the traffic needs to know of the network. */
typedef struct booksim_shape {
    uint64_t nodes, vcs, subnets;
    bool has_digits; /* tornado and neighbor mean the same in both simulators */
} booksim_shape;

/* booksim.c. `key` is the one to blame. */
booksim_list booksim_split(draft *self, const char *key, const char *text);
booksim_call booksim_split_call(draft *self, const char *key, const char *text);

/* The last item holds for all after it. */
static inline const char *booksim_item(booksim_list list, size_t index)
{
    return list.count ? list.items[index < list.count ? index : list.count - 1] : "";
}

booksim_shape booksim_import_network(draft *self);
/* anynet.c: writes the nodes and links of `network_file`, and returns the number of nodes. */
uint64_t booksim_import_anynet(draft *self);
void booksim_import_router(draft *self, uint64_t vcs);
void booksim_import_traffic(draft *self, const booksim_shape *shape);
/* booksim_permutation.c: writes the key `partners`, as its `randperm` draws them. */
void booksim_write_permutation(draft *self, uint64_t nodes, uint64_t seed);

#endif
