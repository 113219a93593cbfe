/* Reading the structures of a binary that was built for an older ABI. docs/plugins.md says how one grows. */
#ifndef WEFT_MODEL_ABI_H
#define WEFT_MODEL_ABI_H

#include <stddef.h>
#include <string.h>

/* Fills `*wide` from `old`, whose last member is `last`; later members are zero. The padding after `last` is not
 * copied, since a later member may lie there. */
#define ABI_WIDEN(wide, old, last)                                                                                     \
    memcpy(memset((wide), 0, sizeof *(wide)), (old),                                                                   \
           offsetof(__typeof__(*(wide)), last) + sizeof(__typeof__((wide)->last)))

#endif
