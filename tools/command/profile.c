/* The end of the summary after --profile. */
#include "tools/command/summary.h"

#include "engine/model/quantity.h"

#include <stdio.h>

enum { WORKERS_SHOWN = 16 };

static double number_at(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

static void print_workers(const json_t *workers)
{
    fprintf(stderr, "%-8s %9s %10s %10s %10s %12s %14s\n", "worker", "processes", "busy", "waiting", "sleeping",
            "packets", "null messages");
    for (size_t at = 0; at < json_array_size(workers) && at < WORKERS_SHOWN; at++) {
        const json_t *worker = json_array_get(workers, at);
        fprintf(stderr, "  %-6zu %9.0f %8.3f s %8.3f s %8.3f s %12.0f %14.0f\n", at, number_at(worker, "processes"),
                number_at(worker, "busy_s"), number_at(worker, "waiting_s"), number_at(worker, "sleeping_s"),
                number_at(worker, "packets"), number_at(worker, "null_messages"));
    }
    if (json_array_size(workers) > WORKERS_SHOWN)
        fprintf(stderr, "  %zu more are in the results of --json\n", json_array_size(workers) - WORKERS_SHOWN);
}

static void print_links(const json_t *links)
{
    if (json_array_size(links) > 0)
        fputs("links that limit the lookahead\n", stderr);
    for (size_t at = 0; at < json_array_size(links); at++) {
        const json_t *link = json_array_get(links, at);
        char lookahead[QUANTITY_TEXT_SIZE];
        fprintf(stderr, "  %s -> %s: %s, waited for %.0f times\n", json_string_value(json_object_get(link, "from")),
                json_string_value(json_object_get(link, "to")),
                quantity_show_time((weft_time)number_at(link, "lookahead_ps"), lookahead), number_at(link, "waits"));
    }
}

void summary_print_profile(const json_t *profile)
{
    if (!profile)
        return;
    print_workers(json_object_get(profile, "workers"));
    if (json_is_number(json_object_get(profile, "null_messages_per_packet")))
        fprintf(stderr, "%.3g null messages for each packet between workers\n",
                number_at(profile, "null_messages_per_packet"));
    print_links(json_object_get(profile, "limiting_links"));
    fputs("projection, not a measurement: the speed-up in a replay of this run, by workers\n", stderr);
    const char *workers = NULL;
    const json_t *speedup = NULL;
    json_object_foreach (json_object_get(json_object_get(profile, "projection"), "speedup"), workers, speedup)
        fprintf(stderr, "  %s: %.1f", workers, json_number_value(speedup));
    fputc('\n', stderr);
}
