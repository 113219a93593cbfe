/* The process in front of one target of a crossbar. */
#ifndef WEFT_CROSSBAR_ARBITER_H
#define WEFT_CROSSBAR_ARBITER_H

#include "components/crossbar/declaration.h"

/* In `wire`, for each target in turn. */
bool crossbar_add_arbiter(crossbar *owner, weft_instance *instance, uint32_t target);

#endif
