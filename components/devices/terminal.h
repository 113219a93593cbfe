/* The user's own typing, from standard input. It is recorded as a script that gives the same run again. */
#ifndef WEFT_DEVICES_TERMINAL_H
#define WEFT_DEVICES_TERMINAL_H

#include <stdio.h>
#include <termios.h>
#include <weft/weft.h>

typedef struct terminal {
    FILE *record;
    struct termios before;
    bool changed, ended;
    uint8_t *bytes; /* all that has been typed */
    size_t count;
} terminal;

/* False, with errno, if the record cannot be written. */
bool terminal_open(terminal *self, const char *record);
/* Takes what has been typed, as of `now`, after waiting up to a millisecond for it. False as above. */
bool terminal_poll(terminal *self, weft_time now);
void terminal_close(terminal *self);

#endif
