#include "workload.h"

#include <pthread.h>

/* An odd number of cache lines spreads the stacks over the banks. */
enum { STACK_SIZE = 63 * 64 };

static const char too_large[] = "the workload does not fit in memory; make it smaller, or give the platform more RAM\n";

static unsigned team_size;
static void (*team_work)(unsigned id);
static pthread_barrier_t barrier;
static char (*stacks)[STACK_SIZE];
/* On their own line, since all threads hold a copy of the one above. */
static struct {
    _Alignas(64) uint64_t began;
    uint64_t ended;
} times;

static _Noreturn void give_up(const char *message)
{
    weft_write(message);
    exit(2);
}

/* Zero if it is not a number up to `most`. */
static unsigned number_of(const char *text, unsigned most)
{
    uint64_t value = 0;
    for (; text && *text; text++)
        if (*text < '0' || *text > '9' || (value = value * 10 + (unsigned)(*text - '0')) > most)
            return 0;
    return (unsigned)value;
}

void workload_parse(char **arguments, const workload_option *options, const char *usage)
{
    for (const char *word; (word = *++arguments);) {
        const workload_option *option = options;
        while (option->letter && (word[0] != '-' || word[1] != option->letter))
            option++;
        if (!option->letter || !(*option->value = number_of(word[2] ? word + 2 : *++arguments, option->most)))
            give_up(usage);
    }
}

void *workload_allocate(size_t count, size_t size)
{
    void *memory = aligned_alloc(64, count * size);
    if (!memory)
        give_up(too_large);
    return memory;
}

/* Each thread starts two more, on stacks that are ready, so thousands start in a dozen steps. */
static void *run_member(void *argument)
{
    const uintptr_t id = (uintptr_t)argument;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    for (uintptr_t child = 2 * id + 1; child <= 2 * id + 2 && child < team_size; child++) {
        pthread_attr_setstack(&attributes, stacks[child], sizeof *stacks);
        if (pthread_create(&(pthread_t){NULL}, &attributes, run_member, (void *)child) != 0)
            give_up("a thread could not be started\n");
    }
    team_work((unsigned)id);
    workload_barrier();
    return NULL;
}

void workload_run(unsigned threads, void (*work)(unsigned id))
{
    team_size = threads;
    team_work = work;
    stacks = workload_allocate(threads, sizeof *stacks);
    if (pthread_barrier_init(&barrier, NULL, threads) != 0)
        give_up(too_large);
    run_member(NULL);
}

void workload_barrier(void)
{
    pthread_barrier_wait(&barrier);
}

void workload_begin(void)
{
    if (pthread_barrier_wait(&barrier) == PTHREAD_BARRIER_SERIAL_THREAD)
        times.began = weft_nanoseconds();
}

void workload_end(void)
{
    if (pthread_barrier_wait(&barrier) == PTHREAD_BARRIER_SERIAL_THREAD)
        times.ended = weft_nanoseconds();
}

static void write_number(const char *before, uint64_t value)
{
    char digits[21], *first = digits + sizeof digits;
    *--first = 0;
    do
        *--first = (char)('0' + value % 10);
    while (value /= 10);
    weft_write(before);
    weft_write(first);
}

int workload_report(const char *name, unsigned size, const char *unit, bool correct)
{
    weft_write(name);
    write_number(": ", size);
    weft_write(" ");
    weft_write(unit);
    write_number(", threads: ", team_size);
    write_number(", time: ", times.ended - times.began);
    weft_write(correct ? " ns, correct\n" : " ns, WRONG\n");
    return !correct;
}
