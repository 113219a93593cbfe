/* The address map of a network: which node is the home of each address. It is gathered from the targets that the
 * network's interfaces find beside them, so nobody writes a routing table. */
#ifndef WEFT_MEMORY_INTERFACE_HOMES_H
#define WEFT_MEMORY_INTERFACE_HOMES_H

#include <weft/weft.h>

typedef struct home {
    weft_instance *interface;
    weft_initiator *initiator; /* leads from the interface to its cluster's targets */
    uint32_t node;
} home;

/* All zeros is empty. Constant from `load` on. */
typedef struct homes {
    struct home_range *ranges;
    size_t count, capacity;
    const weft_network *responses; /* the network that answers this one */
} homes;

/* In `wire`: adds the targets that `own->initiator` reaches. `own` is kept. */
bool homes_add(homes *self, const home *own);
/* NULL where nothing is mapped. */
const home *homes_find(const homes *self, uint64_t address);

#endif
