#include "engine/model/input.h"
#include "engine/model/private.h"
#include "engine/model/results.h"
#include "engine/model/sha256.h"
#include "engine/model/version.h"

static json_t *notes_of(weft_simulation *simulation)
{
    if (!simulation->input)
        simulation->input = json_pack("{sn s{} s{} s{}}", "platform", "params", "settings", "files");
    return simulation->input;
}

bool input_note_platform(weft_simulation *simulation, const char *name)
{
    return json_object_set_new(notes_of(simulation), "platform", results_text(name)) == 0 || out_of_memory(simulation);
}

bool input_note(weft_simulation *simulation, const char *section, const char *name, const char *value)
{
    json_t *key = results_text(name);
    const int failed = json_object_set_new(json_object_get(notes_of(simulation), section), json_string_value(key),
                                           results_text(value));
    json_decref(key);
    return !failed || out_of_memory(simulation);
}

bool input_note_file(weft_simulation *simulation, const char *path, const void *bytes, size_t size)
{
    char hash[SHA256_TEXT_SIZE];
    sha256_text(bytes, size, hash);
    return input_note(simulation, "files", path, hash);
}

const char *input_file_hash(const weft_simulation *simulation, const char *path)
{
    const weft_simulation *reader = simulation->forward.served ? simulation->forward.served : simulation;
    json_t *key = results_text(path);
    const json_t *hash = json_object_get(json_object_get(reader->input, "files"), json_string_value(key));
    json_decref(key);
    return hash ? json_string_value(hash) : "";
}

json_t *input_json(const weft_simulation *simulation)
{
    json_t *input = json_pack("{ss so so*}", "version", MODEL_VERSION, "seed", results_integer(simulation->seed),
                              "until_ps", simulation->until ? results_integer(simulation->until) : NULL);
    json_t *notes = json_deep_copy(simulation->input);
    if (simulation->input && json_object_update(input, notes) != 0) {
        json_decref(input);
        input = NULL;
    }
    json_decref(notes);
    return input;
}
