#include "tools/trace/spool.h"

#include "tools/command/command.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *folder(void)
{
    const char *chosen = getenv("TMPDIR");
    return chosen && *chosen ? chosen : "/tmp";
}

static bool fail(void)
{
    return complain("cannot keep the waveform's events in %s: %s; set TMPDIR to a folder with room", folder(),
                    strerror(errno));
}

static FILE *unnamed_file(void)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/weft-XXXXXX", folder());
    const int descriptor = mkstemp(path);
    if (descriptor < 0)
        return NULL;
    unlink(path);
    FILE *file = fdopen(descriptor, "w+");
    if (!file)
        close(descriptor);
    return file;
}

/* The block that ends after `count` events. */
static off_t block_before(uint64_t count)
{
    return (off_t)((count - SPOOL_BLOCK) * sizeof(spool_event));
}

bool spool_push(spool *self, const spool_event *event)
{
    if (self->held == SPOOL_BLOCK) {
        self->file = self->file ? self->file : unnamed_file();
        if (!self->file || fseeko(self->file, block_before(self->count), SEEK_SET) != 0 ||
            fwrite(self->block, sizeof self->block, 1, self->file) != 1 || fflush(self->file) != 0)
            return fail();
        self->held = 0;
    }
    self->block[self->held++] = *event;
    self->count++;
    return true;
}

bool spool_pop(spool *self, spool_event *event)
{
    if (!self->held) {
        const off_t offset = block_before(self->count);
        if (fseeko(self->file, offset, SEEK_SET) != 0 || fread(self->block, sizeof self->block, 1, self->file) != 1 ||
            ftruncate(fileno(self->file), offset) != 0)
            return fail();
        self->held = SPOOL_BLOCK;
    }
    *event = self->block[--self->held];
    self->count--;
    return true;
}

void spool_close(spool *self)
{
    if (self->file)
        fclose(self->file);
    self->file = NULL;
}
