/* The model layer, as the loader and the command see it. They read these structures; only this folder
 * writes them. */
#ifndef WEFT_MODEL_MODEL_H
#define WEFT_MODEL_MODEL_H

#include "engine/kernel/kernel.h"

#include <jansson.h>

enum {
    MODEL_INSTANCE_LIMIT = 1 << 20,
    MODEL_PATH_LIMIT = 512,
    MODEL_FILE_LIMIT = 256 << 20,
};

/* What weft_set() was given. A later setting of a key replaces an earlier one. */
typedef struct model_setting {
    struct model_setting *next;
    const weft_param *param; /* NULL for `clock` */
    const char *key, *value;
    weft_place place;
} model_setting;

typedef struct model_connection {
    struct model_connection *next;
    weft_instance *instance; /* where it was written, as `port` and `peer` */
    const char *port, *peer;
    weft_place place;
    weft_end client, server; /* from weft_build() on */
} model_connection;

struct weft_instance {
    weft_simulation *simulation;
    const weft_component *component;
    weft_instance *parent, *first_child, *last_child, *sibling;
    weft_instance *next; /* in the order of creation, from the root */
    uint32_t number;     /* in that order */
    const char *path;    /* "" for the root */
    const char *name;
    weft_place place;
    model_setting *settings, *last_setting;
    void *state;        /* from weft_build() on */
    weft_time period;   /* likewise */
    bool counts_cycles; /* its period was asked for while the platform was built */
    bool needs_state, declares_state;
    uint32_t process_count;
    weft_process *last_process;
    uint64_t connected_ports;
    struct model_warning *warnings;
};

/* Records the simulation's first failure, and returns false. A place with line 0 is only a label, such
 * as "--set cores": it has no folder for file parameters to be relative to. */
bool model_fail(weft_simulation *simulation, const weft_place *place, const char *format, ...) WEFT_PRINTF(3);
/* Zeroed and freed with the simulation; not for use during the run. NULL after recording a failure. */
void *model_alloc(weft_simulation *simulation, size_t size);
char *model_copy(weft_simulation *simulation, const char *text);

/* Finds the file "builtin:NAME" from NAME. With NULL, it may say why in `problem`. */
typedef const void *model_resolver(const char *name, size_t *size, const char **problem);
void model_set_resolver(weft_simulation *simulation, model_resolver *resolver);
/* The platform is the shipped one of this name, a constant, so what it sets itself is none of the user's doing. */
void model_set_shipped(weft_simulation *simulation, const char *name);
/* A file or a "builtin:NAME" of at most `limit` bytes, followed by a zero byte and kept as long as the
 * simulation. Text is decoded. A failure is reported at `place`. */
const void *model_read_file(weft_simulation *simulation, const char *path, size_t limit, const weft_place *place,
                            size_t *size);
const char *model_read_text(weft_simulation *simulation, const char *path, size_t limit, const weft_place *place,
                            size_t *size);

/* Loads a plugin that a platform lists at `place`, if the user has agreed to that and has not loaded it already. */
bool model_require_plugin(weft_simulation *simulation, const char *file, const weft_place *place);
/* The files of the loaded plugins; NULL past the last. */
const char *model_plugin(const weft_simulation *simulation, size_t index);

/* In the order of registration; NULL past the last. */
const weft_component *model_component(const weft_simulation *simulation, size_t index);
/* NULL, with no failure, if there is none. A NULL `model` finds the default. */
const weft_component *model_find_component(const weft_simulation *simulation, const char *name, const char *model);
/* `key` may go on with an index or a column: "irq[2]", "links[3].from". NULL if there is none. */
const weft_param *model_find_param(const weft_component *component, const char *key);
const weft_port *model_find_port(const weft_component *component, const char *key);
const weft_statistic *model_find_statistic(const weft_component *component, const char *name);
/* "count", "bytes", ... */
const char *model_param_type_name(weft_param_type type);

weft_instance *model_find_instance(const weft_simulation *simulation, const char *path);
bool model_is_group(const weft_instance *instance);
/* A path in a file is relative to that file: this many bytes of the place's own path go before the value. */
size_t model_folder_length(const model_setting *given);
/* The first, in the order of weft_connect(). */
const model_connection *model_connections(const weft_simulation *simulation);
/* The owner of each of its processes is the weft_instance. */
kernel *model_kernel(const weft_simulation *simulation);

/* After the run. */
const kernel_result *model_outcome(const weft_simulation *simulation);
/* What weft_result_json() prints, or NULL. The caller releases it. */
json_t *model_result(const weft_simulation *simulation);

#endif
