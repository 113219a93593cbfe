#include "platforms/loader/syntax.h"

#include "engine/model/model.h"

#include <string.h>

weft_place syntax_place(const char *file, yaml_mark_t mark)
{
    return (weft_place){file, (uint32_t)mark.line + 1, (uint32_t)mark.column + 1};
}

static const char *line_start(const char *text, size_t line)
{
    for (const char *end = NULL; line > 0 && (end = strchr(text, '\n')); line--)
        text = end + 1;
    return text;
}

/* Errors of decoding come with an offset alone. */
static yaml_mark_t mark_at(const char *text, size_t offset)
{
    yaml_mark_t mark = {0};
    for (size_t at = 0; at < offset && text[at]; at++) {
        mark.line += text[at] == '\n';
        mark.column = text[at] == '\n' ? 0 : mark.column + 1;
    }
    return mark;
}

static const char *way_out(const yaml_parser_t *parser, const char *text)
{
    const size_t number = parser->problem_mark.line;
    const size_t column = parser->problem_mark.column;
    const char *line = line_start(text, number);
    const char *previous = line_start(text, number ? number - 1 : 0);
    const size_t length = strcspn(line, "\n");
    const bool in_flow = parser->context && strstr(parser->context, "flow");
    const bool has_expression = memmem(line, length, "${", 2) != NULL;
    /* One after a colon hides the colon, which YAML notices only on the next line. */
    if (memmem(previous, (size_t)(line - previous) + length, "\xc2\xa0", 2))
        return "this line or the one above has a no-break space; type a plain one";
    if (strncmp(line, "```", 3) == 0)
        return "remove the lines of ``` that came with it from a Markdown page";
    if (memchr(line, '\t', strspn(line, " \t")))
        return "indent with spaces, not tabs";
    if (in_flow && has_expression)
        return "inside {...} or [...], put a value with ${...} in quotes: \"${x}\"";
    if (in_flow && column < length && line[column] == '[')
        return "inside {...} or [...], put a value with brackets in quotes: \"a[0]\"";
    if (in_flow)
        return "check the commas, and that every { and [ is closed";
    if (has_expression && memchr(line, '?', length))
        return "put a value with a colon in quotes: \"${a ? b : c}\"";
    return "check the indentation, and put a value that holds \": \" or starts with a symbol in quotes";
}

bool syntax_fail(weft_simulation *simulation, const char *file, const char *text, const yaml_parser_t *parser)
{
    if (parser->error == YAML_MEMORY_ERROR)
        return model_fail(simulation, NULL, "out of memory while reading %s", file);
    if (parser->error == YAML_READER_ERROR) {
        const weft_place place = syntax_place(file, mark_at(text, parser->problem_offset));
        return model_fail(simulation, &place, "%s; a platform is a text file in YAML", parser->problem);
    }
    const weft_place place = syntax_place(file, parser->problem_mark);
    const char *hint = way_out(parser, text);
    if (parser->context)
        return model_fail(simulation, &place, "not valid YAML: %s %s from line %zu; %s", parser->problem,
                          parser->context, parser->context_mark.line + 1, hint);
    return model_fail(simulation, &place, "not valid YAML: %s; %s", parser->problem, hint);
}
