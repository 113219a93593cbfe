/* Where a result came from: the top-level `input`. Those that return false have recorded a failure. */
#ifndef WEFT_MODEL_INPUT_H
#define WEFT_MODEL_INPUT_H

#include <jansson.h>
#include <weft/base.h>

bool input_note_platform(weft_simulation *simulation, const char *name);
/* `section` is "params", or "settings" for what is set past them. A later value replaces an earlier one. */
bool input_note(weft_simulation *simulation, const char *section, const char *name, const char *value);
bool input_note_file(weft_simulation *simulation, const char *path, const void *bytes, size_t size);
/* NULL when out of memory. */
json_t *input_json(const weft_simulation *simulation);
/* The SHA-256 of a file that has been read; or else "". */
const char *input_file_hash(const weft_simulation *simulation, const char *path);

#endif
