/* Probes: what components record for transaction logs, traces and waveforms. Samples reach the
 * observer in time order, then by process, whatever the number of workers. */
#ifndef WEFT_PROBE_H
#define WEFT_PROBE_H

#include <weft/base.h>

typedef struct weft_probe weft_probe;

typedef enum weft_probe_kind {
    WEFT_PROBE_TRANSACTION, /* ends at `time`: `start`, `index`, `address`, `size`; `value` is a label */
    WEFT_PROBE_INTERRUPT,   /* taken at `time`, raised at `start`: `index`; `value` is the cause */
    WEFT_PROBE_STATE,       /* from `time` on; `value` is a label */
    WEFT_PROBE_SIGNAL,      /* from `time` on, the number `value` */
    WEFT_PROBE_TEXT,        /* `size` characters, in the bytes of `address` and then of `value` */
    WEFT_PROBE_MESSAGE,     /* a network has delivered one; weft/network.h has its fields */
} weft_probe_kind;

typedef struct weft_sample {
    weft_time time, start;
    uint64_t index; /* counts a probe's transactions by their issue, or its interrupts */
    uint64_t address, value;
    uint32_t size;
} weft_sample;

typedef struct weft_probe_info {
    const weft_instance *instance;
    const char *name;
    weft_probe_kind kind;
    const char *const *labels; /* ended by NULL, or NULL */
    uint32_t number;           /* counts the observed probes from 0 */
    bool shares_index;
} weft_probe_info;

/* Before the run. NULL when nobody observes it, so test for that before building a sample. */
WEFT_API weft_probe *weft_probe_add(weft_instance *instance, weft_process *process, const char *name,
                                    weft_probe_kind kind, const char *const *labels);
/* For probes that count their instance's transactions together: `index` names one, whichever of them records it. */
WEFT_API weft_probe *weft_probe_add_sharing(weft_instance *instance, weft_process *process, const char *name,
                                            weft_probe_kind kind, const char *const *labels);
/* `sample->time` is not earlier than weft_now(). */
WEFT_API void weft_record(const weft_probe *probe, const weft_sample *sample);
/* In as many samples as it takes. */
WEFT_API void weft_record_text(const weft_probe *probe, weft_time time, const char *text);

#endif
