/* What an interconnect sees of its fabric while it is wired. */
#include "engine/ports/fabric/fabric.h"

uint32_t weft_fabric_initiators(const weft_fabric *fabric)
{
    return fabric->initiator_count;
}

uint32_t weft_fabric_targets(const weft_fabric *fabric)
{
    return fabric->target_count;
}

const weft_instance *weft_fabric_initiator(const weft_fabric *fabric, uint32_t source)
{
    return fabric->initiators[source]->instance;
}

weft_region weft_fabric_region(const weft_fabric *fabric, uint32_t target)
{
    const weft_target *found = fabric->targets[target];
    return (weft_region){found->setup.base, found->setup.size, found->setup.traits, found->instance};
}

weft_time weft_fabric_least_latency(const weft_fabric *fabric, uint32_t target)
{
    return fabric->targets[target]->setup.least_latency * fabric->targets[target]->period;
}

static bool link_initiator(fabric_arbiter *arbiter, uint32_t number, weft_initiator *initiator)
{
    const weft_arbiter_setup *setup = &arbiter->setup;
    const weft_fabric *fabric = arbiter->fabric;
    if (number == 0)
        initiator->ways =
            weft_alloc(initiator->instance, fabric->arbiter_each ? fabric->target_count : 1, sizeof *initiator->ways);
    if (!initiator->ways)
        return false;
    initiator->ways[number] = (fabric_way){
        .link = weft_link_add(initiator->setup.process, setup->process, setup->request_latency, fabric_receive_request,
                              arbiter, initiator->source),
        .latency = setup->request_latency,
        .round_trip = arbiter->round_trip,
    };
    arbiter->responses[initiator->source] =
        weft_link_add(setup->process, initiator->setup.process, setup->service_latency + setup->response_latency,
                      fabric_receive_response, initiator, number);
    return initiator->ways[number].link && arbiter->responses[initiator->source];
}

static bool comes_next(const weft_fabric *fabric, uint32_t target)
{
    if (target == WEFT_NO_TARGET)
        return fabric->arbiter_count == 0;
    return target == fabric->arbiter_count && target < fabric->target_count && !fabric->targets[target]->arbiter;
}

bool weft_fabric_add_arbiter(weft_fabric *fabric, const weft_arbiter_setup *setup)
{
    if (!setup->process)
        return false;
    if (!comes_next(fabric, setup->target))
        return weft_fail(fabric->instance, NULL, "\"%s\" must add one arbiter for all targets, or one for each in turn",
                         weft_path(fabric->instance));
    fabric_arbiter *arbiter = weft_alloc(fabric->instance, 1, sizeof *arbiter);
    weft_link **responses = weft_alloc(fabric->instance, fabric->initiator_count + (size_t)1, sizeof *responses);
    fabric->arbiters = fabric_grow(fabric->instance, fabric->arbiters, fabric->arbiter_count, sizeof *fabric->arbiters);
    if (!arbiter || !responses || !fabric->arbiters)
        return false;
    *arbiter = (fabric_arbiter){
        .setup = *setup,
        .fabric = fabric,
        .responses = responses,
        .round_trip = setup->request_latency + setup->service_latency + setup->response_latency,
    };
    const uint32_t number = fabric->arbiter_count++;
    fabric->arbiters[number] = arbiter;

    const bool all = setup->target == WEFT_NO_TARGET;
    fabric->arbiter_each = !all;
    for (uint32_t i = all ? 0 : number; i < (all ? fabric->target_count : number + 1); i++) {
        fabric->targets[i]->arbiter = arbiter;
        if (fabric->targets[i]->setup.process != setup->process)
            weft_process_join(setup->process, fabric->targets[i]->setup.process);
    }
    for (uint32_t i = 0; i < fabric->initiator_count; i++)
        if (!link_initiator(arbiter, number, fabric->initiators[i]))
            return false;
    return true;
}
