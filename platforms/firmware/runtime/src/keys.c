/* Thread-specific data, and one-time initialisation. */
#include "runtime.h"

/* A key's version is odd while it exists, so values that outlive it are not taken for its successor's. */
static struct {
    unsigned version;
    void (*destructor)(void *);
} keys[PTHREAD_KEYS_MAX];

typedef struct specific {
    unsigned version;
    void *value;
} specific;

static bool key_exists(pthread_key_t key)
{
    return key < PTHREAD_KEYS_MAX && PEEK(keys[key].version) % 2 == 1;
}

int pthread_key_create(pthread_key_t *key, void (*destructor)(void *))
{
    for (unsigned i = 0; i < PTHREAD_KEYS_MAX; i++) {
        unsigned version = PEEK(keys[i].version);
        if (version % 2 == 0 && REPLACE(keys[i].version, &version, version + 1)) {
            keys[i].destructor = destructor;
            *key = i;
            return 0;
        }
    }
    return EAGAIN;
}

int pthread_key_delete(pthread_key_t key)
{
    if (!key_exists(key))
        return EINVAL;
    ADD(keys[key].version, 1);
    return 0;
}

int pthread_setspecific(pthread_key_t key, const void *value)
{
    thread *self = pthread_self();
    if (!key_exists(key))
        return EINVAL;
    if (!self->specifics && !(self->specifics = calloc(PTHREAD_KEYS_MAX, sizeof *self->specifics)))
        return ENOMEM;
    self->specifics[key] = (specific){keys[key].version, (void *)value};
    return 0;
}

void *pthread_getspecific(pthread_key_t key)
{
    const specific *all = pthread_self()->specifics;
    return all && key_exists(key) && all[key].version == keys[key].version ? all[key].value : NULL;
}

void weft_destroy_specifics(thread *self)
{
    for (unsigned round = 0; self->specifics && round < PTHREAD_DESTRUCTOR_ITERATIONS; round++) {
        for (pthread_key_t key = 0; key < PTHREAD_KEYS_MAX; key++) {
            void *value = pthread_getspecific(key);
            if (value && keys[key].destructor) {
                self->specifics[key].value = NULL;
                keys[key].destructor(value);
            }
        }
    }
    free(self->specifics);
    self->specifics = NULL;
}

int pthread_once(pthread_once_t *once, void (*function)(void))
{
    enum { NOT_YET, UNDER_WAY, DONE };
    unsigned state = __atomic_load_n(&once->state, __ATOMIC_ACQUIRE);
    if (state == NOT_YET && REPLACE(once->state, &state, UNDER_WAY)) {
        function();
        SWAP(once->state, DONE);
        weft_wake(&once->state, -1U);
        return 0;
    }
    for (; state != DONE; state = __atomic_load_n(&once->state, __ATOMIC_ACQUIRE))
        weft_wait(&once->state, UNDER_WAY, NO_DEADLINE);
    return 0;
}
