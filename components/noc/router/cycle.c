/* The cycle for any router, and the choice of a faster one where there is one. */
#include "components/noc/general/general.h"

#define allocate_switches noc_allocate_switches
#include "components/noc/router/cycle.h"

static void cycle_any(noc_patch *patch, weft_cycles now)
{
    run_cycle(patch, now, patch->network->vc_shift);
}

noc_cycle_function *noc_choose_cycle(const noc_network *network)
{
    if (network->general)
        return noc_cycle_general;
    if (!noc_has_vector_switches(network))
        return cycle_any;
#ifdef __x86_64__
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
    /* On many hosts a few 512-bit instructions slow down all the code around them, such as that of the cores. */
    const bool widest =
        network->vectors == NOC_AVX512 || (network->vectors == NOC_BEST_VECTORS && !network->interface_count);
    if (avx2 && widest && __builtin_cpu_supports("avx512bw"))
        return noc_cycle_avx512;
    if (avx2 && network->vectors <= NOC_AVX2)
        return noc_cycle_avx2;
#endif
    return noc_cycle_portable;
}

void noc_record_flit(const noc_router *router, weft_cycles now, uint32_t input, uint32_t input_vc, uint32_t output,
                     uint32_t output_vc, bool tail)
{
    const noc_network *network = router->network;
    weft_record(router->flit_probe, &(weft_sample){
                                        .time = noc_time_of(network, now + network->switch_delay),
                                        .start = noc_time_of(network, now),
                                        .index = now * network->port_count + input,
                                        .address = input << 24 | input_vc << 16 | output << 8 | output_vc,
                                        .value = tail,
                                        .size = 1,
                                    });
}

void noc_record_flits(const noc_patch *patch, const uint16_t *winner, const uint16_t *end, weft_cycles now)
{
    const uint32_t shift = patch->network->vc_shift, vc_mask = (1U << shift) - 1;
    for (; winner < end; winner++) {
        const uint32_t lane = *winner, out = patch->lanes[lane].out;
        const noc_router *router = noc_router_of(patch, lane >> shift);
        if (router->flit_probe)
            noc_record_flit(router, now, noc_side_of(patch, lane >> shift), lane & vc_mask,
                            noc_side_of(patch, out >> shift), out & vc_mask, patch->lanes[lane].remaining == 1);
    }
}
