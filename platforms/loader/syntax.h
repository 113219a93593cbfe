/* libyaml's errors, with the way out for the mistakes that platform files invite. */
#ifndef WEFT_LOADER_SYNTAX_H
#define WEFT_LOADER_SYNTAX_H

#include <weft/simulation.h>
#include <yaml.h>

weft_place syntax_place(const char *file, yaml_mark_t mark);
/* Records the error that `parser` met in `text`, and returns false. */
bool syntax_fail(weft_simulation *simulation, const char *file, const char *text, const yaml_parser_t *parser);

#endif
