/* The AHB's two approximate models: `tlm` takes the bus once for a transaction, `atlm` once for each burst. */
#include "components/bus/ahb.h"
#include "components/bus/coarse.h"

static coarse_piece whole_transaction(const weft_request *request, uint32_t done, uint32_t width)
{
    (void)done;
    return (coarse_piece){ahb_beats(request, width), 0};
}

static coarse_piece one_burst(const weft_request *request, uint32_t done, uint32_t width)
{
    const ahb_burst burst = ahb_next_burst(request, done, width);
    done += burst.beats * burst.beat_bytes;
    return (coarse_piece){burst.beats, done < ahb_bytes(request) ? done : 0};
}

static void *create_tlm(ahb_bus *ahb)
{
    static const coarse_rules rules = {.grant_to_data = 2, .error_cycles = 1, .next_piece = whole_transaction};
    return coarse_create(&ahb->bus, &rules);
}

static void *create_atlm(ahb_bus *ahb)
{
    static const coarse_rules rules = {
        .arbitrated = true, .grant_to_data = 2, .error_cycles = 1, .next_piece = one_burst};
    return coarse_create(&ahb->bus, &rules);
}

const ahb_model ahb_tlm = {.timing = {.overhead = AHB_OVERHEAD, COARSE_CALLBACKS}, .create = create_tlm};
const ahb_model ahb_atlm = {.timing = {.overhead = AHB_OVERHEAD, COARSE_CALLBACKS}, .create = create_atlm};
