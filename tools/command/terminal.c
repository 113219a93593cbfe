#include "tools/command/terminal.h"

#include "engine/model/quantity.h"
#include "tools/command/command.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static void flush_console(terminal *self)
{
    if (fflush(stdout) != 0 && !self->write_error)
        self->write_error = errno;
}

static bool write_console(void *context, const char *text, size_t size)
{
    terminal *self = context;
    if (size == 0)
        return true;
    if (self->shares_screen)
        progress_clear(&self->progress);
    self->console_mid_line = text[size - 1] != '\n';
    if (fwrite(text, 1, size, stdout) != size && !self->write_error)
        self->write_error = errno;
    return !self->write_error;
}

static void draw_progress(void *context, weft_time horizon)
{
    terminal *self = context;
    flush_console(self);
    const double elapsed = progress_seconds(&self->progress);
    if (elapsed < 0.5 || (self->shares_screen && self->console_mid_line))
        return;
    char reached[QUANTITY_TEXT_SIZE];
    char outlook[64] = "";
    if (horizon > 0 && horizon <= self->until) {
        const double share = (double)horizon / (double)self->until;
        snprintf(outlook, sizeof outlook, " (%.0f%%, about %.0f s left)", share * 100, elapsed / share - elapsed);
    }
    progress_draw(&self->progress, "simulated %s in %.0f s%s", quantity_show_time(horizon, reached), elapsed, outlook);
}

bool terminal_attach(terminal *self, weft_simulation *simulation, bool quiet)
{
    *self = (terminal){
        .progress = progress_begin(quiet),
        .shares_screen = isatty(STDOUT_FILENO) && isatty(STDERR_FILENO),
    };
    return weft_observe(simulation,
                        &(weft_observer){.context = self, .console = write_console, .progress = draw_progress});
}

bool terminal_finish(terminal *self)
{
    progress_clear(&self->progress);
    flush_console(self);
    if (self->shares_screen && self->console_mid_line)
        fputc('\n', stderr);
    return !self->write_error || complain("cannot write to standard output: %s", strerror(self->write_error));
}
