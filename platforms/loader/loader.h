/* What the parts of the platform loader share. Functions that return false have recorded a failure. */
#ifndef WEFT_LOADER_LOADER_H
#define WEFT_LOADER_LOADER_H

#include "platforms/loader/document.h"
#include "platforms/loader/expression.h"

enum {
    LOADER_NAME_LIMIT = 256,
    LOADER_INSTANCE_LIMIT = 250000,
    LOADER_COUNT_LIMIT = 1000000,
    LOADER_WORK_LIMIT = 128 << 20
};

typedef struct loader {
    weft_simulation *simulation;
    arena memory;
    const node *root;
    const binding *names;
    const char *const *settings; /* "NAME=VALUE", ended by NULL; or NULL */
    /* The components are walked twice. The first walk makes nothing and only adds up their size, so
     * that a platform past the limits is refused at once. */
    bool measuring;
    uint64_t work, instances, items;
    /* The preset that was parsed last. */
    arena preset_memory;
    const char *preset_text;
    const node *preset;
} loader;

/* A value as text, and whom to blame for it. */
typedef struct placed_text {
    const char *text; /* NULL for `unset` */
    weft_place place;
} placed_text;

/* loader.c */

/* Parses a file, or the text of one. Call loader_close() whatever these return. */
/* Takes out of `settings`, which may be NULL, those that it has applied to another simulator's file. */
bool loader_open(loader *self, weft_simulation *simulation, const char *platform, const char **settings);
bool loader_open_text(loader *self, weft_simulation *simulation, const char *file, const char *text, size_t size);
void loader_close(loader *self);
/* Records a failure if `allocation` is NULL. */
bool loader_allocated(const loader *self, const void *allocation);
/* `what` names the node in a message. An empty value passes for an empty list or mapping. */
bool loader_expect(const loader *self, const node *given, node_kind kind, const char *what);
/* `known` ends with NULL. */
bool loader_check_keys(const loader *self, const node *map, const char *const *known, const char *what);
bool loader_is_among(const char *key, const char *const *known);
bool loader_charge(loader *self, const node *cause, uint64_t work);
bool loader_evaluate(loader *self, const node *scalar, const char *what, value *result);
bool loader_text(loader *self, const node *scalar, const char *what, placed_text *result);
bool loader_bind(loader *self, const char *name, value bound);

/* params.c */

/* The VALUE of the last "NAME=VALUE" for `name`, with its origin; unset if there is none. */
bool params_given(loader *self, const char *const *settings, const char *name, value *given);
bool params_bind(loader *self, const node *params, const char *const *settings);
bool params_bind_let(loader *self, const node *let);

/* repeat.c */

/* The keys of a mapping that repeat it or leave it out; each may be NULL. */
typedef struct repetition {
    const node *count, *index, *let, *when;
    uint64_t bytes; /* of the text that one repeat evaluates */
} repetition;

#define REPEAT_ONCE UINT32_MAX
typedef bool repeat_visitor(loader *self, void *context, uint32_t index);

/* Keys that name one of `columns`, which may be NULL, are left to it. */
repetition repeat_of(const node *map, const weft_param *columns);
bool repeat_owns(const repetition *plan, const char *key);
/* Visits each index that `when` allows, with its names bound; REPEAT_ONCE where there is no `count`. */
bool repeat_each(loader *self, const repetition *plan, repeat_visitor *visit, void *context);

/* properties.c: `instance` is NULL while measuring. */

/* Sets the parameter, or connects the port, that `entry` names. */
bool property_apply(loader *self, weft_instance *instance, const weft_component *component, const node_entry *entry);

/* preset.c: for a component whose `body` has the key. */

bool preset_apply(loader *self, weft_instance *instance, const weft_component *component, const node *body);

/* components.c */

/* Whether `model` picks among components of this type, rather than being a parameter. */
bool components_have_models(const weft_simulation *simulation, const char *type);
bool components_add(loader *self, weft_instance *parent, const node *components);

#endif
