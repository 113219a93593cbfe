/* `weft import`: prints another simulator's file as a platform. */
#include "platforms/import/import.h"

#include "engine/model/model.h"
#include "platforms/loader/document.h"
#include "tools/command/session.h"

#include <stdio.h>
#include <stdlib.h>
#include <weft/platform.h>

static bool convert(weft_simulation *simulation, const char *file, char **platform)
{
    size_t size = 0;
    const char *text = model_read_text(simulation, file, DOCUMENT_SIZE_LIMIT, NULL, &size);
    if (!text || !import_platform(simulation, file, text, size, NULL, platform))
        return false;
    if (!*platform)
        return model_fail(simulation, &(weft_place){.file = file},
                          "this is not a BookSim2 configuration (`k = 8;`), a Noxim one (`mesh_dim_x: 4`) or a Noxim "
                          "traffic table (`0 5 0.01`)");
    /* What is printed must be known to run. */
    char name[1024];
    snprintf(name, sizeof name, "%s (imported)", file);
    return weft_platform_load_text(simulation, name, *platform, NULL) && weft_build(simulation);
}

exit_status command_import(const arguments *given)
{
    weft_simulation *simulation = session_create(given);
    char *platform = NULL;
    const bool ok = simulation && convert(simulation, given->operand, &platform);
    if (ok)
        fputs(platform, stdout);
    /* Unlike a run, this shows every warning: each names something that was not carried over. */
    for (size_t i = 0; ok && weft_warning(simulation, i); i++)
        fprintf(stderr, "%s\n", weft_warning(simulation, i));
    free(platform);
    if (ok)
        weft_destroy(simulation);
    else
        session_close(simulation);
    return ok ? EXIT_OK : EXIT_BAD_INPUT;
}
