/* Naming many instances at once: in a pattern, an index that is left out, or is [*], matches every one. */
#ifndef WEFT_LOADER_PATH_H
#define WEFT_LOADER_PATH_H

/* If `pattern` is "PATH.KEY" and PATH matches `path`, returns KEY; otherwise NULL. */
const char *path_match(const char *pattern, const char *path);

#endif
