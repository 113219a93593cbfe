#include "engine/model/profile.h"

#include <stdio.h>

static double seconds(uint64_t nanoseconds)
{
    return (double)nanoseconds * 1e-9;
}

static json_t *worker_rows(const kernel_profile *profile)
{
    json_t *rows = json_array();
    for (const kernel_worker *w = profile->workers; w < profile->workers + profile->worker_count; w++)
        json_array_append_new(rows, json_pack("{sf sf sf sI sI sI sI sI}", "busy_s", seconds(w->busy_ns), "waiting_s",
                                              seconds(w->waiting_ns), "sleeping_s", seconds(w->sleeping_ns),
                                              "processes", (json_int_t)w->processes, "packets", (json_int_t)w->packets,
                                              "sent_packets", (json_int_t)w->sent_packets, "null_messages",
                                              (json_int_t)w->null_messages, "scans", (json_int_t)w->scans));
    return rows;
}

static json_t *nulls_per_packet(const kernel_profile *profile)
{
    uint64_t nulls = 0, packets = 0;
    for (size_t i = 0; i < profile->worker_count; i++) {
        nulls += profile->workers[i].null_messages;
        packets += profile->workers[i].sent_packets;
    }
    return packets ? json_real((double)nulls / (double)packets) : json_null();
}

static json_t *limit_rows(const kernel *engine, const kernel_profile *profile)
{
    json_t *rows = json_array();
    for (const kernel_limit *link = profile->limits; link < profile->limits + profile->limit_count; link++)
        json_array_append_new(rows, json_pack("{ss ss sI sI}", "from",
                                              kernel_process_name(kernel_process(engine, link->from)), "to",
                                              kernel_process_name(kernel_process(engine, link->to)), "lookahead_ps",
                                              (json_int_t)link->lookahead, "waits", (json_int_t)link->waits));
    return rows;
}

static json_t *projection(const kernel_profile *profile)
{
    json_t *speedups = json_object();
    for (int i = 0; i < KERNEL_PROJECTIONS; i++) {
        char key[16];
        snprintf(key, sizeof key, "%d", 2 << i);
        json_object_set_new(speedups, key, json_real(profile->speedups[i]));
    }
    return json_pack("{ss sf sf sf so}", "note",
                     "a projection, not a measurement: this run's work, replayed with this host's hand-off time",
                     "work_s", seconds(profile->work_ns), "critical_path_s", seconds(profile->critical_ns), "handoff_s",
                     seconds(profile->handoff_ns), "speedup", speedups);
}

json_t *profile_json(const kernel *engine)
{
    const kernel_profile *profile = kernel_run_profile(engine);
    return profile ? json_pack("{so so so so}", "workers", worker_rows(profile), "null_messages_per_packet",
                               nulls_per_packet(profile), "limiting_links", limit_rows(engine, profile), "projection",
                               projection(profile))
                   : NULL;
}
