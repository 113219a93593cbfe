/* What embed.py builds into the library. */
#ifndef WEFT_LOADER_BUILTIN_H
#define WEFT_LOADER_BUILTIN_H

#include <weft/component.h>

typedef struct builtin_file {
    const char *name;
    const unsigned char *bytes; /* followed by a zero byte */
    size_t size;
} builtin_file;

/* Each list ends with an empty entry. */
extern const weft_component *const *const builtin_families[];
extern const builtin_file builtin_platforms[];
extern const builtin_file builtin_presets[];
extern const builtin_file builtin_files[];

/* `name` may leave out the extension. NULL if there is none. */
const builtin_file *builtin_find(const builtin_file *files, const char *name);

#endif
