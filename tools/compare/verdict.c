/* The comparison as JSON, and that JSON for people. */
#include "tools/compare/compare.h"

#include "engine/model/quantity.h"

#include <inttypes.h>
#include <math.h>

static double ratio(double part, double whole)
{
    return whole > 0 ? part / whole : 0;
}

static json_t *event_json(const compare_event *event)
{
    return json_pack("{sI sI so}", "start_ps", (json_int_t)event->start, "end_ps", (json_int_t)event->end,
                     event->kind == WEFT_PROBE_TRANSACTION ? "address" : "cause",
                     json_sprintf("0x%" PRIx64, event->address));
}

static json_t *tally_json(const compare_tally *tally, weft_time period, const compare_probes *probes)
{
    if (tally->counts[0] == 0 && tally->counts[1] == 0)
        return NULL;
    const compare_event *pair = tally->first_divergence;
    json_t *divergence =
        !tally->diverged ? NULL
                         : json_pack("{sO sI so so}", "initiator", json_array_get(probes->paths, pair->probe), "index",
                                     (json_int_t)pair->index, "a", event_json(&pair[0]), "b", event_json(&pair[1]));
    const double mean = ratio(tally->error_sum, (double)tally->matched);
    return json_pack(
        "{sI sI sI sI sI sf sI sf sf sf sf so?}", "count_a", (json_int_t)tally->counts[0], "count_b",
        (json_int_t)tally->counts[1], "matched", (json_int_t)tally->matched, "identical", (json_int_t)tally->identical,
        "unlike", (json_int_t)tally->unlike, "mean_error_ps", mean, "worst_error_ps", (json_int_t)tally->worst_error,
        "mean_error_cycles", mean / (double)period, "worst_error_cycles", (double)tally->worst_error / (double)period,
        "mean_duration_error", ratio(tally->relative_error_sum, (double)tally->matched), "total_duration_error",
        ratio(tally->durations[1] - tally->durations[0], tally->durations[0]), "first_divergence", divergence);
}

static json_t *variant_json(const compare_variant *variant)
{
    json_t *settings = json_array();
    for (const char *const *setting = variant->settings; *setting; setting++)
        json_array_append_new(settings, json_string(*setting));
    return json_pack("{so sI si}", "settings", settings, "time_ps", (json_int_t)variant->end, "status",
                     (int)variant->status);
}

/* Those that both runs had. */
static json_t *regions_json(const compare_variant variants[2])
{
    json_t *all = variants[0].regions ? json_object() : NULL;
    const char *name = NULL;
    const json_t *own = NULL;
    json_object_foreach (variants[0].regions, name, own) {
        json_t *a = json_object_get(own, "time_ps");
        json_t *b = json_object_get(json_object_get(variants[1].regions, name), "time_ps");
        if (b)
            json_object_set_new(all, name,
                                json_pack("{sO sO sf}", "time_a_ps", a, "time_b_ps", b, "time_error",
                                          ratio(json_number_value(b) - json_number_value(a), json_number_value(a))));
    }
    return all;
}

json_t *compare_verdict(const compare_variant variants[2], const compare_tally tallies[2], const compare_probes *probes)
{
    const compare_variant *a = &variants[0];
    const compare_variant *b = &variants[1];
    json_t *host = a->wall_seconds == 0
                       ? NULL
                       : json_pack("{sf sf sf}", "wall_a_s", a->wall_seconds, "wall_b_s", b->wall_seconds,
                                   "speed_ratio", ratio(a->wall_seconds, b->wall_seconds));
    return json_pack(
        "{si so so sf sb so* so* so* so*}", "format", 1, "a", variant_json(a), "b", variant_json(b), "time_error",
        ratio((double)b->end - (double)a->end, (double)a->end), "same_console", a->console_hash == b->console_hash,
        "transactions", tally_json(&tallies[WEFT_PROBE_TRANSACTION], a->period, probes), "interrupts",
        tally_json(&tallies[WEFT_PROBE_INTERRUPT], a->period, probes), "regions", regions_json(variants), "host", host);
}

static double real_of(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

static uint64_t count_of(const json_t *object, const char *key)
{
    return (uint64_t)json_integer_value(json_object_get(object, key));
}

static void print_variant(const char *letter, const json_t *variant)
{
    const json_t *settings = json_object_get(variant, "settings");
    printf("%-20s", letter);
    for (size_t at = 0; at < json_array_size(settings); at++)
        printf("%s%s", at ? " " : "", json_string_value(json_array_get(settings, at)));
    char end[QUANTITY_TEXT_SIZE];
    printf(", ends at %s%s\n", quantity_show_time(count_of(variant, "time_ps"), end),
           count_of(variant, "status") ? ", where the guest fails" : "");
}

static void print_event(const char *letter, const json_t *event)
{
    const char *address = json_string_value(json_object_get(event, "address"));
    printf("%20s%s: %" PRIu64 " to %" PRIu64 " ps, %s %s\n", "", letter, count_of(event, "start_ps"),
           count_of(event, "end_ps"), address ? "address" : "cause",
           address ? address : json_string_value(json_object_get(event, "cause")));
}

static void print_tally(const json_t *verdict, const char *name)
{
    const json_t *tally = json_object_get(verdict, name);
    if (!tally)
        return;
    printf("%-20s%" PRIu64 " in A, %" PRIu64 " in B; %" PRIu64 " matched, %" PRIu64 " of them identical\n", name,
           count_of(tally, "count_a"), count_of(tally, "count_b"), count_of(tally, "matched"),
           count_of(tally, "identical"));
    if (count_of(tally, "matched") == 0)
        return;
    if (2 * count_of(tally, "matched") < count_of(tally, "count_a") &&
        2 * count_of(tally, "matched") < count_of(tally, "count_b"))
        printf("%20smost have no partner, so the errors below may not be typical\n", "");
    if (count_of(tally, "unlike") > 0)
        printf("%20s%" PRIu64 " differ in more than time: the runs took different paths\n", "",
               count_of(tally, "unlike"));
    char mean[QUANTITY_TEXT_SIZE];
    char worst[QUANTITY_TEXT_SIZE];
    printf("  timing error      mean %.6g cycles (%s), worst %.6g cycles (%s)\n", real_of(tally, "mean_error_cycles"),
           quantity_show_time((weft_time)round(real_of(tally, "mean_error_ps")), mean),
           real_of(tally, "worst_error_cycles"), quantity_show_time(count_of(tally, "worst_error_ps"), worst));
    printf("  duration error    mean %.3f%%, in total %+.3f%%\n", 100 * real_of(tally, "mean_duration_error"),
           100 * real_of(tally, "total_duration_error"));
    const json_t *divergence = json_object_get(tally, "first_divergence");
    if (json_is_null(divergence)) {
        puts("  first divergence  none");
        return;
    }
    printf("  first divergence  number %" PRIu64 " of %s\n", count_of(divergence, "index"),
           json_string_value(json_object_get(divergence, "initiator")));
    print_event("A", json_object_get(divergence, "a"));
    print_event("B", json_object_get(divergence, "b"));
}

static void print_regions(json_t *regions)
{
    const char *name = NULL;
    const json_t *own = NULL;
    json_object_foreach (regions, name, own) {
        char a[QUANTITY_TEXT_SIZE], b[QUANTITY_TEXT_SIZE];
        printf("region              %s: %s in A, %s in B, %+.4f%%\n", name,
               quantity_show_time(count_of(own, "time_a_ps"), a), quantity_show_time(count_of(own, "time_b_ps"), b),
               100 * real_of(own, "time_error"));
    }
}

void compare_print(const json_t *verdict)
{
    print_variant("A", json_object_get(verdict, "a"));
    print_variant("B", json_object_get(verdict, "b"));
    printf("finishing time      %+.4f%%\n", 100 * real_of(verdict, "time_error"));
    print_regions(json_object_get(verdict, "regions"));
    printf("console             %s\n", json_is_true(json_object_get(verdict, "same_console")) ? "same" : "differs");
    print_tally(verdict, "transactions");
    print_tally(verdict, "interrupts");
    const json_t *host = json_object_get(verdict, "host");
    if (host)
        printf("speed               B runs %.3g times as fast as A (%.3f s against %.3f s)\n",
               real_of(host, "speed_ratio"), real_of(host, "wall_b_s"), real_of(host, "wall_a_s"));
}
