/* What `weft describe` prints, all of it from the components' declarations and the platforms' files. */
#ifndef WEFT_TOOLS_DESCRIBE_H
#define WEFT_TOOLS_DESCRIBE_H

#include "engine/model/model.h"
#include "platforms/loader/document.h"

/* To standard output: for a terminal, or as Markdown. */
void reference_component(const weft_component *component, bool markdown);
void reference_platform(const char *name, const node *root, bool markdown);
/* A platform's `help`, or "". */
const char *reference_help(const node *map);

/* The JSON Schema of platform files, or NULL. */
json_t *schema_create(const weft_simulation *simulation);

/* Prints the device tree of a built platform's first program. */
bool describe_tree(weft_simulation *simulation);

#endif
