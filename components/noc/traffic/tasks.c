/* A trace with dependencies: who waits for whom, and which of a source's packets is the next. */
#include "components/noc/traffic/parts.h"

#include <inttypes.h>

#define FAIL(plan, task, ...) weft_fail_in((plan)->instance, (plan)->trace, (plan)->tasks[task].line, __VA_ARGS__)

static int compare_ids(const void *left, const void *right)
{
    return order(((const traffic_need *)left)->id, ((const traffic_need *)right)->id);
}

/* Leaves each need with the task that is waited for as its id, and counts the heirs. */
static bool find_needs(traffic_script *script)
{
    const traffic_plan *plan = script->plan;
    const traffic_need *ids = script->ids;
    qsort(script->ids, plan->task_count, sizeof *ids, compare_ids);
    for (size_t i = 1; i < plan->task_count; i++)
        if (ids[i - 1].id == ids[i].id)
            return FAIL(plan, weft_max(ids[i - 1].task, ids[i].task),
                        "an earlier packet has the id %" PRIu64 " too; give each its own", ids[i].id);
    size_t kept = 0;
    for (const traffic_need *need = script->needs; need < script->needs + script->need_count; need++) {
        const traffic_need *found = bsearch(need, ids, plan->task_count, sizeof *ids, compare_ids);
        if (!found && script->names_heirs)
            continue;
        if (!found)
            return FAIL(plan, need->task, "this packet depends on %" PRIu64 ", which is the id of no packet", need->id);
        const traffic_need pair =
            script->names_heirs ? (traffic_need){need->task, found->task} : (traffic_need){found->task, need->task};
        plan->tasks[pair.id].first_heir++;
        plan->tasks[pair.task].waits++;
        script->needs[kept++] = pair;
    }
    script->need_count = kept;
    return true;
}

/* Sends the trace through a network that takes no time. `sent` and `waits` have room for every task. */
static bool check_for_cycles(const traffic_plan *plan, uint32_t *sent, uint32_t *waits)
{
    size_t count = 0;
    for (uint32_t task = 0; task < plan->task_count; task++)
        if (!(waits[task] = plan->tasks[task].waits))
            sent[count++] = task;
    for (size_t done = 0; done < count; done++)
        for (uint32_t i = plan->tasks[sent[done]].first_heir; i < plan->tasks[sent[done] + 1].first_heir; i++)
            if (!--waits[plan->heirs[i]])
                sent[count++] = plan->heirs[i];
    for (uint32_t task = 0; task < plan->task_count; task++)
        if (waits[task])
            return FAIL(plan, task, "this packet is never sent, since what it depends on goes around in a cycle");
    return true;
}

static void list_by_source(const traffic_plan *plan)
{
    for (size_t task = 0; task < plan->task_count; task++)
        plan->first_task[plan->tasks[task].source]++;
    for (uint32_t node = 0; node < plan->nodes; node++)
        plan->first_task[node + 1] += plan->first_task[node];
    for (size_t task = plan->task_count; task--;)
        plan->agendas[--plan->first_task[plan->tasks[task].source]] = (uint32_t)task;
}

bool traffic_link_tasks(traffic_script *script)
{
    traffic_plan *plan = script->plan;
    traffic_task *tasks = grown(plan, plan->tasks, plan->task_count, sizeof *tasks);
    if (!tasks)
        return false;
    plan->tasks = tasks;
    tasks[plan->task_count] = (traffic_task){0};
    plan->heirs = weft_alloc(plan->instance, script->need_count, sizeof *plan->heirs);
    plan->agendas = weft_alloc(plan->instance, 2 * plan->task_count, sizeof *plan->agendas);
    plan->first_task = weft_alloc(plan->instance, plan->nodes + 1, sizeof *plan->first_task);
    if (!plan->heirs || !plan->agendas || !plan->first_task || !find_needs(script))
        return false;
    for (size_t task = 0; task < plan->task_count; task++)
        tasks[task + 1].first_heir += tasks[task].first_heir;
    for (const traffic_need *need = script->needs; need < script->needs + script->need_count; need++)
        plan->heirs[--tasks[need->id].first_heir] = need->task;
    if (!check_for_cycles(plan, plan->agendas, plan->agendas + plan->task_count))
        return false;
    list_by_source(plan);
    return true;
}

static bool comes_before(const traffic_plan *plan, uint32_t one, uint32_t other)
{
    const weft_cycles a = plan->tasks[one].packet.created, b = plan->tasks[other].packet.created;
    return a != b ? a < b : one < other;
}

static void add_to(const traffic_plan *plan, traffic_agenda *agenda, uint32_t task)
{
    uint32_t at = agenda->count++;
    for (; at && comes_before(plan, task, agenda->tasks[(at - 1) / 2]); at = (at - 1) / 2)
        agenda->tasks[at] = agenda->tasks[(at - 1) / 2];
    agenda->tasks[at] = task;
}

/* The heap takes the place of the list of the node's tasks, and never overtakes it. */
void traffic_open_agenda(const traffic_plan *plan, traffic_agenda *agenda, uint32_t node)
{
    if (!plan->task_count || node >= plan->nodes)
        return;
    agenda->tasks = plan->agendas + plan->first_task[node];
    for (uint32_t i = plan->first_task[node]; i < plan->first_task[node + 1]; i++)
        if (!plan->tasks[plan->agendas[i]].waits)
            add_to(plan, agenda, plan->agendas[i]);
}

weft_cycles traffic_release_task(const traffic_plan *plan, traffic_agenda *agenda, uint32_t task, weft_cycles arrival)
{
    traffic_task *self = &plan->tasks[task];
    self->packet.created = weft_max(self->packet.created, arrival + self->delay);
    if (--self->waits)
        return TRAFFIC_NEVER;
    add_to(plan, agenda, task);
    return self->packet.created;
}

uint32_t traffic_take_task(const traffic_plan *plan, traffic_agenda *agenda)
{
    uint32_t *tasks = agenda->tasks, at = 0;
    const uint32_t first = tasks[0], last = tasks[--agenda->count];
    for (uint32_t child = 1; child < agenda->count; at = child, child = 2 * at + 1) {
        child += child + 1 < agenda->count && comes_before(plan, tasks[child + 1], tasks[child]);
        if (comes_before(plan, last, tasks[child]))
            break;
        tasks[at] = tasks[child];
    }
    tasks[at] = last;
    return first;
}
