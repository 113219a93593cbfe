/* Turns the files of other network simulators into platforms. */
#ifndef WEFT_PLATFORMS_IMPORT_H
#define WEFT_PLATFORMS_IMPORT_H

#include <weft/base.h>

/* If `text` is a BookSim2 configuration, or a Noxim configuration or traffic table, sets `*platform` to its YAML,
 * which the caller frees; otherwise to NULL. What has no equivalent becomes a warning, or if the run would then mean
 * something else, a failure. `settings` may be NULL; those that name a key of the other simulator are applied, and
 * taken out. */
bool import_platform(weft_simulation *simulation, const char *file, const char *text, size_t size,
                     const char **settings, char **platform);

#endif
