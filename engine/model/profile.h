/* `host.profile` in the results. */
#ifndef WEFT_MODEL_PROFILE_H
#define WEFT_MODEL_PROFILE_H

#include "engine/kernel/kernel.h"

#include <jansson.h>

/* NULL unless the run was profiled. */
json_t *profile_json(const kernel *engine);

#endif
