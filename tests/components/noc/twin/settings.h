/* Random settings for the twin, and the keys that give a network the same. */
#ifndef WEFT_TESTS_TWIN_SETTINGS_H
#define WEFT_TESTS_TWIN_SETTINGS_H

#include "twin.h"

#include <weft/weft.h>

static inline int between(weft_random *random, int least, int most)
{
    return least + (int)weft_random_below(random, (uint32_t)(most - least + 1));
}

twin_settings twin_random_settings(weft_random *random);
/* Adds options of the general form, and changes what does not go with them. */
void twin_add_options(twin_settings *is, weft_random *random);
const char *twin_keys(const twin_settings *is);

#endif
