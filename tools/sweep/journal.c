/* Finished rows are appended to a file as they come, one JSON object a line, so even a kill keeps them.
 * Each has a key made from its inputs: a row of another sweep, or of an edited platform, is never reused. */
#include "tools/sweep/sweep.h"

#include "engine/model/map.h"
#include "tools/command/session.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { KEY_SIZE = 48 };

static uint64_t hash_text(uint64_t hash, const char *text)
{
    return map_hash(hash, text, strlen(text));
}

static uint64_t hash_file(uint64_t hash, const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return hash;
    hash = weft_hash(hash, (uint64_t)status.st_size);
    return weft_hash(weft_hash(hash, (uint64_t)status.st_mtim.tv_sec), (uint64_t)status.st_mtim.tv_nsec);
}

static uint64_t hash_setting(uint64_t hash, const model_setting *setting)
{
    hash = hash_text(hash_text(hash, setting->key), setting->value);
    char path[PATH_MAX];
    return session_file_of(setting, path) ? hash_file(hash, path) : hash;
}

uint64_t journal_fingerprint(weft_simulation *simulation, const arguments *given)
{
    uint64_t hash = hash_file(0, "/proc/self/exe");
    for (size_t at = 0; model_plugin(simulation, at); at++)
        hash = hash_file(hash, model_plugin(simulation, at));
    for (const given_flag *each = given->flags; each < given->flags + given->flag_count; each++) {
        const char *name = each->flag->name;
        if (strcmp(name, "until") == 0 || strcmp(name, "metric") == 0 || strcmp(name, "span") == 0 ||
            strstr(name, "region") || strstr(" fast-forward warm reach ", name))
            hash = hash_text(hash_text(hash, name), each->value);
        if (strcmp(name, "restore") == 0)
            hash = hash_file(hash_text(hash, each->value), each->value);
    }
    for (const weft_instance *instance = weft_root(simulation); instance; instance = instance->next) {
        const weft_component *component = instance->component;
        hash = hash_text(hash_text(hash, instance->path), component->name);
        hash = hash_text(hash, component->model ? component->model : "");
        for (const model_setting *setting = instance->settings; setting; setting = setting->next)
            hash = hash_setting(hash, setting);
    }
    for (const model_connection *each = model_connections(simulation); each; each = each->next)
        hash = hash_text(hash_text(weft_hash(hash, each->instance->number), each->port), each->peer);
    return hash;
}

static const char *key_of(const sweep_point *point, uint64_t seed, char key[KEY_SIZE])
{
    snprintf(key, KEY_SIZE, "%016" PRIx64 "-%" PRIu64, point->fingerprint, seed);
    return key;
}

static bool fail(const sweep *self)
{
    return complain("cannot write %s: %s", self->journal_path, strerror(errno));
}

bool journal_open(sweep *self, const char *csv_path)
{
    self->journal_path = arena_format(&self->memory, "%s.resume", csv_path);
    self->remembered = json_object();
    if (!self->journal_path || !self->remembered)
        return complain("out of memory");
    self->journal = fopen(self->journal_path, "a+e");
    if (!self->journal)
        return fail(self);
    char *line = NULL;
    size_t size = 0;
    /* A line that a kill cut short does not parse, and its run is repeated. */
    while (getline(&line, &size, self->journal) > 0)
        json_object_update_new(self->remembered, json_loads(line, 0, NULL));
    free(line);
    return true;
}

json_t *journal_recall(const sweep *self, const sweep_point *point, uint64_t seed)
{
    char key[KEY_SIZE];
    json_t *row = json_object_get(self->remembered, key_of(point, seed, key));
    return json_is_string(json_object_get(row, "outcome")) ? json_incref(row) : NULL;
}

bool journal_add(sweep *self, const sweep_point *point, uint64_t seed, const json_t *row)
{
    /* What failed for want of memory or of a file may work the next time. */
    if (!self->journal || !json_object_get(row, "digest"))
        return true;
    char key[KEY_SIZE];
    fprintf(self->journal, "\n{\"%s\":", key_of(point, seed, key));
    json_dumpf(row, self->journal, JSON_COMPACT);
    fputs("}\n", self->journal);
    return (fflush(self->journal) == 0 && !ferror(self->journal)) || fail(self);
}

void journal_close(sweep *self, bool complete)
{
    json_decref(self->remembered);
    if (!self->journal)
        return;
    if (complete || ftell(self->journal) == 0)
        unlink(self->journal_path);
    fclose(self->journal);
}
