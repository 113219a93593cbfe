/* POSIX semaphores for programs that run on Weft's cores with no operating system. */
#ifndef WEFT_SEMAPHORE_H
#define WEFT_SEMAPHORE_H

struct timespec;

typedef struct {
    unsigned value;
} sem_t;

int sem_init(sem_t *semaphore, int shared, unsigned value);
int sem_destroy(sem_t *semaphore);
int sem_wait(sem_t *semaphore);
int sem_trywait(sem_t *semaphore);
int sem_timedwait(sem_t *semaphore, const struct timespec *deadline);
int sem_post(sem_t *semaphore);
int sem_getvalue(sem_t *semaphore, int *value);

#endif
