#include "components/devices/terminal.h"

#include <inttypes.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The guest echoes and edits lines. Ctrl-C still ends the run. */
bool terminal_open(terminal *self, const char *record)
{
    self->record = fopen(record, "we");
    if (!self->record)
        return false;
    if (tcgetattr(STDIN_FILENO, &self->before) == 0) {
        struct termios raw = self->before;
        raw.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
        raw.c_cc[VMIN] = 1;
        self->changed = tcsetattr(STDIN_FILENO, TCSANOW, &raw) == 0;
    }
    return true;
}

static bool record(const terminal *self, const uint8_t *bytes, size_t count, weft_time now)
{
    fprintf(self->record, "at %" PRIu64 "ps\nsend \"", now);
    for (size_t i = 0; i < count; i++) {
        const bool plain = bytes[i] >= ' ' && bytes[i] <= '~' && !strchr("\"\\", bytes[i]);
        fprintf(self->record, plain ? "%c" : bytes[i] == '\n' ? "\\n" : "\\x%02x", bytes[i]);
    }
    return fputs("\"\n", self->record) >= 0 && fflush(self->record) == 0;
}

bool terminal_poll(terminal *self, weft_time now)
{
    uint8_t typed[256];
    if (poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, 1) <= 0)
        return true;
    const ssize_t count = read(STDIN_FILENO, typed, sizeof typed);
    self->ended = count <= 0;
    if (self->ended)
        return true;
    uint8_t *bytes = realloc(self->bytes, self->count + (size_t)count);
    if (!bytes)
        return false;
    memcpy(bytes + self->count, typed, (size_t)count);
    self->bytes = bytes;
    self->count += (size_t)count;
    return record(self, typed, (size_t)count, now);
}

void terminal_close(terminal *self)
{
    if (self->changed)
        tcsetattr(STDIN_FILENO, TCSANOW, &self->before);
    if (self->record)
        fclose(self->record);
    free(self->bytes);
}
