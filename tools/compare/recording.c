#include "tools/compare/compare.h"

#include "engine/model/model.h"
#include "tools/command/scratch.h"
#include "tools/command/session.h"
#include "tools/command/signals.h"

typedef struct recorder {
    weft_simulation *simulation;
    compare_variant *variant;
    compare_probes *probes;
    json_t *numbers; /* the shared number of each of this simulation's probes */
} recorder;

static json_t *shared_number(const compare_probes *probes, const weft_probe_info *probe)
{
    char key[MODEL_PATH_LIMIT + 128];
    snprintf(key, sizeof key, "%s:%s", weft_path(probe->instance), probe->shares_index ? "" : probe->name);
    if (!json_object_get(probes->numbers, key) &&
        json_array_append_new(probes->paths, json_string(weft_path(probe->instance))) == 0)
        json_object_set_new(probes->numbers, key, json_integer((json_int_t)json_array_size(probes->paths) - 1));
    return json_object_get(probes->numbers, key);
}

/* As the only observer, it is asked about the probes in the order of their numbers. */
static bool wants(void *context, const weft_probe_info *probe)
{
    const recorder *self = context;
    return (probe->kind == WEFT_PROBE_TRANSACTION || probe->kind == WEFT_PROBE_INTERRUPT) &&
           (json_array_append(self->numbers, shared_number(self->probes, probe)) == 0 ||
            model_fail(self->simulation, NULL, "out of memory"));
}

static bool record(void *context, const weft_probe_info *probe, const weft_sample *sample)
{
    const recorder *self = context;
    const bool transaction = probe->kind == WEFT_PROBE_TRANSACTION;
    const compare_event event = {
        .index = sample->index,
        .address = transaction ? sample->address : sample->value,
        .start = sample->start,
        .end = sample->time,
        .probe = (uint32_t)json_integer_value(json_array_get(self->numbers, probe->number)),
        .size = transaction ? (uint16_t)sample->size : 0,
        .kind = (uint16_t)probe->kind,
    };
    return fwrite(&event, sizeof event, 1, self->variant->events) == 1 || scratch_fail();
}

static bool hash_console(void *context, const char *text, size_t size)
{
    compare_variant *variant = ((const recorder *)context)->variant;
    for (size_t at = 0; at < size; at++)
        variant->console_hash = weft_hash(variant->console_hash, (unsigned char)text[at]);
    return true;
}

bool compare_run(compare_variant *variant, const arguments *given, compare_probes *probes)
{
    weft_simulation *simulation = session_create(given);
    recorder self = {simulation, variant, probes, json_array()};
    const weft_observer observer = {.context = &self, .console = hash_console, .wants = wants, .sample = record};
    weft_run_options options;
    variant->status = EXIT_BAD_INPUT;
    signals_catch(simulation);
    if (simulation && session_load(simulation, given, variant->settings) &&
        (!probes || weft_observe(simulation, &observer)) && session_build(simulation, given, &options)) {
        variant->status = session_status(simulation, weft_run(simulation, &options));
        variant->end = weft_end_time(simulation);
        variant->period = weft_root(simulation)->period;
        json_t *document = probes ? model_result(simulation) : NULL;
        if (document)
            variant->regions = json_incref(json_object_get(json_object_get(document, "result"), "regions"));
        json_decref(document);
        variant->wall_seconds = probes ? 0 : model_outcome(simulation)->wall_seconds;
    }
    signals_catch(NULL);
    json_decref(self.numbers);
    const bool ended = variant->status == EXIT_OK || variant->status == EXIT_GUEST_FAILED;
    /* The run for speed would only repeat the warnings. */
    if (ended && !probes)
        weft_destroy(simulation);
    else
        session_close(simulation);
    return ended;
}
