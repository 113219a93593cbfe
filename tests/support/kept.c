#include "tests/support/kept.h"

#include <stdlib.h>

typedef struct kept {
    struct kept *older;
    void *object;
    void (*release)(void *object);
} kept;

/* Criterion gives each test a process of its own. */
static kept *newest;

static void release_all(void)
{
    while (newest) {
        kept *entry = newest;
        newest = entry->older;
        entry->release(entry->object);
        free(entry);
    }
}

void *keep(void *object, void (*release)(void *object))
{
    kept *entry = malloc(sizeof *entry);
    if (!entry || !object)
        abort();
    if (!newest)
        atexit(release_all);
    *entry = (kept){newest, object, release};
    newest = entry;
    return object;
}

static void release_json(void *json)
{
    json_decref(json);
}

json_t *keep_json(json_t *json)
{
    return json ? keep(json, release_json) : NULL;
}
