/* A checkpoint in memory: its records, end to end, as docs/checkpoints.md describes them. */
#ifndef WEFT_MODEL_FORWARD_CHECKPOINT_H
#define WEFT_MODEL_FORWARD_CHECKPOINT_H

#include "engine/model/map.h"
#include "engine/model/model.h"

#include <weft/forward.h>
#include <weft/state.h>

enum { CHECKPOINT_NAME_SIZE = MODEL_PATH_LIMIT + 128 };

typedef struct checkpoint {
    uint8_t *bytes;
    size_t size, capacity;
    const char *file; /* NULL if it comes from the lead-in */
    weft_time time;
    bool at_region; /* what follows it is timed */
} checkpoint;

typedef struct checkpoint_record {
    const char *name; /* "SECTION:KEY", with no zero */
    size_t name_size, width, count;
    uint8_t *data;
    bool used;
} checkpoint_record;

struct weft_state {
    weft_simulation *simulation;
    weft_instance *instance; /* whose turn it is */
    checkpoint *whole;
    bool restores;
    char section[CHECKPOINT_NAME_SIZE];
    map sections; /* how often each name has been taken */
    checkpoint_record *records;
    size_t record_count;
    map index;
};

typedef struct state_declaration {
    weft_instance *instance;
    weft_state_setup setup;
    struct state_declaration *next;
} state_declaration;

/* records.c */
/* Indexes a checkpoint that is to be restored. Close it even after a failure. */
bool records_open(weft_state *state);
/* False after any failure, or if a record was not asked for. */
bool records_close(weft_state *state);

/* state.c */
/* For ports, beside what the instance declares itself. */
bool state_add(weft_instance *instance, const weft_state_setup *setup);
/* The instance has something that software may see. */
void state_require(weft_instance *instance);
/* The first such instance that has declared nothing, or NULL. */
weft_instance *state_undeclared(const weft_simulation *simulation);
/* At a cut: the name of something that is not at rest, or NULL. Unless `wholly`, only `is_busy` counts. */
const char *state_restless(const weft_simulation *simulation, bool wholly);
void state_flush(const weft_simulation *simulation);
/* `time` and `at_region` are the caller's to set before saving. Restoring sets them, and so does a look. */
bool state_save(weft_simulation *simulation, checkpoint *into);
bool state_look(weft_simulation *simulation, checkpoint *from);
bool state_restore(weft_simulation *simulation, checkpoint *from);

/* file.c. `bytes` are those of `into->file`. */
bool checkpoint_decode(weft_simulation *simulation, const uint8_t *bytes, size_t size, checkpoint *into);
bool checkpoint_encode(weft_simulation *simulation, const checkpoint *from, FILE *file);

#endif
