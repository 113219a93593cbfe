/* What the files that complete picolibc share. */
#ifndef RUNTIME_HOSTED_H
#define RUNTIME_HOSTED_H

#include "../runtime.h"

#include <stdarg.h>
#include <stdio.h>

/* streams.c: set once a file has been opened. */
extern int (*weft_flush_at_exit)(void);

/* decimal.c */
typedef struct conversion {
    bool left, zeros, alternative;
    char sign;            /* '+', ' ' or 0 */
    char letter;          /* one of eEfFgG */
    int width, precision; /* a precision below 0 is the default */
} conversion;
/* Returns how many characters it printed, or EOF. */
int weft_print_float(FILE *stream, conversion how, long double value);

#endif
