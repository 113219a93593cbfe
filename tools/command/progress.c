#include "tools/command/progress.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

progress_line progress_begin(bool quiet)
{
    const char *kind = getenv("TERM");
    return (progress_line){.enabled = !quiet && isatty(STDERR_FILENO) && !(kind && strcmp(kind, "dumb") == 0),
                           .started = now()};
}

double progress_seconds(const progress_line *self)
{
    return now() - self->started;
}

/* A line that wraps cannot be drawn over, and the terminal may add "^C" to it. */
int progress_room(void)
{
    enum { USUAL_COLUMNS = 80, SPARE = 3 };
    struct winsize size = {0};
    const int columns = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : USUAL_COLUMNS;
    return columns > SPARE ? columns - SPARE : 0;
}

/* From there, the line would wipe out what the user is typing. */
static bool in_background(void)
{
    const pid_t foreground = tcgetpgrp(STDERR_FILENO);
    return foreground > 0 && foreground != getpgrp();
}

void progress_draw(progress_line *self, const char *format, ...)
{
    self->drawn = self->enabled && !in_background();
    if (!self->drawn)
        return;
    char text[128];
    va_list values;
    va_start(values, format);
    vsnprintf(text, sizeof text, format, values);
    va_end(values);
    fprintf(stderr, "\r%.*s\033[K", progress_room(), text);
}

void progress_clear(progress_line *self)
{
    if (self->drawn)
        fputs("\r\033[K", stderr);
    self->drawn = false;
}
