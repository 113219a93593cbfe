#include "platforms/loader/path.h"

#include <string.h>

const char *path_match(const char *pattern, const char *path)
{
    while (*path) {
        const size_t wildcard = strncmp(pattern, "[*]", 3) == 0 ? 3 : 0;
        if (*path == '[' && (*pattern != '[' || wildcard)) {
            path += strcspn(path, "]") + 1;
            pattern += wildcard;
        } else if (*path++ != *pattern++) {
            return NULL;
        }
    }
    return *pattern == '.' ? pattern + 1 : NULL;
}
