/* The ports' entry points for binaries of ABI 1. Each widens what it is given, and calls today's function. */
#include "engine/model/abi.h"

#include <weft/interconnect.h>

WEFT_API weft_target *abi1_target_create(weft_instance *instance, const void *old) WEFT_LINKED_AS(weft_target_create);
WEFT_API weft_initiator *abi1_initiator_create(weft_instance *instance, const void *old)
    WEFT_LINKED_AS(weft_initiator_create);
WEFT_API bool abi1_fabric_add_arbiter(weft_fabric *fabric, const void *old) WEFT_LINKED_AS(weft_fabric_add_arbiter);

weft_target *abi1_target_create(weft_instance *instance, const void *old)
{
    weft_target_setup wide;
    return weft_target_create(instance, ABI_WIDEN(&wide, old, granule));
}

weft_initiator *abi1_initiator_create(weft_instance *instance, const void *old)
{
    weft_initiator_setup wide;
    return weft_initiator_create(instance, ABI_WIDEN(&wide, old, forwards));
}

bool abi1_fabric_add_arbiter(weft_fabric *fabric, const void *old)
{
    weft_arbiter_setup wide;
    return weft_fabric_add_arbiter(fabric, ABI_WIDEN(&wide, old, invalidate));
}
