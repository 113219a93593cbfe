#include "components/bus/bursts.h"

enum { BOUNDARY = 1024 };

static uint32_t extent(const weft_request *request)
{
    return request->size ? request->size : 1U;
}

/* Where a wrapping burst starts; 0 if the request is not an aligned block of 4, 8 or 16 words. */
static uint32_t wrap_offset(const weft_request *request, uint32_t width)
{
    const uint32_t size = request->size;
    if (request->first >= size || (size != 4 * width && size != 8 * width && size != 16 * width))
        return 0;
    return request->address % size ? 0 : request->first & ~(width - 1);
}

uint64_t ahb_address(const weft_request *request, uint32_t done, uint32_t width)
{
    return request->address + (wrap_offset(request, width) + done) % extent(request);
}

ahb_burst ahb_next_burst(const weft_request *request, uint32_t done, uint32_t width)
{
    if (!done && wrap_offset(request, width)) {
        const uint32_t beats = request->size / width;
        return (ahb_burst){beats == 4 ? AHB_WRAP4 : beats == 8 ? AHB_WRAP8 : AHB_WRAP16, beats, width};
    }
    const uint64_t address = ahb_address(request, done, width);
    uint32_t bytes = ahb_bytes(request) - done;
    const uint32_t to_end = extent(request) - (uint32_t)(address - request->address);
    const uint32_t to_boundary = BOUNDARY - (uint32_t)(address % BOUNDARY);
    bytes = bytes < to_end ? bytes : to_end;
    bytes = bytes < to_boundary ? bytes : to_boundary;

    uint32_t beat_bytes = width;
    while (beat_bytes > bytes || address & (beat_bytes - 1))
        beat_bytes /= 2;
    const uint32_t words = beat_bytes == width ? bytes / width : 1;
    if (words >= 16)
        return (ahb_burst){AHB_INCR16, 16, width};
    if (words >= 8)
        return (ahb_burst){AHB_INCR8, 8, width};
    if (words >= 4)
        return (ahb_burst){AHB_INCR4, 4, width};
    return (ahb_burst){words > 1 ? AHB_INCR : AHB_SINGLE, words, beat_bytes};
}

uint32_t ahb_rest_of_burst(const weft_request *request, uint32_t beats, uint32_t width)
{
    ahb_burst burst = {AHB_SINGLE, 0, 0};
    uint32_t through = 0;
    for (uint32_t done = 0; through < beats; done += burst.beats * burst.beat_bytes) {
        burst = ahb_next_burst(request, done, width);
        through += burst.beats;
    }
    return burst.kind > AHB_INCR ? through - beats : 0;
}

/* Whole words, and one narrower beat for each bit of the rest. */
static uint32_t beats_beside_boundary(uint32_t bytes, uint32_t width)
{
    const uint32_t rest = bytes & (width - 1), pairs = rest - (rest >> 1 & 0x55);
    const uint32_t nibbles = (pairs & 0x33) + (pairs >> 2 & 0x33);
    return (bytes >> __builtin_ctz(width)) + (nibbles & 0xf) + (nibbles >> 4);
}

uint32_t ahb_beats(const weft_request *request, uint32_t width)
{
    /* Beats grow up to the best-aligned address in the range, and shrink after it. */
    const uint32_t start = (uint32_t)(request->address % BOUNDARY), end = start + extent(request);
    const uint32_t peak = end & ~((0x80000000U >> __builtin_clz(start ^ end)) - 1);
    const uint32_t beats = beats_beside_boundary(peak - start, width) + beats_beside_boundary(end - peak, width);
    return beats << (request->command == WEFT_ATOMIC);
}
