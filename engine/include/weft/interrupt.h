/* Interrupt lines. A source says from when its line is high, so a timer can announce its next expiry
 * and a core that runs ahead still takes it on the right cycle. */
#ifndef WEFT_INTERRUPT_H
#define WEFT_INTERRUPT_H

#include <weft/state.h>

typedef struct weft_irq_outputs weft_irq_outputs;
typedef struct weft_irq_inputs weft_irq_inputs;

WEFT_API extern const weft_protocol weft_irq_protocol;
/* Add `.indexed = true` to a port of several lines. An output may feed many inputs. */
#define WEFT_IRQ_OUTPUT(state, field, ...) WEFT_PORT(weft_irq_protocol, "output", true, state, field, __VA_ARGS__)
#define WEFT_IRQ_INPUT(state, field, ...)                                                                              \
    WEFT_PORT(weft_irq_protocol, "input", false, state, field, __VA_ARGS__, .optional = true)

/* At `now`, an input learns that `line` is low until `high_from` and high from then on. That replaces
 * what it knew. `high_from` is `now` at the earliest, and WEFT_NEVER for a line that stays low. */
typedef void weft_irq_handler(void *context, uint32_t line, weft_time high_from, weft_time now);

/* In `init`; store them in the ports' fields. `delay`, above zero, is the least time from an event in
 * `process` to its news reaching an input. Keep it within the target's latency plus a cycle, so that a
 * line has fallen when the write that acknowledged it returns. */
WEFT_API weft_irq_outputs *weft_irq_outputs_create(weft_instance *instance, weft_process *process, uint32_t lines,
                                                   weft_time delay);
WEFT_API weft_irq_inputs *weft_irq_inputs_create(weft_instance *instance, weft_process *process, uint32_t lines,
                                                 weft_irq_handler *handler, void *context);
/* From `wire` on: whether an output is connected to the line. */
WEFT_API bool weft_irq_is_driven(const weft_irq_inputs *inputs, uint32_t line);
/* Decides at `time` that the line is high from `high_from`: `time` raises it, WEFT_NEVER lowers it. */
WEFT_API void weft_irq_set(weft_irq_outputs *outputs, uint32_t line, weft_time time, weft_time high_from);

/* What an input knows of the output that drives it. */
typedef struct weft_irq_source {
    const weft_instance *instance;
    const char *port;
    uint32_t hart; /* the one that the line is meant for, or WEFT_ANY_HART */
    /* Of a line that compares with a counter, whose value at time t is t / `tick` + `offset`; or else 0. */
    weft_time tick;
    uint64_t offset; /* changes as the news arrives, with no call of the handler */
} weft_irq_source;
#define WEFT_ANY_HART UINT32_MAX

/* From `wire` on. NULL if the line is not driven. */
WEFT_API const weft_irq_source *weft_irq_source_of(const weft_irq_inputs *inputs, uint32_t line);
/* In `init`: `moved` is called with the handler's context whenever the `offset` of a source has changed. */
WEFT_API void weft_irq_follow_offsets(weft_irq_inputs *inputs, void (*moved)(void *context, weft_time now));
/* For weft/state.h: the `offset` that an input knows. When the line is high is for its owner to save. */
WEFT_API void weft_irq_visit_offset(weft_irq_inputs *inputs, uint32_t line, weft_state *state);
/* In `init`: the lines are for the harts from `first_hart` on, and compare with a counter unless `tick` is 0. */
WEFT_API void weft_irq_dedicate(weft_irq_outputs *outputs, uint32_t first_hart, weft_time tick);
/* Decides at `time` that the counter has a new offset, and tells the inputs of all lines. */
WEFT_API void weft_irq_set_offset(weft_irq_outputs *outputs, weft_time time, uint64_t offset);

#endif
