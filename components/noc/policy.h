/* Arbitration policies. Where flits compete for a source's link, a switch's input or its output, the highest rank
 * wins, and equal ranks take turns. A new policy is a row of the table in policy.c, and a name in NOC_POLICIES. */
#ifndef WEFT_NOC_POLICY_H
#define WEFT_NOC_POLICY_H

#include "components/noc/network.h"

#define NOC_POLICIES "round_robin|priority|guaranteed"

/* `account` is the policy's own word for the link, at first 0. */
typedef struct noc_policy {
    /* NULL if all flits rank alike. Otherwise each class has its own source queues and VCs. */
    uint32_t (*rank)(const noc_network *network, uint64_t account, uint32_t class, weft_cycles now);
    /* Optional: returns the account after a flit has won the link. */
    uint64_t (*charge)(const noc_network *network, uint64_t account, uint32_t class, weft_cycles now);
    /* Optional, once the routes are known. */
    bool (*admit)(const noc_network *network);
} noc_policy;

/* Picks the policy, and shares the VCs between the classes. */
bool noc_prepare_policy(noc_network *network);

#endif
