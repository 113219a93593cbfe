/* What the files of the model layer share with each other. */
#ifndef WEFT_MODEL_PRIVATE_H
#define WEFT_MODEL_PRIVATE_H

#include "engine/model/forward/forward.h"
#include "engine/model/heap.h"
#include "engine/model/map.h"
#include "engine/model/model.h"
#include "engine/model/regions.h"

#include <pthread.h>
#include <stdatomic.h>

enum { OBSERVER_LIMIT = 32, PORT_LIMIT = 64, MESSAGE_SIZE = 4096 };

typedef enum stage { STAGE_OPEN, STAGE_BUILDING, STAGE_BUILT, STAGE_RUN } stage;

typedef struct list {
    void **items;
    size_t count, capacity;
} list;

typedef struct model_warning {
    struct model_warning *next;
    char text[];
} model_warning;

/* The root's state. */
typedef struct platform_state {
    weft_time lookahead;
} platform_state;

struct weft_simulation {
    kernel *kernel;
    stage stage;
    uint64_t seed;
    list components, widened_components;
    list plugins;
    list inputs; /* names and values in turn, for agreement.c */
    bool plugins_allowed;
    weft_instance *root, *last_instance;
    model_connection *connections, *last_connection;
    const model_connection *connecting;
    map instances, shared, files, idle_settings;
    model_resolver *resolver;
    const char *shipped;

    weft_observer observers[OBSERVER_LIMIT];
    uint32_t observer_count;
    list probes;
    weft_probe *spare_probe;

    model_heap heap;
    char *arena;
    size_t arena_left;
    _Atomic uint64_t memory_used;
    uint64_t memory_expected, memory_limit;
    const char *memory_limit_name;
    const char *last_file;

    pthread_mutex_t lock;      /* of the messages, which any worker may write */
    pthread_mutex_t exclusion; /* of weft_exclusively() */
    bool failed;
    char error[MESSAGE_SIZE]; /* in place, so that a lack of memory can be reported */
    list warnings;

    json_t *input; /* for input.c */
    weft_time until;
    region_book regions;
    list tally_rules;
    forward_book forward;

    kernel_result outcome;
    bool has_results;
};

extern const weft_component platform_component, group_component;

/* abi.c */
WEFT_API bool abi1_register(weft_simulation *simulation, const weft_component *const *components)
    WEFT_LINKED_AS(weft_register);

/* plugins.c: the end of a message about an unknown type. */
const char *plugins_hint(const weft_simulation *simulation, char *text, size_t size);

/* allocation.c */
bool out_of_memory(weft_simulation *simulation);
bool list_append(weft_simulation *simulation, list *self, void *item);
/* Hands a block from malloc() to the simulation, or frees it and fails. */
bool adopt_memory(weft_simulation *simulation, void *memory);
bool copy_place(weft_simulation *simulation, const weft_place *place, weft_place *copy);

/* host.c: the most that this process may allocate, and what sets that bound. */
uint64_t host_memory_limit(const char **name);

/* messages.c */
/* Fails unless the platform can still be changed; `call` names the function that was called. */
bool is_open(weft_simulation *simulation, const char *call);
/* For a step that returned false: gives the failure a message if it has none. */
bool step_failed(weft_instance *instance, const char *step);
void warn_at(weft_instance *instance, const weft_place *place, const char *format, ...) WEFT_PRINTF(3);
void insert_warning(weft_instance *instance, const char *text);
bool list_warnings(weft_simulation *simulation);
void free_warnings(weft_simulation *simulation);

/* registry.c */
const weft_component *require_component(weft_simulation *simulation, const char *name, const char *model,
                                        const weft_place *place);
const weft_param *find_param(const weft_param *params, const char *key);
/* Whether `key` is `name`, alone or followed by an index. */
bool key_names(const char *key, const char *name);
/* Reads "[12]", and returns what follows it, or NULL. */
const char *parse_index(const char *text, uint32_t *index);
bool fail_unknown_key(weft_instance *instance, const char *key, const weft_place *place);

/* idle.c: once the platform is built. */
void warn_of_idle_clocks(weft_simulation *simulation);

/* instance.c */
bool create_root(weft_simulation *simulation);
/* Writes the path of what `scope` holds under the first `length` bytes of `name`. False if it is too long. */
bool path_within(const weft_instance *scope, const char *name, size_t length, char path[MODEL_PATH_LIMIT + 1]);

/* parameters.c: the instance's period, then the parameters in its state. `previous` is the last
 * instance that was resolved, or NULL. */
bool resolve_parameters(weft_instance *instance, const weft_instance *previous);

/* connections.c */
bool resolve_connections(weft_simulation *simulation);
bool make_connections(weft_simulation *simulation);

/* observers.c */
bool deliver_output(void *context, uint32_t stream, const void *data, size_t size);
void deliver_progress(void *context, weft_time horizon);

/* statistics.c */
void conclude_statistics(weft_simulation *simulation, weft_time end);
/* False for NULL. */
bool statistic_is_integer(const weft_statistic *statistic);

#endif
