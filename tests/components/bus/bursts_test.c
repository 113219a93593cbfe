#include "components/bus/bursts.h"
#include "tests/support/support.h"

/* Goes through the bursts, checks each against the protocol's rules, and counts their beats. */
static uint32_t walk(const weft_request *request, uint32_t width)
{
    static const uint32_t fixed_beats[] = {[AHB_SINGLE] = 1, [AHB_INCR4] = 4, [AHB_INCR8] = 8, [AHB_INCR16] = 16};
    uint32_t beats = 0, done = 0;
    bool legal = true;
    while (done < request->size) {
        const ahb_burst burst = ahb_next_burst(request, done, width);
        const uint64_t first = ahb_address(request, done, width), last = first + burst.beats * burst.beat_bytes - 1;
        legal &= first == request->address + done && first % burst.beat_bytes == 0 && burst.beat_bytes <= width &&
                 first / 1024 == last / 1024 && (burst.kind == AHB_INCR || burst.beats == fixed_beats[burst.kind]);
        beats += burst.beats;
        done += burst.beats * burst.beat_bytes;
    }
    return legal && done == request->size ? beats : 0;
}

Test(bursts, are_legal_and_have_the_beats_of_the_formula)
{
    for (uint32_t width = 1; width <= 128; width *= 2)
        for (uint64_t address = 890; address < 1030; address++)
            for (uint32_t size = 1; size <= WEFT_REQUEST_LIMIT; size += size < 140 ? 1 : 221) {
                const weft_request request = {.address = address, .size = (uint16_t)size};
                if (walk(&request, width) != ahb_beats(&request, width))
                    cr_assert_fail("%u bytes at %u, %u wide", size, (unsigned)address, width);
            }
}

Test(bursts, wrap_only_in_an_aligned_block)
{
    cr_assert_eq(ahb_next_burst(&(weft_request){.address = 64, .size = 32, .first = 4}, 0, 4).kind, AHB_WRAP8);
    cr_assert_eq(ahb_next_burst(&(weft_request){.address = 64, .size = 64, .first = 4}, 0, 4).kind, AHB_WRAP16);
    cr_assert_eq(ahb_next_burst(&(weft_request){.address = 32, .size = 64, .first = 4}, 0, 4).kind, AHB_INCR16);
    cr_assert_eq(ahb_next_burst(&(weft_request){.address = 64, .size = 32}, 0, 4).kind, AHB_INCR8);
}

Test(bursts, a_broken_wrap_goes_on_to_the_end_of_its_block_and_then_from_the_start)
{
    const weft_request request = {.address = 64, .size = 32, .first = 16};
    cr_assert_eq(ahb_address(&request, 4, 4), 84);
    cr_assert_eq(ahb_next_burst(&request, 4, 4).beats, 3);
    cr_assert_eq(ahb_address(&request, 16, 4), 64);
    cr_assert_eq(ahb_next_burst(&request, 16, 4).kind, AHB_INCR4);
}
