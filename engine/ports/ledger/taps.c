/* A transaction crosses two buses each way: from its initiator to the interconnect, and from there to its
 * target. Each is measured in the process at its outer end, and charged to the interconnect. */
#include "engine/ports/fabric/fabric.h"
#include "engine/ports/ledger/ledger.h"
#include "engine/ports/ledger/wires.h"

typedef struct port_tap {
    fabric_tap tap;
    weft_wires *wires;
    uint64_t transfers, bytes;
} port_tap;
_Static_assert(offsetof(port_tap, tap) == 0, "a tap is cast to its port_tap");

/* Counts the transfer, and returns whether it has data. */
WIRES_INLINE bool count(port_tap *self, fabric_leg leg, const weft_request *request, const void *data)
{
    const bool has_data = data && request->size > 0 &&
                          (leg == FABRIC_RESPONSE ? weft_request_reads(request) && request->status == WEFT_DONE
                                                  : weft_request_writes(request));
    self->transfers += leg != FABRIC_RESPONSE;
    self->bytes += has_data ? request->size : 0;
    return has_data;
}

__attribute__((noinline)) static void see(fabric_tap *tap, fabric_leg leg, const weft_request *request,
                                          const void *data)
{
    port_tap *self = (port_tap *)tap;
    uint32_t fields = leg == FABRIC_RESPONSE ? 0 : WEFT_WIRES_ADDRESS;
    if (count(self, leg, request, data))
        fields |= leg == FABRIC_RESPONSE ? WEFT_WIRES_READ_DATA : WEFT_WIRES_WRITE_DATA;
    weft_wires_carry(self->wires, fields, request->address, data, request->size);
}

/* The first x86-64 processors, and some virtual ones, have no instruction to count bits. */
#ifdef __x86_64__
#define WITH_POPCOUNT __attribute__((target("popcnt")))
#define HAS_POPCOUNT __builtin_cpu_supports("popcnt")
#else
#define WITH_POPCOUNT
#define HAS_POPCOUNT true
#endif

WITH_POPCOUNT __attribute__((noinline)) static void carry_data(weft_wires *wires, int set, const weft_request *request,
                                                               const void *data)
{
    wires_carry_data(wires, set, request->address, data, request->size);
}

/* As see(), at half the cost. */
WITH_POPCOUNT static void see_quickly(fabric_tap *tap, fabric_leg leg, const weft_request *request, const void *data)
{
    port_tap *self = (port_tap *)tap;
    weft_wires *wires = self->wires;
    if (leg == FABRIC_RESPONSE) {
        if (count(self, FABRIC_RESPONSE, request, data) &&
            !wires_carry_briefly(wires, READ_LINES, request->address, data, request->size))
            carry_data(wires, READ_LINES, request, data);
    } else if (wires->multiplexed) {
        see(tap, leg, request, data);
    } else {
        wires_carry_address(wires, request->address);
        if (count(self, FABRIC_REQUEST, request, data) &&
            !wires_carry_briefly(wires, WRITE_LINES, request->address, data, request->size))
            carry_data(wires, WRITE_LINES, request, data);
    }
}

static port_tap *tap_port(weft_meter *meter, const weft_fabric *fabric, const weft_instance *peer)
{
    port_tap *self = weft_alloc(fabric->instance, 1, sizeof *self);
    if (!self || !meter)
        return NULL;
    *self = (port_tap){.tap.see = HAS_POPCOUNT ? see_quickly : see,
                       .wires = weft_wires_add(meter, peer, meter->ledger->width_of(fabric->instance))};
    return self->wires ? self : NULL;
}

static bool tap_initiator(weft_initiator *initiator)
{
    weft_meter *meter = weft_meter_add(initiator->fabric->instance, initiator->setup.process, NULL);
    port_tap *self = tap_port(meter, initiator->fabric, initiator->instance);
    initiator->tap = self ? &self->tap : NULL;
    return self && meter_add_gauge(meter, WEFT_GAUGE_OPTIONAL, "transfers", &self->transfers) &&
           meter_add_gauge(meter, WEFT_GAUGE_OPTIONAL, "transfer_bytes", &self->bytes);
}

fabric_tap *taps_add(const weft_target *target, weft_process *process)
{
    port_tap *self =
        tap_port(weft_meter_add(target->fabric->instance, process, NULL), target->fabric, target->instance);
    if (!self || target->setup.beyond || target->setup.beyond_at)
        return self ? &self->tap : NULL;
    return meter_add_gauge(weft_meter_add(target->instance, process, NULL), WEFT_GAUGE_BUSY, NULL, &self->tap.busy)
               ? &self->tap
               : NULL;
}

bool weft_ledger_tap(weft_ledger *ledger)
{
    const fabric_census *census = fabric_census_of(ledger->instance);
    for (const weft_fabric *fabric = census ? census->first : NULL; fabric; fabric = fabric->next) {
        for (uint32_t at = 0; at < fabric->initiator_count; at++)
            if (!tap_initiator(fabric->initiators[at]))
                return false;
        for (uint32_t at = 0; at < fabric->target_count; at++) {
            weft_target *target = fabric->targets[at];
            if (!(target->tap = taps_add(target, target->setup.process)))
                return false;
        }
    }
    return census != NULL;
}
