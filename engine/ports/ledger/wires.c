#include "engine/ports/ledger/wires.h"
#include "engine/ports/ledger/ledger.h"

/* Enough for narrow transfers to reach most lanes of a wide bus. */
enum { LEAD_IN = 16 };

weft_wires *weft_wires_add(weft_meter *meter, const weft_instance *peer, uint32_t width)
{
    if (!meter)
        return NULL;
    weft_instance *instance = meter->account->instance;
    width = width ? width : 1;
    weft_wires *self = weft_alloc(instance, 1, sizeof *self + 2 * (size_t)width);
    weft_gauge *counted = self ? meter_add_gauge(meter, WEFT_GAUGE_WIRES, NULL, &self->transitions) : NULL;
    if (!counted)
        return NULL;
    *self = (weft_wires){
        .width = width, .read_lanes = width, .exact = meter->ledger->samples == 0, .meter = meter, .peer = peer};
    counted->wires = self;
    counted->transitions = 1.0 / (1 << SWITCHER_FRACTION_BITS);
    for (uint64_t set = 0; set < LINE_SETS; set++)
        self->switchers[set].random = weft_random_stream(peer, weft_hash(weft_instance_number(instance), ~set));
    return self;
}

const weft_instance *weft_gauge_peer(const weft_gauge *gauge)
{
    return gauge->wires->peer;
}

void weft_gauge_share_lines(weft_gauge *gauge, bool bidirectional, bool multiplexed)
{
    weft_wires *self = gauge->wires;
    self->read_lanes = bidirectional ? 0 : self->width;
    self->multiplexed = multiplexed;
    self->lead_in = bidirectional || multiplexed ? UINT32_MAX : LEAD_IN;
}

void wires_sample(weft_wires *self, int set, uint64_t transitions, size_t bytes)
{
    const weft_meter *meter = self->meter;
    if (!switcher_add(&self->switchers[set], meter->ledger->samples, (double)transitions, (double)bytes))
        return;
    meter->page->drifts++;
    if (meter->ledger->drift == WEFT_DRIFT_FAIL)
        weft_fault(meter->process, weft_now(meter->process),
                   "the mean of the bit transitions between %s and %s has moved; set power.sampling=exact",
                   weft_path(meter->account->instance), weft_path(self->peer));
}

static void multiplex(weft_wires *self, uint64_t address)
{
    const uint64_t bytes = htole64(address);
    self->transitions += wires_swap_some(self->lanes, self->width, 0, (const uint8_t *)&bytes, address >> 32 ? 8 : 4)
                         << SWITCHER_FRACTION_BITS;
}

void weft_wires_carry(weft_wires *wires, uint32_t fields, uint64_t address, const void *data, size_t size)
{
    if (fields & WEFT_WIRES_ADDRESS && wires->multiplexed)
        multiplex(wires, address);
    else if (fields & WEFT_WIRES_ADDRESS)
        wires_carry_address(wires, address);
    const int set = fields & WEFT_WIRES_WRITE_DATA ? WRITE_LINES : READ_LINES;
    if (fields & (WEFT_WIRES_WRITE_DATA | WEFT_WIRES_READ_DATA) && data && size > 0 &&
        !wires_carry_briefly(wires, set, address, data, size))
        wires_carry_data(wires, set, address, data, size);
}
