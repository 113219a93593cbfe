#include "workload.h"

#include <pthread.h>

enum { STACK_SIZE = 4096 };

static unsigned team_size;
static void (*team_work)(unsigned id);
static pthread_barrier_t barrier;
static uint64_t began, ended;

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
        give_up("the workload does not fit in memory; make it smaller, or give the platform more RAM\n");
    return memory;
}

static void *run_member(void *id)
{
    team_work((unsigned)(uintptr_t)id);
    workload_barrier();
    return NULL;
}

void workload_run(unsigned threads, void (*work)(unsigned id))
{
    team_size = threads;
    team_work = work;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    bool started = pthread_barrier_init(&barrier, NULL, threads) == 0;
    pthread_t member;
    for (uintptr_t id = 1; id < threads && started; id++)
        started = pthread_create(&member, &attributes, run_member, (void *)id) == 0;
    if (!started)
        give_up("the threads do not fit in memory; ask for fewer, or give the platform more RAM\n");
    run_member(NULL);
}

void workload_barrier(void)
{
    pthread_barrier_wait(&barrier);
}

void workload_begin(void)
{
    if (pthread_barrier_wait(&barrier) == PTHREAD_BARRIER_SERIAL_THREAD)
        began = weft_nanoseconds();
}

void workload_end(void)
{
    if (pthread_barrier_wait(&barrier) == PTHREAD_BARRIER_SERIAL_THREAD)
        ended = weft_nanoseconds();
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
    write_number(", time: ", ended - began);
    weft_write(correct ? " ns, correct\n" : " ns, WRONG\n");
    return !correct;
}
