#include "engine/kernel/run/output.h"

void output_init(output *self, kernel *owner)
{
    *self = (output){.kernel = owner, .earliest = WEFT_NEVER};
    pthread_mutex_init(&self->lock, NULL);
}

void output_free(output *self)
{
    pthread_mutex_destroy(&self->lock);
    free(self->waiting.bytes);
    free(self->spare.bytes);
    free(self->keys);
}

void output_collect(output *self, stream *records)
{
    if (stream_size(records) == 0)
        return;
    pthread_mutex_lock(&self->lock);
    if (!stream_take(&self->waiting, records))
        kernel_out_of_memory(self->kernel);
    self->earliest = 0;
    pthread_mutex_unlock(&self->lock);
}

/* A process's records were collected in the order in which it made them, so the offset breaks ties. */
static int compare_keys(const void *left, const void *right)
{
    const output_key *a = left, *b = right;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    if (a->process != b->process)
        return a->process < b->process ? -1 : 1;
    return (a->offset > b->offset) - (a->offset < b->offset);
}

/* Lists the records before `bound` in `keys`, and moves the others to `spare`. */
static bool separate(output *self, weft_time bound, size_t *due)
{
    self->earliest = WEFT_NEVER;
    for (const record *next; (next = stream_next(&self->waiting));) {
        if (next->time < bound) {
            if (!reserve(&self->keys, &self->key_capacity, *due + 1, sizeof *self->keys))
                return false;
            self->keys[(*due)++] =
                (output_key){next->time, next->origin, (size_t)((const char *)next - self->waiting.bytes)};
        } else {
            uint64_t *words = stream_add(&self->spare, next->time, next->origin, next->size);
            if (!words)
                return false;
            memcpy(words, next->words, whole_words(next->size));
            self->earliest = weft_min(self->earliest, next->time);
        }
    }
    return true;
}

void output_release(output *self, weft_time bound)
{
    if (self->earliest >= bound || atomic_load(&self->kernel->failed))
        return;
    size_t due = 0;
    if (!separate(self, bound, &due)) {
        kernel_out_of_memory(self->kernel);
        return;
    }
    if (due > 1)
        qsort(self->keys, due, sizeof *self->keys, compare_keys);

    const kernel_settings *settings = &self->kernel->settings;
    for (size_t i = 0; i < due && settings->output && self->kernel->ranks.index == 0; i++) {
        const record *next = (const record *)(self->waiting.bytes + self->keys[i].offset);
        if (!settings->output(settings->context, (uint32_t)next->words[0], next->words + 1,
                              next->size - sizeof next->words[0])) {
            kernel_fail(self->kernel, "the run's output could not be written");
            break;
        }
    }
    const stream emptied = self->waiting;
    self->waiting = self->spare;
    self->spare = emptied;
}

void output_release_all(output *self, weft_time bound)
{
    ranks_gather(&self->kernel->ranks, &self->waiting);
    self->earliest = 0;
    output_release(self, bound);
}
