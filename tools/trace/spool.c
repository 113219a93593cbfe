#include "tools/trace/spool.h"

#include "tools/command/scratch.h"

#include <unistd.h>

/* The block that ends after `count` events. */
static off_t block_before(uint64_t count)
{
    return (off_t)((count - SPOOL_BLOCK) * sizeof(spool_event));
}

bool spool_push(spool *self, const spool_event *event)
{
    if (self->held == SPOOL_BLOCK) {
        self->file = self->file ? self->file : scratch_open();
        if (!self->file || fseeko(self->file, block_before(self->count), SEEK_SET) != 0 ||
            fwrite(self->block, sizeof self->block, 1, self->file) != 1 || fflush(self->file) != 0)
            return scratch_fail();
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
            return scratch_fail();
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
