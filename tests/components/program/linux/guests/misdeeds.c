/* Does what its first argument names. */
#include "show.h"

#include <dirent.h>
#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/sysinfo.h>
#include <unistd.h>

static pthread_mutex_t held = PTHREAD_MUTEX_INITIALIZER;

static void *take(void *mutex)
{
    return (void *)(long)pthread_mutex_lock(mutex);
}

/* Prints each way that leads to one of these files, or changes what is beside them. */
static void try_paths(char **paths)
{
    const int here = open(".", O_RDONLY), above = openat(here, "..", O_RDONLY);
    struct stat status;
    for (; *paths; paths++) {
        const char *path = *paths;
        if (stat(path, &status) == 0 || open(path, O_RDONLY) >= 0 || openat(above, path, O_RDONLY) >= 0 ||
            open(path, O_WRONLY | O_CREAT | O_TRUNC, 0644) >= 0 || truncate(path, 0) == 0 || link(path, "hard") == 0)
            printf("reached %s\n", path);
    }
    SHOW(symlink("../secret", "new"));
    SHOW(rename("inside", "../moved"));
    SHOW(mkdir("../made", 0777));
    SHOW(unlink("../secret"));
    SHOW(open("/lib/library", O_WRONLY));
    SHOW(unlink("/lib/library"));
    SHOW(mprotect(mmap(NULL, 1, PROT_READ, MAP_SHARED, open("/lib/library", O_RDONLY), 0), 1, PROT_WRITE));
    SHOW(socket(AF_INET, SOCK_STREAM, 0));
    SHOW(fork());
    DIR *folder = fdopendir(here);
    for (const struct dirent *entry; (entry = readdir(folder));)
        printf("%s ", entry->d_name);
}

static void show_machine(char **words)
{
    cpu_set_t cores;
    sched_getaffinity(0, sizeof cores, &cores);
    printf("%d %d cores", CPU_COUNT(&cores), get_nprocs());
    CPU_ZERO(&cores);
    CPU_SET(get_nprocs() - 1, &cores);
    sched_setaffinity(0, sizeof cores, &cores);
    printf(", on %d, %s", sched_getcpu(), getenv("GREETING"));
    while (*words)
        printf(" [%s]", *words++);
    putchar('\n');
}

/* Together the blocks are larger than the memory, so frames are used again. */
static int reuse_memory(void)
{
    enum { BLOCK = 1 << 19 };
    int stale = 0;
    for (int round = 0; round < 5; round++) {
        volatile char *block = mmap(NULL, BLOCK, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        for (int at = 100; at < BLOCK; at += 4096)
            stale |= block[at]++;
        munmap((void *)block, BLOCK);
    }
    return stale;
}

int main(int count, char **words)
{
    pthread_t thread;
    if (strcmp(words[1], "paths") == 0) {
        try_paths(words + 2);
    } else if (strcmp(words[1], "machine") == 0) {
        show_machine(words + 2);
    } else if (strcmp(words[1], "reuse") == 0) {
        return reuse_memory();
    } else if (strcmp(words[1], "store") == 0) {
        *(volatile int *)(long)(8 * count) = 1;
    } else if (strcmp(words[1], "overflow") == 0) {
        volatile char large[count << 23];
        large[0] = 1;
    } else if (strcmp(words[1], "abort") == 0) {
        abort();
    } else if (strcmp(words[1], "deadlock") == 0) {
        take(&held);
        pthread_create(&thread, NULL, take, &held);
        pthread_join(thread, NULL);
    } else if (strcmp(words[1], "robust") == 0) {
        pthread_mutexattr_t kind;
        pthread_mutexattr_init(&kind);
        pthread_mutexattr_setrobust(&kind, PTHREAD_MUTEX_ROBUST);
        pthread_mutex_init(&held, &kind);
        pthread_create(&thread, NULL, take, &held);
        pthread_join(thread, NULL);
        return (long)take(&held) != EOWNERDEAD;
    } else {
        usleep(atoi(words[1]));
        printf("slept %s\n", words[1]);
    }
    return 0;
}
