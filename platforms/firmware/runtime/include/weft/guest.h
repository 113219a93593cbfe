/* What a guest program can ask of Weft's runtime, with or without picolibc. */
#ifndef WEFT_GUEST_H
#define WEFT_GUEST_H

#include <stddef.h>
#include <stdint.h>

unsigned weft_hart_count(void);
/* The hart that the calling thread runs on. Only a change of its affinity moves it. */
unsigned weft_hart_id(void);
/* Simulated time, in steps of 100 ns. */
uint64_t weft_nanoseconds(void);
/* Prints on the console, in one piece. */
void weft_write(const char *text);
/* Enables a source of the PLIC, from 1 to 1023, for the caller's hart. At each interrupt the handler runs in a thread
 * of its own, so it may print, lock and wait; it must make the device lower its line. Returns 0, or EINVAL, EBUSY if
 * the source has a handler, or EAGAIN if memory has run out. */
int weft_on_interrupt(unsigned source, void (*handler)(void *argument), void *argument);

#if __STDC_HOSTED__
#include <stdlib.h>
#include <string.h>
#else
void *malloc(size_t size);
void *calloc(size_t count, size_t size);
void *realloc(void *old, size_t size);
void *aligned_alloc(size_t alignment, size_t size);
void free(void *memory);
void *memcpy(void *restrict to, const void *restrict from, size_t size);
void *memmove(void *to, const void *from, size_t size);
void *memset(void *to, int byte, size_t size);
int memcmp(const void *left, const void *right, size_t size);
_Noreturn void exit(int status);
#endif

#endif
