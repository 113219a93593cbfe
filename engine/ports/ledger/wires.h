/* Bit transitions on a bus: the Hamming distance between the successive words on each set of lines. This
 * runs four times for every transaction, so it is inlined into callers that are built for the host's
 * population count. Its twin is the count, a byte at a time, in tests/components/power/wires.c. */
#ifndef WEFT_PORTS_LEDGER_WIRES_H
#define WEFT_PORTS_LEDGER_WIRES_H

#include "engine/ports/ledger/switcher.h"

#include <endian.h>
#include <string.h>
#include <weft/power.h>

#define WIRES_INLINE static inline __attribute__((always_inline))

enum { WRITE_LINES, READ_LINES, LINE_SETS };

struct weft_wires {
    uint64_t transitions; /* in the switcher's fixed point */
    uint64_t address;
    uint32_t width;
    uint32_t read_lanes; /* their offset in `lanes`; 0 on a bidirectional bus */
    /* The lanes are kept up to date from this many transfers before a sample, and always if they are shared. */
    uint32_t lead_in;
    bool multiplexed, exact;
    switcher switchers[LINE_SETS];
    weft_meter *meter;
    const weft_instance *peer;
    uint8_t lanes[];
};

void wires_sample(weft_wires *self, int set, uint64_t transitions, size_t bytes);

WIRES_INLINE uint64_t wires_load(const uint8_t *bytes, size_t size)
{
    uint64_t value = 0;
    memcpy(&value, bytes, size);
    return le64toh(value);
}

WIRES_INLINE uint64_t wires_ones(uint64_t bits)
{
    return (uint64_t)__builtin_popcountll(bits);
}

WIRES_INLINE uint64_t wires_distance(const uint8_t *left, const uint8_t *right, size_t size)
{
    uint64_t sum = 0;
    if (size < 8) {
        for (size_t at = 0; at < size; at++)
            sum += wires_ones(left[at] ^ right[at]);
        return sum;
    }
    size_t at = 0;
    for (; at + 8 < size; at += 8)
        sum += wires_ones(wires_load(left + at, 8) ^ wires_load(right + at, 8));
    /* The last load overlaps the one before. */
    return sum + wires_ones((wires_load(left + size - 8, 8) ^ wires_load(right + size - 8, 8)) >> 8 * (at + 8 - size));
}

/* Replaces the levels of `width` lanes, 4 or 8, by those of `data`, whose first byte is for lane `first`. */
WIRES_INLINE uint64_t wires_swap(uint8_t *lanes, size_t width, uint64_t first, const uint8_t *data)
{
    const uint64_t word = wires_load(data, width), shift = first % width * 8, bits = 8 * width;
    const uint64_t turned = (word << shift | word >> (bits - shift) % bits) & UINT64_MAX >> (64 - bits);
    const uint64_t before = wires_load(lanes, width), stored = htole64(turned);
    memcpy(lanes, &stored, width);
    return wires_ones(before ^ turned);
}

/* The same for `size` of any number of lanes. */
WIRES_INLINE uint64_t wires_swap_some(uint8_t *lanes, uint32_t width, uint64_t first, const uint8_t *data, size_t size)
{
    uint64_t sum = 0;
    for (size_t lane = width & (width - 1) ? first % width : first & (width - 1), step; size > 0; size -= step) {
        const size_t room = size < width - lane ? size : width - lane;
        step = room >= 8 ? 8 : room >= 4 ? 4 : 1;
        if (step > 1) {
            sum += step == 8 ? wires_swap(lanes + lane, 8, 0, data) : wires_swap(lanes + lane, 4, 0, data);
        } else {
            sum += wires_ones(lanes[lane] ^ *data);
            lanes[lane] = *data;
        }
        data += step;
        lane = lane + step == width ? 0 : lane + step;
    }
    return sum;
}

WIRES_INLINE uint64_t wires_swap_word(uint8_t *lanes, uint32_t width, uint64_t first, const uint8_t *data)
{
    return width == 4   ? wires_swap(lanes, 4, first, data)
           : width == 8 ? wires_swap(lanes, 8, first, data)
                        : wires_swap_some(lanes, width, first, data, width);
}

/* A byte travels on the lane of its address, and the other lanes keep their levels. So past its first
 * word, a burst is compared with itself, one word apart. */
WIRES_INLINE uint64_t wires_drive(uint8_t *lanes, uint32_t width, uint64_t address, const uint8_t *data, size_t size)
{
    if (size < width)
        return wires_swap_some(lanes, width, address, data, size);
    const uint64_t first = wires_swap_word(lanes, width, address, data);
    if (size == width)
        return first;
    wires_swap_word(lanes, width, address + (size - width), data + size - width);
    return first + wires_distance(data, data + width, size - width);
}

/* One population count is cheaper than the switcher, so an address is always measured. Not if multiplexed. */
WIRES_INLINE void wires_carry_address(weft_wires *self, uint64_t address)
{
    self->transitions += wires_ones(self->address ^ address) << SWITCHER_FRACTION_BITS;
    self->address = address;
}

WIRES_INLINE uint8_t *wires_lanes(weft_wires *self, int set)
{
    return self->lanes + (set == READ_LINES ? self->read_lanes : 0);
}

/* The commonest cases of wires_carry_data(), which need no call and few registers. False if this is not one. */
WIRES_INLINE bool wires_carry_briefly(weft_wires *self, int set, uint64_t address, const void *data, size_t size)
{
    switcher *sampler = &self->switchers[set];
    if (sampler->skips > self->lead_in) {
        sampler->skips--;
        self->transitions += sampler->mean * size;
        return true;
    }
    const uint32_t mask = self->width - 1;
    if (!self->exact || (size != 4 && size != 8) || (mask & self->width) || (address & mask) + size > self->width)
        return false;
    uint8_t *lanes = wires_lanes(self, set) + (address & mask);
    self->transitions += (size == 4 ? wires_swap(lanes, 4, 0, data) : wires_swap(lanes, 8, 0, data))
                         << SWITCHER_FRACTION_BITS;
    return true;
}

WIRES_INLINE void wires_carry_data(weft_wires *self, int set, uint64_t address, const void *data, size_t size)
{
    switcher *sampler = &self->switchers[set];
    const bool measures = switcher_wants(sampler);
    uint64_t transitions = 0;
    if (sampler->skips < self->lead_in)
        transitions = wires_drive(wires_lanes(self, set), self->width, address, data, size);
    self->transitions += measures ? transitions << SWITCHER_FRACTION_BITS : sampler->mean * size;
    if (measures && !self->exact)
        wires_sample(self, set, transitions, size);
}

#endif
