/* The built-in arbitration policies, which have the form that weft/network_policy.h gives a plugin's. Under one that
 * ranks the classes, each class has its own source queues and VCs. */
#ifndef WEFT_NOC_ARBITRATION_H
#define WEFT_NOC_ARBITRATION_H

#include "components/noc/network.h"

enum { NOC_ROUND_ROBIN, NOC_PRIORITY, NOC_GUARANTEED };
#define NOC_ARBITRATIONS "round_robin|priority|guaranteed"

/* Picks the policy, and shares the VCs between the classes. */
bool noc_prepare_arbitration(noc_network *network);
/* Once the routes are known: warns of flows that ask for more than is guaranteed. */
bool noc_check_guarantees(const noc_network *network);

#endif
