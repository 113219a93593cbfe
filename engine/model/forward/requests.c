/* What the library's user and the cores ask of weft/forward.h. */
#include "engine/model/private.h"

static const size_t file_limit = SIZE_MAX / 4;

bool weft_fast_forward(weft_simulation *simulation)
{
    return is_open(simulation, __func__) && (simulation->forward.fast = true);
}

bool weft_forward_warm(weft_simulation *simulation, uint64_t instructions)
{
    if (!is_open(simulation, __func__))
        return false;
    simulation->forward.warm = instructions;
    return true;
}

bool weft_forward_reach_under(weft_simulation *simulation, const char *model)
{
    return is_open(simulation, __func__) && (simulation->forward.reach_model = model_copy(simulation, model));
}

bool weft_checkpoint_request(weft_simulation *simulation)
{
    return is_open(simulation, __func__) && (simulation->forward.saves = true);
}

bool weft_checkpoint_restore(weft_simulation *simulation, const char *file)
{
    return is_open(simulation, __func__) && (simulation->forward.state.file = model_copy(simulation, file));
}

bool forward_read(weft_simulation *simulation)
{
    checkpoint *state = &simulation->forward.state;
    if (!state->file)
        return true;
    size_t size = 0;
    const uint8_t *bytes = model_read_file(simulation, state->file, file_limit, NULL, &size);
    return bytes && checkpoint_decode(simulation, bytes, size, state) && state_look(simulation, state);
}

bool weft_checkpoint_write(weft_simulation *simulation, FILE *file)
{
    if (!simulation->forward.saved)
        return model_fail(simulation, NULL,
                          "there is no checkpoint, since the run ended before a region opened; mark one, name a "
                          "function with --region, or give an earlier --until");
    return checkpoint_encode(simulation, &simulation->forward.state, file);
}

bool weft_is_rehearsal(const weft_instance *instance)
{
    return instance->simulation->forward.rehearsal != NULL;
}

weft_runner *weft_runner_create(weft_instance *instance, weft_process *process, const weft_initiator *bus,
                                weft_pace_changer *change, void *context)
{
    forward_book *book = &instance->simulation->forward;
    weft_runner *added = weft_alloc(instance, 1, sizeof *added);
    if (!added)
        return NULL;
    kernel_mark_timer(process);
    *added = (weft_runner){instance->simulation, instance, bus, change, context, NULL};
    *(book->last_runner ? &book->last_runner->next : &book->runners) = added;
    return book->last_runner = added;
}

bool weft_runner_is_paced(const weft_runner *runner)
{
    const forward_book *book = &runner->simulation->forward;
    return book->fast || book->saves || book->reach_model;
}

weft_pace weft_runner_pace(const weft_runner *runner)
{
    return runner->simulation->forward.pace;
}

uint64_t weft_runner_limit(const weft_runner *runner)
{
    const forward_place *limit = &runner->simulation->forward.limit;
    return limit->runner == runner ? limit->retired : UINT64_MAX;
}

weft_time weft_runner_deadline(const weft_runner *runner)
{
    return runner->simulation->forward.deadline;
}
