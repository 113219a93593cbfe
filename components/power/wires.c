/* Bit transitions on a bus: the Hamming distance between the successive words on each set of lines. */
#include "components/power/meter.h"
#include "components/power/switcher.h"

#include <string.h>

enum { ADDRESS_LINES, WRITE_LINES, READ_LINES, LINE_SETS };

struct weft_wires {
    uint64_t transitions; /* in the switcher's fixed point */
    uint64_t address;
    switcher *switchers; /* one for each set of lines, or NULL to count exactly */
    uint32_t width;
    uint32_t read_lanes; /* their offset in `lanes`; 0 on a bidirectional bus */
    bool multiplexed;
    weft_meter *meter;
    const weft_instance *peer;
    uint8_t lanes[];
};

weft_wires *weft_wires_add(weft_meter *meter, const weft_instance *peer, uint32_t width)
{
    if (!meter)
        return NULL;
    weft_instance *instance = meter->account->instance;
    width = width ? width : 1;
    weft_wires *self = weft_alloc(instance, 1, sizeof *self + 2 * (size_t)width);
    gauge *counted = self ? meter_add_gauge(meter, GAUGE_WIRES, NULL, &self->transitions) : NULL;
    if (!counted)
        return NULL;
    *self = (weft_wires){.width = width, .read_lanes = width, .meter = meter, .peer = peer};
    counted->wires = self;
    counted->transitions = 1.0 / (1 << SWITCHER_FRACTION_BITS);
    if (meter->books->sampling == SAMPLING_EXACT)
        return self;
    self->switchers = weft_alloc(instance, LINE_SETS, sizeof *self->switchers);
    for (uint64_t set = 0; self->switchers && set < LINE_SETS; set++)
        self->switchers[set].random = weft_random_stream(peer, weft_hash(weft_instance_number(instance), ~set));
    return self->switchers ? self : NULL;
}

const weft_instance *wires_peer(const weft_wires *wires)
{
    return wires->peer;
}

bool wires_configure(weft_wires *wires, const coefficient *layout)
{
    static const char *const layouts[] = {"separate", "bidirectional", "multiplexed", "bidirectional multiplexed",
                                          NULL};
    weft_instance *instance = wires->meter->account->instance;
    unsigned choice = 0;
    while (layout && strcmp(layouts[choice], layout->text) != 0)
        if (!layouts[++choice])
            return weft_fail_in(instance, layout->file, layout->line, "wires cannot be \"%s\"%s", layout->text,
                                weft_suggest(instance, layout->text, layouts));
    wires->read_lanes = choice & 1 ? 0 : wires->width;
    wires->multiplexed = choice & 2;
    return true;
}

/* The baseline x86-64 has no instruction for this, and the compiler's stand-in is a call. */
static inline uint64_t ones(uint64_t bits)
{
    bits -= bits >> 1 & UINT64_C(0x5555555555555555);
    bits = (bits & UINT64_C(0x3333333333333333)) + (bits >> 2 & UINT64_C(0x3333333333333333));
    return ((bits + (bits >> 4)) & UINT64_C(0x0f0f0f0f0f0f0f0f)) * UINT64_C(0x0101010101010101) >> 56;
}

static inline uint64_t differing(const uint8_t *left, const uint8_t *right, size_t size)
{
    uint64_t first = 0, second = 0;
    memcpy(&first, left, size);
    memcpy(&second, right, size);
    return ones(first ^ second);
}

static inline uint64_t distance(const uint8_t *left, const uint8_t *right, size_t size)
{
    uint64_t sum = 0;
    size_t at = 0;
    for (; at + 8 <= size; at += 8)
        sum += differing(left + at, right + at, 8);
    if (size & 4) {
        sum += differing(left + at, right + at, 4);
        at += 4;
    }
    for (; at < size; at++)
        sum += differing(left + at, right + at, 1);
    return sum;
}

/* Past its first word, a burst is compared with itself, one word apart. */
static inline uint64_t drive_words(uint8_t *lanes, size_t width, const uint8_t *data, size_t size, bool measure)
{
    const uint64_t sum = measure ? distance(lanes, data, width) + distance(data, data + width, size - width) : 0;
    memcpy(lanes, data + size - width, width);
    return sum;
}

/* A byte travels on the lane of its address, and the other lanes keep their levels. */
static inline uint64_t drive(uint8_t *lanes, uint32_t width, uint64_t address, const uint8_t *data, size_t size,
                             bool measure)
{
    if (width == 4 && (address | size) % 4 == 0)
        return drive_words(lanes, 4, data, size, measure);
    if (width == 8 && (address | size) % 8 == 0)
        return drive_words(lanes, 8, data, size, measure);
    if (width == 8 && size == 4 && address % 4 == 0)
        return drive_words(lanes + address % 8, 4, data, 4, measure);
    uint64_t sum = 0;
    for (size_t lane = address % width, piece; size > 0; lane = 0, data += piece, size -= piece) {
        piece = size < width - lane ? size : width - lane;
        sum += drive_words(lanes + lane, piece, data, piece, measure);
    }
    return sum;
}

static inline bool measures(weft_wires *self, int set, size_t bytes)
{
    if (!self->switchers || switcher_wants(&self->switchers[set]))
        return true;
    self->transitions += self->switchers[set].mean * bytes;
    return false;
}

static void sample(weft_wires *self, int set, uint64_t transitions, size_t bytes)
{
    const weft_meter *meter = self->meter;
    if (!switcher_add(&self->switchers[set], (uint32_t)meter->books->samples, (double)transitions, (double)bytes))
        return;
    meter->page->drifts++;
    if (meter->books->drift == DRIFT_FAIL)
        weft_fault(meter->process, weft_now(meter->process),
                   "the mean of the bit transitions between %s and %s has moved; set power.sampling=exact",
                   weft_path(meter->account->instance), weft_path(self->peer));
}

static inline void count(weft_wires *self, int set, uint64_t transitions, size_t bytes)
{
    self->transitions += transitions << SWITCHER_FRACTION_BITS;
    if (self->switchers)
        sample(self, set, transitions, bytes);
}

static void carry_address(weft_wires *self, uint64_t address)
{
    const bool measure = measures(self, ADDRESS_LINES, 1);
    uint64_t transitions = measure ? ones(self->address ^ address) : 0;
    self->address = address;
    if (self->multiplexed) {
        uint8_t bytes[sizeof address];
        for (size_t at = 0; at < sizeof bytes; at++)
            bytes[at] = (uint8_t)(address >> 8 * at);
        transitions = drive(self->lanes, self->width, 0, bytes, address >> 32 ? 8 : 4, measure);
    }
    if (measure)
        count(self, ADDRESS_LINES, transitions, 1);
}

void weft_wires_carry(weft_wires *wires, uint32_t fields, uint64_t address, const void *data, size_t size)
{
    if (fields & WEFT_WIRES_ADDRESS)
        carry_address(wires, address);
    if (!(fields & (WEFT_WIRES_WRITE_DATA | WEFT_WIRES_READ_DATA)) || !data || size == 0)
        return;
    const int set = fields & WEFT_WIRES_WRITE_DATA ? WRITE_LINES : READ_LINES;
    const bool measure = measures(wires, set, size);
    const uint64_t transitions =
        drive(wires->lanes + (set == READ_LINES ? wires->read_lanes : 0), wires->width, address, data, size, measure);
    if (measure)
        count(wires, set, transitions, size);
}
