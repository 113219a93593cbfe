/* Declaring a component. One declaration feeds validation, `weft describe`, the manual, the JSON
 * Schema and the keys of the results. */
#ifndef WEFT_COMPONENT_H
#define WEFT_COMPONENT_H

#include <weft/base.h>

/* An array of declarations, ended by an empty one. */
#define WEFT_LIST(type, ...) ((const type[]){__VA_ARGS__, {0}})
#define WEFT_PARAMS(...) WEFT_LIST(weft_param, __VA_ARGS__)
#define WEFT_PORTS(...) WEFT_LIST(weft_port, __VA_ARGS__)
#define WEFT_STATISTICS(...) WEFT_LIST(weft_statistic, __VA_ARGS__)

/* Where a user wrote something; NULL or a NULL `file` for nowhere. It is copied. */
typedef struct weft_place {
    const char *file;
    uint32_t line, column;
} weft_place;

typedef enum weft_param_type {
    WEFT_PARAM_COUNT,   /* uint64_t */
    WEFT_PARAM_BYTES,   /* uint64_t, from "64KiB" */
    WEFT_PARAM_ADDRESS, /* uint64_t */
    WEFT_PARAM_CYCLES,  /* weft_cycles of the instance's clock, from a bare number or a time */
    WEFT_PARAM_TIME,    /* weft_time, from a time or a number of the instance's cycles */
    WEFT_PARAM_PERIOD,  /* weft_time, from a frequency or a time */
    WEFT_PARAM_REAL,    /* double */
    WEFT_PARAM_FLAG,    /* bool, from on, off, true, false, yes, no, 1 or 0 */
    WEFT_PARAM_CHOICE,  /* uint32_t, the position in `choices` */
    WEFT_PARAM_TEXT,    /* const char * */
    WEFT_PARAM_FILE,    /* const char *, a path made relative to the file that gave it; "" for none */
    WEFT_PARAM_TABLE,   /* weft_table */
} weft_param_type;

typedef struct weft_table {
    size_t count;
    void *rows;
} weft_table;

typedef struct weft_param {
    const char *name;
    weft_param_type type;
    size_t offset;
    const char *fallback; /* the default, as a user would write it; "" for zero; NULL if it is required */
    const char *help;
    uint64_t least, most;             /* bounds of a number; `most` of 0 sets none */
    const char *choices;              /* "mesh|torus" */
    const struct weft_param *columns; /* of a table, whose rows take `row_size` bytes */
    size_t row_size;
} weft_param;

/* WEFT_PARAM(BYTES, ram, size, "64KiB", "capacity", .least = 1) */
#define WEFT_PARAM(kind, state, field, default_text, ...)                                                              \
    {                                                                                                                  \
        .name = #field, .type = WEFT_PARAM_##kind, .offset = offsetof(state, field), .fallback = (default_text),       \
        .help = __VA_ARGS__                                                                                            \
    }

typedef struct weft_port weft_port;

/* One end of a connection, such as `timer.irq[3]`. */
typedef struct weft_end {
    weft_instance *instance;
    const weft_port *port;
    void *field; /* the port's member of the instance's state */
    uint32_t index;
} weft_end;

/* What a pair of ports speak. A connection joins a client to a server, and is written at either. */
typedef struct weft_protocol {
    const char *name;
    bool (*connect)(const weft_end *client, const weft_end *server);
} weft_protocol;

struct weft_port {
    const char *name;
    const weft_protocol *protocol;
    const char *role; /* for people: "initiator", "output" */
    bool serves;
    size_t offset;
    const char *help;
    bool optional; /* a client may stay unconnected; a server always may */
    bool indexed;  /* has numbered lines; the protocol checks the range */
};

#define WEFT_PORT(speaks, role_text, is_server, state, field, ...)                                                     \
    {                                                                                                                  \
        .name = #field, .protocol = &(speaks), .role = (role_text), .serves = (is_server),                             \
        .offset = offsetof(state, field), .help = __VA_ARGS__                                                          \
    }

/* Counters, maxima and series are gathered from all MPI ranks; `conclude` derives the rest from them. */
typedef enum weft_statistic_type {
    WEFT_STATISTIC_COUNTER, /* uint64_t, summed */
    WEFT_STATISTIC_MAXIMUM, /* uint64_t, the largest */
    WEFT_STATISTIC_SERIES,  /* weft_series, summed by element; sized before the run */
    WEFT_STATISTIC_INTEGER, /* uint64_t, derived */
    WEFT_STATISTIC_REAL,    /* double, derived; NaN is written as null */
    WEFT_STATISTIC_FLAG,    /* bool, derived */
} weft_statistic_type;

typedef struct weft_series {
    size_t count;
    uint64_t *values;
    const char *const *labels; /* optional, one for each value: the series is then written as an object */
} weft_series;

typedef struct weft_statistic {
    const char *name;
    weft_statistic_type type;
    size_t offset;
    const char *help;
    const char *total;  /* a key of `result`, such as "instructions" or "noc.flits", that it adds to */
    const char *weight; /* a real's denominator, a counter: its total, and its mean over an array, go by it */
    bool hidden;        /* gathered for `conclude`, but not reported */
} weft_statistic;

/* WEFT_STATISTIC(COUNTER, ram, reads, "read requests served") */
#define WEFT_STATISTIC(kind, state, field, ...)                                                                        \
    {                                                                                                                  \
        .name = #field, .type = WEFT_STATISTIC_##kind, .offset = offsetof(state, field), .help = __VA_ARGS__           \
    }

/* Each step runs for all instances, in their order, before the next begins. All are optional. Those
 * that return false have called weft_fail(), or have had NULL from the engine. */
typedef struct weft_component {
    const char *name;
    const char *model; /* tells components of one name apart; the first registered is the default */
    const char *help;
    size_t state_size;
    const weft_param *params;
    const weft_port *ports;
    const weft_statistic *statistics;
    /* Parameters are set: check them, and create processes and ports. Connections are made next. */
    bool (*init)(void *state, weft_instance *instance);
    /* Ports are connected: add the links that depend on who is there. */
    bool (*wire)(void *state, weft_instance *instance);
    /* The address map is complete: direct accesses work. */
    bool (*load)(void *state, weft_instance *instance);
    /* After the run. */
    void (*conclude)(void *state, weft_instance *instance, weft_time end);
    /* Frees what did not come from weft_alloc(). Called even if `init` failed or never ran. */
    void (*destroy)(void *state);
    /* For a component that comes in thousands: what it would pass to weft_expect_memory(). It is asked as soon as its
     * parameters are set, so that too many are refused before they all have a state. */
    uint64_t (*expected_memory)(const void *state);
} weft_component;

/* A plugin defines this list, ended by NULL. */
WEFT_API extern const weft_component *const weft_plugin_components[];

/* Every file that includes this header carries an ELF note, which Weft reads before it runs any of a plugin's code. */
typedef struct weft_abi_note {
    uint32_t name_size, content_size, type;
    char name[8];
    uint32_t abi, declaration_bytes;
} weft_abi_note;

#ifdef __clang__
__attribute__((no_sanitize("address")))
#endif
__attribute__((used, section(".note.weft"), aligned(4))) static const weft_abi_note weft_built_for = {
    5,      8,        1,
    "Weft", WEFT_ABI, sizeof(weft_component) + sizeof(weft_param) + sizeof(weft_port) + sizeof(weft_statistic)};

/* Refuses the platform, pointing at the parameter or port `key`, or at the instance if it is NULL.
 * Say the cause and the way out; the instance's path is put in front unless the text starts with it in
 * quotes. Returns false. */
WEFT_API bool weft_fail(weft_instance *instance, const char *key, const char *format, ...) WEFT_PRINTF(3);
/* As weft_fail(), for a line of a file that the instance reads. */
WEFT_API bool weft_fail_in(weft_instance *instance, const char *file, uint32_t line, const char *format, ...)
    WEFT_PRINTF(4);
/* Tells the user something after the run, or after the check. Safe in any callback. Of an instance's
 * distinct warnings, the first 16 in alphabetical order are shown, and then that there are more. */
WEFT_API void weft_warn(weft_instance *instance, const char *format, ...) WEFT_PRINTF(2);
/* Before the run, for parameters that the others leave without effect. Each of `keys`, separated by spaces, that the
 * user has set gets the warning "KEY has no effect WHEN": weft_ignore(instance, "line", "unless coherent is on"). */
WEFT_API void weft_ignore(weft_instance *instance, const char *keys, const char *when);
/* Whether the parameter `key`, or `clock`, was given to this instance. */
WEFT_API bool weft_is_set(const weft_instance *instance, const char *key);

/* The end of a message about an unknown name: `; did you mean "ways"?`. `names` ends with NULL. Before the run. */
WEFT_API const char *weft_suggest(weft_instance *instance, const char *wrong, const char *const *names);

/* Zeroed, aligned to a cache line, and freed with the simulation. Safe in any callback. */
WEFT_API void *weft_alloc(weft_instance *instance, size_t count, size_t size);
/* One such block for each `key`, the address of a constant, shared by the whole simulation. Before the run. */
WEFT_API void *weft_shared(weft_instance *instance, const void *key, size_t size);
/* Calls `work` while no other worker is in such a call. It is for a shared block that saves the host's time, and shows
 * in no result. */
WEFT_API void weft_exclusively(weft_instance *instance, void (*work)(void *context), void *context);
/* Declares what `start` will allocate, so that a platform too large for the host is refused first. */
WEFT_API bool weft_expect_memory(weft_instance *instance, uint64_t bytes);
/* The contents of the file parameter `key`, followed by a zero byte, kept as long as the simulation
 * and shared between instances. weft_read_text() also converts to UTF-8 with LF line ends. */
WEFT_API const void *weft_read_file(weft_instance *instance, const char *key, size_t *size);
WEFT_API const char *weft_read_text(weft_instance *instance, const char *key, size_t *size);
/* Like weft_read_file(), for one of any size that the component changes, such as a disk's image. The changes reach the
 * file only if they are `kept`. Release it with munmap(). */
WEFT_API void *weft_map_file(weft_instance *instance, const char *key, bool kept, size_t *size);
/* For times in such files, like "10ms". Returns NULL, or what is wrong, worded to follow the text. */
WEFT_API const char *weft_parse_time(const weft_instance *instance, const char *text, weft_time *time);

WEFT_API const char *weft_path(const weft_instance *instance);
/* Where the parameter or port `key` was written, or else the instance. */
WEFT_API weft_place weft_place_of(const weft_instance *instance, const char *key);
/* The platform's lookahead. */
WEFT_API weft_time weft_lookahead(const weft_instance *instance);
/* Whether the run's processes may lie in several address spaces. */
WEFT_API bool weft_spans_ranks(const weft_instance *instance);
/* The period of the instance's `clock`, which it inherits from its parent unless it sets one. */
WEFT_API weft_time weft_period(const weft_instance *instance);
/* A stream that depends only on the run's seed, the instance's path and `number`. */
WEFT_API weft_random weft_random_stream(const weft_instance *instance, uint64_t number);

/* Looking at other instances. Their state is only to be read, and not during the run. */

/* NULL for the root. */
WEFT_API weft_instance *weft_parent(const weft_instance *instance);
/* All instances in the order of their creation, which starts at the root; NULL after the last. */
WEFT_API weft_instance *weft_next_instance(const weft_instance *instance);
/* Counts the instances in that order from 0. */
WEFT_API uint32_t weft_instance_number(const weft_instance *instance);
/* Looks `path` up as a connection would: from the instance's parent outwards. NULL if there is none. */
WEFT_API weft_instance *weft_find(const weft_instance *instance, const char *path);
/* NULL unless it has added exactly one. */
WEFT_API weft_process *weft_only_process(const weft_instance *instance);
WEFT_API const weft_component *weft_component_of(const weft_instance *instance) WEFT_LINKED_AS(weft_component_of_abi2);
WEFT_API void *weft_state_of(const weft_instance *instance);

#endif
