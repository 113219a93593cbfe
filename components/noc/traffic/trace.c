/* Reads a trace. One without dependencies becomes records, which sources draw like any other packets. */
#include "components/noc/traffic/parts.h"

#define ID_LIMIT 9e15 /* a double holds every whole number below it */

const weft_param traffic_packet_columns[] = {
    WEFT_PARAM(CYCLES, traffic_listed, cycle, NULL, "when it is created", .most = TRAFFIC_CYCLE_LIMIT),
    WEFT_PARAM(COUNT, traffic_listed, from, NULL, "the source node"),
    WEFT_PARAM(COUNT, traffic_listed, to, NULL, "the destination node"),
    WEFT_PARAM(COUNT, traffic_listed, flits, "0", "its flits; 0 takes packet_flits", .most = TRAFFIC_FLIT_LIMIT),
    WEFT_PARAM(COUNT, traffic_listed, class, "0", "its class", .most = TRAFFIC_CLASS_LIMIT - 1),
    {0},
};

bool traffic_add_task(traffic_script *script, traffic_task task, uint64_t id)
{
    traffic_plan *plan = script->plan;
    if (task.packet.created > plan->last_cycle || task.delay > plan->last_cycle - task.packet.created)
        return weft_fail_in(plan->instance, plan->trace, task.line,
                            "this packet comes after more than 26 simulated days; count the cycles from 0");
    traffic_task *tasks = grown(plan, plan->tasks, plan->task_count, sizeof *tasks);
    plan->tasks = tasks ? tasks : plan->tasks;
    traffic_need *ids = tasks ? grown(plan, script->ids, plan->task_count, sizeof *ids) : NULL;
    if (!ids)
        return false;
    script->ids = ids;
    ids[plan->task_count] = (traffic_need){id, (uint32_t)plan->task_count};
    tasks[plan->task_count++] = task;
    note_class(plan, task.packet.class);
    return true;
}

bool traffic_add_need(traffic_script *script, traffic_need need)
{
    traffic_need *needs = grown(script->plan, script->needs, script->need_count, sizeof need);
    if (!needs)
        return false;
    script->needs = needs;
    needs[script->need_count++] = need;
    return true;
}

static bool is_full(const traffic_plan *plan)
{
    return plan->trace_packets && plan->task_count == plan->trace_packets;
}

static bool add_item(void *context, double id)
{
    traffic_script *script = context;
    return is_full(script->plan) ||
           traffic_add_need(script, (traffic_need){(uint64_t)id, (uint32_t)script->plan->task_count});
}

static bool add_row(void *context, const double *values, uint32_t line)
{
    traffic_script *script = context;
    const traffic_plan *plan = script->plan;
    if (is_full(plan))
        return true;
    if (values[3] < 1)
        return weft_fail_in(plan->instance, plan->trace, line, "this packet has 0 flits; give it 1 or more");
    const traffic_task task = {.packet = {.created = (weft_cycles)values[0],
                                          .destination = (uint32_t)values[2],
                                          .flits = (uint16_t)values[3],
                                          .class = (uint8_t)values[4]},
                               .source = (uint32_t)values[1],
                               .line = line,
                               .delay = (weft_cycles)values[7]};
    return traffic_add_task(script, task, values[5] < 0 ? plan->task_count : (uint64_t)values[5]);
}

static bool read_sheet(traffic_script *script)
{
    const traffic_plan *plan = script->plan;
    const double cycles = (double)TRAFFIC_CYCLE_LIMIT;
    const sheet_column columns[] = {
        {"cycle|cycles|time|timecycles|timestamp", true, true, 0, cycles, SHEET_PLAIN},
        traffic_from_column(plan),
        traffic_to_column(plan),
        traffic_flits_column(plan),
        traffic_class_column(),
        {"id|packet|packetid", false, true, -1, ID_LIMIT, SHEET_COMPANION},
        {"dependson|after|deps|dependencies|depends", false, true, 0, ID_LIMIT, SHEET_LIST},
        {"delay", false, true, 0, cycles, SHEET_COMPANION},
        {0},
    };
    return sheet_read(&(sheet){plan->instance, "trace", plan->trace, columns, script, add_row, add_item});
}

static bool read_file(traffic_script *script)
{
    size_t size = 0;
    const uint8_t *bytes = weft_read_file(script->plan->instance, "trace", &size);
    return bytes && (traffic_is_netrace(bytes, size) ? traffic_read_netrace(script, bytes, size) : read_sheet(script));
}

static bool add_listed(traffic_script *script)
{
    const traffic_plan *plan = script->plan;
    const traffic_listed *rows = plan->packets.rows;
    for (size_t i = 0; i < plan->packets.count; i++) {
        if (rows[i].from >= plan->nodes || rows[i].to >= plan->nodes || rows[i].cycle > plan->last_cycle)
            return weft_fail(plan->instance, "packets", "packet %zu needs nodes from 0 to %u, and a cycle up to %ju", i,
                             plan->nodes - 1, (uintmax_t)plan->last_cycle);
        const traffic_task task = {.packet = {.created = rows[i].cycle,
                                              .destination = (uint32_t)rows[i].to,
                                              .flits = (uint16_t)(rows[i].flits ? rows[i].flits : plan->packet_flits),
                                              .class = (uint8_t)rows[i].class},
                                   .source = (uint32_t)rows[i].from};
        if (!traffic_add_task(script, task, UINT64_MAX - i))
            return false;
    }
    return true;
}

static int compare_records(const void *left, const void *right)
{
    const traffic_record *a = left, *b = right;
    if (a->source != b->source)
        return order(a->source, b->source);
    return a->packet.created != b->packet.created ? order(a->packet.created, b->packet.created) : order(a->row, b->row);
}

static bool make_records(traffic_plan *plan)
{
    plan->records = malloc(plan->task_count * sizeof *plan->records);
    if (!plan->records)
        return weft_fail(plan->instance, NULL, "the traffic does not fit in the host's memory; shorten it");
    for (uint32_t row = 0; row < plan->task_count; row++)
        plan->records[row] = (traffic_record){plan->tasks[row].packet, plan->tasks[row].source, row};
    plan->record_count = plan->task_count;
    qsort(plan->records, plan->record_count, sizeof *plan->records, compare_records);
    free(plan->tasks);
    plan->tasks = NULL;
    plan->task_count = 0;
    return true;
}

bool traffic_read_trace(traffic_plan *plan)
{
    traffic_script script = {.plan = plan};
    const bool read = (!*plan->trace || read_file(&script)) && add_listed(&script) &&
                      (!plan->task_count || (script.need_count ? traffic_link_tasks(&script) : make_records(plan)));
    free(script.ids);
    free(script.needs);
    return read;
}
