/* The threads that wait for a futex or a file, in the order of their coming. */
#include "components/program/linux/os.h"

#include <inttypes.h>
#include <stdio.h>

static struct os_thread_list *queue_of(os *self, uint64_t key)
{
    return &self->threads.queues[(weft_hash(0, key) >> 32) % OS_QUEUES];
}

void queues_leave(os *self, os_thread *thread)
{
    if (thread->key)
        TAILQ_REMOVE(queue_of(self, thread->key), thread, among_queued);
    thread->key = 0;
}

void queues_join(os *self, os_thread *thread, uint64_t key, uint32_t bits)
{
    queues_leave(self, thread);
    thread->key = key;
    thread->key_bits = bits;
    TAILQ_INSERT_TAIL(queue_of(self, key), thread, among_queued);
}

int64_t queues_wake(os *self, uint64_t key, uint32_t bits, int64_t count, uint64_t to, int64_t moved)
{
    int64_t done = 0;
    for (os_thread *thread = TAILQ_FIRST(queue_of(self, key)), *next; thread && done < count + moved; thread = next) {
        next = TAILQ_NEXT(thread, among_queued);
        if (thread->key != key || !(thread->key_bits & bits))
            continue;
        if (thread->state != OS_SLEEPING)
            queues_leave(self, thread);
        else if (done++ < count)
            threads_wake(self, thread, OS_WOKEN);
        else if (to != key)
            queues_join(self, thread, to, thread->key_bits);
    }
    return done;
}

static bool waits_alike(const os_thread *one, const os_thread *other)
{
    return other && one->key == other->key && one->registers.pc == other->registers.pc;
}

static void describe_wait(const os *self, const os_thread *first, const os_thread *last, char *text, size_t size)
{
    const weft_image *image = &self->executable.image;
    const weft_symbol *variable = weft_image_object(image, first->key);
    char who[48], what[160] = "", place[160];
    if (first == last)
        snprintf(who, sizeof who, "thread %" PRId32 " waits", first->id);
    else
        snprintf(who, sizeof who, "threads %" PRId32 " to %" PRId32 " wait", first->id, last->id);
    if (first->key == OS_FILES_KEY)
        strcpy(what, " for a pipe");
    else if (variable)
        snprintf(what, sizeof what, " on 0x%" PRIx64 " (%.100s)", first->key, variable->name);
    else if (first->key)
        snprintf(what, sizeof what, " on 0x%" PRIx64, first->key);
    for (const os_thread *other = TAILQ_FIRST(&self->threads.all); other; other = TAILQ_NEXT(other, among_all))
        if (first->key && other->id_address == first->key)
            snprintf(what, sizeof what, " for the end of thread %" PRId32, other->id);
    executable_describe(&self->executable, first->registers.pc, place, sizeof place);
    snprintf(text, size, "\n    %s in %s%s, at pc %s", who, os_call_names[first->registers.x[OS_A7]], what, place);
}

void queues_describe(const os *self, char *text, size_t size)
{
    static const char more[] = "\n    and more";
    size_t used = (size_t)snprintf(text, size, "no thread can run");
    for (const os_thread *first = TAILQ_FIRST(&self->threads.all), *last; first; first = TAILQ_NEXT(last, among_all)) {
        for (last = first; waits_alike(first, TAILQ_NEXT(last, among_all));)
            last = TAILQ_NEXT(last, among_all);
        char line[512];
        describe_wait(self, first, last, line, sizeof line);
        const bool fits = used + strlen(line) + sizeof more <= size;
        used += (size_t)snprintf(text + used, size - used, "%s", fits ? line : more);
        if (!fits)
            return;
    }
}
