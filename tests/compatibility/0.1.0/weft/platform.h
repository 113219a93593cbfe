/* Loading a platform from its YAML description. */
#ifndef WEFT_PLATFORM_H
#define WEFT_PLATFORM_H

#include <weft/base.h>

/* A simulation with the built-in components registered, or NULL when out of memory. */
WEFT_API weft_simulation *weft_platform_create(void);
/* `platform` is a file or the name of a shipped one. `settings` are "NAME=VALUE" overrides of its
 * `params`, ended by NULL, or NULL. */
WEFT_API bool weft_platform_load(weft_simulation *simulation, const char *platform, const char *const *settings);
/* The same for a description in UTF-8. Messages name `file`, and paths are relative to it. */
WEFT_API bool weft_platform_load_text(weft_simulation *simulation, const char *file, const char *text,
                                      const char *const *settings);

#endif
