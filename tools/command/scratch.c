#include "tools/command/scratch.h"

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

bool scratch_fail(void)
{
    return complain("cannot keep a temporary file in %s: %s; set TMPDIR to a folder with room", folder(),
                    strerror(errno));
}

FILE *scratch_open(void)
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
