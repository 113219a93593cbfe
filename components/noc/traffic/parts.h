/* Between the files of this folder. */
#ifndef WEFT_NOC_TRAFFIC_PARTS_H
#define WEFT_NOC_TRAFFIC_PARTS_H

#include "components/noc/traffic/sheet.h"
#include "components/noc/traffic/traffic.h"

#include <stdlib.h>
#include <string.h>

/* A stream that goes on and off so often without a packet has none left. */
enum { TRAFFIC_PATIENCE = 10000000 };

/* pattern.c */
bool traffic_check_pattern(traffic_plan *plan, traffic_pattern pattern);
uint32_t traffic_partner(const traffic_plan *plan, traffic_pattern pattern, uint32_t node);

/* mix.c */
bool traffic_prepare_mixes(traffic_plan *plan);

/* flows.c: each sets when a stream's next packet is due. */
void traffic_schedule_flow(traffic_stream *stream, bool first);
/* For all of a source's flows together. It also picks the flow. */
void traffic_schedule_flows(const traffic_source *source, traffic_stream *stream, bool first);

/* A packet waits for the one with an id. */
typedef struct traffic_need {
    uint64_t id;
    uint32_t task;
} traffic_need;

/* What the readers of traces gather. */
typedef struct traffic_script {
    traffic_plan *plan;
    traffic_need *ids, *needs; /* `ids` has each task's own */
    size_t need_count;
    bool names_heirs; /* a need has the task that is waited for, and the id of the one that waits, if that exists */
} traffic_script;

/* trace.c */
bool traffic_read_trace(traffic_plan *plan);
bool traffic_add_task(traffic_script *script, traffic_task task, uint64_t id);
bool traffic_add_need(traffic_script *script, traffic_need need);

/* netrace.c */
bool traffic_is_netrace(const void *bytes, size_t size);
bool traffic_read_netrace(traffic_script *script, const uint8_t *bytes, size_t size);

/* tasks.c: finds who waits for whom, and refuses what could never be sent. */
bool traffic_link_tasks(traffic_script *script);

/* log((1 + s) / (1 - s)) for |s| below 0.18, to 11 digits. */
static inline double log_of_ratio(double s)
{
    const double q = s * s, r = q * q;
    return s * ((2 + q * (2.0 / 3)) + r * ((2.0 / 5 + q * (2.0 / 7)) + r * (2.0 / 9 + q * (2.0 / 11))));
}

/* The C library's logarithm may round differently from one host to the next. */
static inline double logarithm(double value)
{
    const uint64_t one = UINT64_C(0x3ff0000000000000), root_of_half = UINT64_C(0x3fe6a09e667f3bcd);
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    bits += one - root_of_half;
    const int64_t exponent = (int64_t)(bits >> 52) - 1023;
    bits = (bits & ((UINT64_C(1) << 52) - 1)) + root_of_half;
    memcpy(&value, &bits, sizeof bits);
    return (double)exponent * 0.6931471805599453 + log_of_ratio((value - 1) / (value + 1));
}

static inline double traffic_gap_scale(double chance)
{
    if (chance >= 1)
        return 0;
    if (chance < 1e-30)
        return -1e30;
    return 1 / (chance < 0.25 ? log_of_ratio(-chance / (2 - chance)) : logarithm(1 - chance));
}

/* The cycles without a packet before the next one, as if a coin were tossed in each. */
static inline weft_cycles draw_gap(weft_random *random, double scale)
{
    const double gap = logarithm(1 - weft_random_real(random)) * scale;
    return gap < (double)TRAFFIC_NEVER ? (weft_cycles)(int64_t)gap : TRAFFIC_NEVER;
}

/* Makes room for one more item. The capacity is the power of two at or above `count`. */
static inline void *grown(const traffic_plan *plan, void *items, size_t count, size_t size)
{
    if (count & (count - 1))
        return items;
    void *larger = realloc(items, (count ? 2 * count : 1) * size);
    if (!larger)
        weft_fail(plan->instance, NULL, "the traffic does not fit in the host's memory; shorten it");
    return larger;
}

static inline void note_class(traffic_plan *plan, uint64_t class)
{
    if (class >= plan->classes)
        plan->classes = (uint32_t)(class + 1);
}

static inline sheet_column traffic_from_column(const traffic_plan *plan)
{
    return (sheet_column){"from|source|src", true, true, 0, plan->nodes - 1, SHEET_PLAIN};
}

static inline sheet_column traffic_to_column(const traffic_plan *plan)
{
    return (sheet_column){"to|destination|dst|dest", true, true, 0, plan->nodes - 1, SHEET_PLAIN};
}

static inline sheet_column traffic_flits_column(const traffic_plan *plan)
{
    return (sheet_column){"flits|size|length|packetflits|packetsize",
                          false,
                          true,
                          (double)plan->packet_flits,
                          TRAFFIC_FLIT_LIMIT,
                          SHEET_PLAIN};
}

static inline sheet_column traffic_class_column(void)
{
    return (sheet_column){"class|priority", false, true, 0, TRAFFIC_CLASS_LIMIT - 1, SHEET_PLAIN};
}

static inline int order(uint64_t left, uint64_t right)
{
    return (left > right) - (left < right);
}

#endif
