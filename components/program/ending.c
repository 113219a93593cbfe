#include "components/program/ending.h"

/* One for each simulation. Its process hears of the exits of the programs that wait. */
typedef struct ending_tally {
    ending *programs;
    weft_process *process;
    uint32_t running;
    int32_t code; /* the first that was not 0 */
} ending_tally;

static void count_exit(void *context, const weft_packet *packet)
{
    ending *self = context;
    ending_tally *tally = self->tally;
    if (self->counted)
        return;
    self->counted = true;
    if (tally->code == 0)
        tally->code = *(const int32_t *)packet->data;
    if (--tally->running == 0)
        weft_stop(tally->process, packet->time, tally->code);
}

bool ending_init(ending *self, weft_instance *instance, weft_time latency)
{
    static const weft_behaviour behaviour = {0};
    ending_tally *tally = weft_shared(instance, &behaviour, sizeof *tally);
    if (!tally)
        return false;
    self->instance = instance;
    self->latency = latency;
    self->tally = tally;
    self->next = tally->programs;
    tally->programs = self;
    if (self->on_exit == ENDING_WAIT && !tally->process)
        tally->process = weft_process_add(instance, "exits", &behaviour, tally);
    return self->on_exit != ENDING_WAIT || tally->process;
}

bool ending_admit(ending *self, ending_hart *hart, weft_process *process, uint64_t number)
{
    *hart = (ending_hart){.program = self, .process = process, .number = number};
    if (self->on_exit != ENDING_WAIT)
        return true;
    self->tally->running += number == 0;
    hart->to_tally = weft_link_add(process, self->tally->process, self->latency, count_exit, self, 0);
    return hart->to_tally != NULL;
}

bool ending_load(ending *self, uint64_t harts)
{
    self->exits.count = 2 * harts;
    self->exits.values = weft_alloc(self->instance, self->exits.count + 1, sizeof *self->exits.values);
    return self->exits.values != NULL;
}

weft_call_step ending_exit(const ending_hart *hart, weft_time now, int32_t code)
{
    uint64_t *record = &hart->program->exits.values[2 * hart->number];
    if (record[0] == 0) {
        record[0] = now + 1;
        record[1] = (uint32_t)code;
    }
    if (hart->to_tally)
        *(int32_t *)weft_send(hart->to_tally, now + hart->program->latency, sizeof code) = code;
    else
        weft_stop(hart->process, now, code);
    return (weft_call_step){.action = WEFT_CALL_EXIT};
}

void ending_visit(ending *self, weft_state *state)
{
    weft_state_numbers(state, "exits", self->exits.values, sizeof(uint64_t), self->exits.count, sizeof(uint64_t));
    WEFT_STATE(state, self, counted);
    WEFT_STATE(state, self->tally, code);
    if (weft_state_restores(state) && self->counted && self->on_exit == ENDING_WAIT)
        self->tally->running--;
}

/* The record of the first exit by `end`, or NULL. */
static const uint64_t *first_exit(const ending *self, weft_time end)
{
    const uint64_t *first = NULL;
    for (size_t i = 0; i < self->exits.count; i += 2) {
        const uint64_t *record = &self->exits.values[i];
        if (record[0] && record[0] - 1 <= end && (!first || record[0] < first[0]))
            first = record;
    }
    return first;
}

void ending_conclude(ending *self, weft_time end)
{
    const uint64_t *record = first_exit(self, end);
    self->exit_ps = record ? record[0] - 1 : 0;
    self->exit_code = record ? record[1] : 0;
    if (!record || self->on_exit == ENDING_WAIT)
        return;
    for (const ending *other = self->tally->programs; other; other = other->next)
        if (other->exits.count && !first_exit(other, end)) {
            weft_warn(self->instance,
                      "its exit ended the run before \"%s\" had finished; to wait for all, give each program "
                      "`on_exit: wait`",
                      weft_path(other->instance));
            return;
        }
}
