/* Loading a platform from its YAML description. */
#ifndef WEFT_PLATFORM_H
#define WEFT_PLATFORM_H

#include <weft/base.h>

/* A simulation with the built-in components registered. */
WEFT_API weft_simulation *weft_platform_create(void);
/* `platform` is a file or the name of a shipped one. `settings` are "NAME=VALUE" overrides of its
 * `params`, ended by NULL, or NULL. */
WEFT_API bool weft_platform_load(weft_simulation *simulation, const char *platform, const char *const *settings);

#endif
