/* What software can see of a component, for checkpoints. One function, its `visit`, names each piece of that state. It
 * serves for saving, and for restoring into a freshly built platform, after every `load` and before any `start`.
 *
 * Time goes on from the checkpoint's, so times are stored as they are. A checkpoint is taken at rest: no packet is on
 * its way, and no process waits for a wake-up, apart from each component's `timer`. */
#ifndef WEFT_STATE_H
#define WEFT_STATE_H

#include <weft/component.h>

typedef struct weft_state weft_state;

/* Every member is optional. */
typedef struct weft_state_setup {
    void *context;
    void (*visit)(void *context, weft_state *state);
    weft_process *timer;                  /* its wake-up is saved and restored; its `start` should leave that alone */
    bool (*is_busy)(const void *context); /* it is in the middle of something, though no packet shows that */
    void (*flush)(void *context);         /* a cache, at rest: copies what is newer than memory there */
} weft_state_setup;

/* In `init`. A platform cannot be saved unless this was called by each component that has a target, an initiator or an
 * interrupt output, and is no bridge. `setup` is NULL for one with nothing to save. */
WEFT_API bool weft_state_declare(weft_instance *instance, const weft_state_setup *setup);

/* The rest is for `visit`. Keys are stored data: one that a checkpoint lacks leaves its field as it is, and one that no
 * `visit` asks for refuses the checkpoint. What is restored comes from a file, so check whatever is used as an index.
 */

WEFT_API bool weft_state_restores(const weft_state *state);
WEFT_API weft_time weft_state_time(const weft_state *state);
/* Files the keys that follow under this name, and not under the instance's path. A name such as "uart@10000000" lets
 * them be restored on a platform that is laid out differently. Equal names are told apart by their order. */
WEFT_API void weft_state_section(weft_state *state, const char *format, ...) WEFT_PRINTF(2);
/* `count` integers of `size` bytes, or bools for a size of 0, that lie `stride` bytes apart. */
WEFT_API void weft_state_numbers(weft_state *state, const char *key, void *first, size_t size, size_t count,
                                 size_t stride);
/* For data of any length. Saving: room for `*size` bytes, to be filled before the next call. Restoring: the stored
 * bytes, unaligned, and their `*size`. NULL, with a `*size` of 0, if there are none or after a failure. */
WEFT_API void *weft_state_bytes(weft_state *state, const char *key, size_t *size);
/* A text that ends within `size` bytes. */
WEFT_API void weft_state_text(weft_state *state, const char *key, char *text, size_t size);
/* Refuses the checkpoint unless the file parameter `key` has the contents that it had. */
WEFT_API void weft_state_same_file(weft_state *state, const char *key);
/* Says why it cannot be saved or restored; later calls then do nothing. Returns false. */
WEFT_API bool weft_state_refuse(weft_state *state, const char *format, ...) WEFT_PRINTF(2);
/* Refuses, as damaged, unless `holds`. False after any refusal. */
WEFT_API bool weft_state_check(weft_state *state, bool holds);

#define WEFT_STATE_SIZE(field) _Generic((field), bool : 0, default : sizeof(field))
/* WEFT_STATE(state, self, control) */
#define WEFT_STATE(state, owner, field)                                                                                \
    weft_state_numbers(state, #field, &(owner)->field, WEFT_STATE_SIZE((owner)->field), 1, 0)
/* The first `count` elements of the array `field`. */
#define WEFT_STATE_ARRAY(state, owner, field, count)                                                                   \
    weft_state_numbers(state, #field, (owner)->field, WEFT_STATE_SIZE(*(owner)->field), count, sizeof *(owner)->field)
/* One member of each of `count` structures. */
#define WEFT_STATE_COLUMN(state, rows, field, count)                                                                   \
    weft_state_numbers(state, #field, &(rows)->field, WEFT_STATE_SIZE((rows)->field), count, sizeof *(rows))

#endif
