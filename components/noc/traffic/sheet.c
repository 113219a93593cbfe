#include "components/noc/traffic/sheet.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CELL_LIMIT = 64, IGNORED = -1 };

typedef struct cell {
    const char *text;
    int size;        /* up to CELL_LIMIT */
    const char *end; /* of all of it */
} cell;

typedef struct reader {
    const sheet *table;
    uint32_t line;
    char separator; /* a space stands for any run of blanks; 0 until the table has begun */
    cell cells[SHEET_COLUMN_LIMIT];
    int cell_count, width;
    int column_at[SHEET_COLUMN_LIMIT];
    struct {
        const char *text, *end;
        uint32_t line;
        bool in_comment;
    } above; /* the last title or comment before the table */
} reader;

static int blank_at(const char *text, const char *end)
{
    if (text < end && (*text == ' ' || *text == '\t' || *text == '\x1a'))
        return 1;
    return end - text >= 2 && memcmp(text, "\xc2\xa0", 2) == 0 ? 2 : 0;
}

static bool is_quote(char character)
{
    return character == '"' || character == '\'';
}

static cell trimmed(const char *text, const char *end)
{
    while (blank_at(text, end) || (text < end && is_quote(*text)))
        text += *text == '\xc2' ? 2 : 1;
    while (text < end &&
           (blank_at(end - 1, end) || is_quote(end[-1]) || (end - text >= 2 && blank_at(end - 2, end) == 2)))
        end -= end[-1] == '\xa0' ? 2 : 1;
    return (cell){text, end - text > CELL_LIMIT ? CELL_LIMIT : (int)(end - text), end};
}

/* Empty cells at the end of the line do not count. False if there are too many. */
static bool split(reader *self, const char *text, const char *end, char separator)
{
    self->cell_count = 0;
    for (int count = 0; text < end; count++) {
        while (separator == ' ' && blank_at(text, end))
            text += blank_at(text, end);
        const char *start = text;
        for (bool quoted = false; text < end; text++) {
            quoted ^= *text == '"';
            if (!quoted && (separator == ' ' ? blank_at(text, end) != 0 : *text == separator))
                break;
        }
        const cell found = trimmed(start, text);
        text += text < end && separator != ' ';
        if (count >= SHEET_COLUMN_LIMIT && found.size)
            return false;
        if (count < SHEET_COLUMN_LIMIT)
            self->cells[count] = found;
        if (found.size)
            self->cell_count = count + 1;
    }
    return true;
}

/* Takes a point or a comma as the decimal mark, whatever the locale. `grouped` is set where the mark may as well
 * separate thousands. */
static bool parse_number(cell from, double *value, bool *grouped)
{
    char digits[CELL_LIMIT + 16];
    int count = 0, mark = -1, at = from.size && from.text[0] == '+';
    for (; at < from.size; at++) {
        if (isdigit((unsigned char)from.text[at]))
            digits[count++] = from.text[at];
        else if ((from.text[at] == '.' || from.text[at] == ',') && mark < 0)
            mark = count;
        else if (from.text[at] != '_' || !count)
            break;
    }
    if (!count || from.size == CELL_LIMIT)
        return false;
    *grouped = mark >= 1 && mark <= 3 && count - mark == 3 && digits[0] != '0' && at == from.size;
    long exponent = 0;
    if (at + 1 < from.size && tolower((unsigned char)from.text[at]) == 'e') {
        char *end;
        exponent = strtol(from.text + at + 1, &end, 10);
        if (end != from.text + from.size || exponent < -999 || exponent > 999)
            return false;
    } else if (at != from.size) {
        return false;
    }
    snprintf(digits + count, sizeof digits - (size_t)count, "e%d", (int)exponent - (mark < 0 ? 0 : count - mark));
    *value = strtod(digits, NULL);
    return true;
}

/* Compares letters alone, in either case, so that "Burst_Factor" is "burstfactor". */
static int column_named(const sheet_column *columns, cell name)
{
    char key[CELL_LIMIT];
    size_t size = 0;
    for (int at = 0; at < name.size; at++)
        if (isalnum((unsigned char)name.text[at]))
            key[size++] = (char)tolower((unsigned char)name.text[at]);
    for (int column = 0; columns[column].names; column++)
        for (const char *alias = columns[column].names; *alias; alias += *alias == '|') {
            const size_t length = strcspn(alias, "|");
            if (length == size && memcmp(alias, key, size) == 0)
                return column;
            alias += length;
        }
    return IGNORED;
}

static int name_size(const sheet_column *column)
{
    return (int)strcspn(column->names, "|");
}

#define FAIL(self, ...) weft_fail_in((self)->table->instance, (self)->table->file, (self)->line, __VA_ARGS__)
#define FIRST_NAMES(columns)                                                                                           \
    name_size(columns), (columns)[0].names, name_size((columns) + 1), (columns)[1].names, name_size((columns) + 2),    \
        (columns)[2].names

static int column_in_use(const reader *self, cell name)
{
    const sheet_column *columns = self->table->columns;
    const int column = column_named(columns, name);
    bool usable = column == IGNORED || columns[column].role != SHEET_COMPANION;
    for (int at = 0; at < self->cell_count && !usable; at++) {
        const int other = column_named(columns, self->cells[at]);
        usable = other != IGNORED && columns[other].role == SHEET_LIST;
    }
    return usable ? column : IGNORED;
}

static bool read_header(reader *self)
{
    const sheet_column *columns = self->table->columns;
    uint32_t seen = 0;
    self->width = self->cell_count;
    for (int at = 0; at < self->cell_count; at++) {
        const cell name = self->cells[at];
        const int column = self->column_at[at] = column_in_use(self, name);
        if (column == IGNORED) {
            if (name.size)
                weft_warn(self->table->instance, "%s:%u: the column \"%.*s\" is unknown, and was ignored",
                          self->table->file, self->line, name.size, name.text);
            continue;
        }
        if (seen >> column & 1)
            return FAIL(self, "two columns mean \"%.*s\"; remove one", name_size(&columns[column]),
                        columns[column].names);
        seen |= 1U << column;
    }
    for (int column = 0; columns[column].names; column++)
        if (columns[column].required && !(seen >> column & 1))
            return FAIL(self, "the header has no column \"%.*s\"; add it, under one of the names %s",
                        name_size(&columns[column]), columns[column].names, columns[column].names);
    return true;
}

static bool read_cell(const reader *self, cell from, const sheet_column *column, double *value)
{
    bool grouped = false;
    const int size = name_size(column);
    if (!parse_number(from, value, &grouped))
        return FAIL(self, "%.*s is \"%.*s\"; give a plain number, 0 or more", size, column->names, from.size,
                    from.text);
    if (column->whole && grouped)
        return FAIL(self, "%.*s is \"%.*s\", which may be thousands or a fraction; write it without a separator", size,
                    column->names, from.size, from.text);
    if (*value > column->most)
        return FAIL(self, "%.*s is %.*s; the most that it can be here is %.0f", size, column->names, from.size,
                    from.text, column->most);
    if (column->whole && *value != (double)(uint64_t)*value)
        return FAIL(self, "%.*s is %.*s; give a whole number", size, column->names, from.size, from.text);
    return true;
}

/* Its values are separated by anything that does not end the cell. A lone "-" or "-1" stands for none. */
static bool read_list(const reader *self, cell from, const sheet_column *column)
{
    static const char marks[] = " ,;|:[]{}()";
    if (from.size <= 2 && memcmp(from.text, "-1", (size_t)from.size) == 0)
        return true;
    for (const char *text = from.text; text < from.end; text++) {
        const char *start = text;
        while (text < from.end && !memchr(marks, *text, sizeof marks - 1))
            text++;
        double value = 0;
        if (text > start &&
            (!read_cell(self, trimmed(start, text), column, &value) || !self->table->item(self->table->context, value)))
            return false;
    }
    return true;
}

static bool read_row(const reader *self)
{
    const sheet_column *columns = self->table->columns;
    if (self->cell_count > self->width)
        return FAIL(self, "this row has %d values, and the table has %d columns; check its separators",
                    self->cell_count, self->width);
    double values[SHEET_COLUMN_LIMIT];
    uint32_t seen = 0;
    for (int at = 0; at < self->cell_count; at++) {
        const int column = self->column_at[at];
        if (column == IGNORED || !self->cells[at].size)
            continue;
        const bool list = columns[column].role == SHEET_LIST;
        if (list ? !read_list(self, self->cells[at], &columns[column])
                 : !read_cell(self, self->cells[at], &columns[column], &values[column]))
            return false;
        seen |= (uint32_t)!list << column;
    }
    for (int column = 0; columns[column].names; column++) {
        if (seen >> column & 1)
            continue;
        if (columns[column].required)
            return FAIL(self, "this row has no value for \"%.*s\"; fill it in, or start the row with # to skip it",
                        name_size(&columns[column]), columns[column].names);
        values[column] = columns[column].fallback;
    }
    return self->table->row(self->table->context, values, self->line);
}

static int count_names(const reader *self)
{
    int names = 0;
    for (int at = 0; at < self->cell_count; at++)
        names += column_named(self->table->columns, self->cells[at]) != IGNORED;
    return names;
}

/* Finds the columns for a first row of numbers. A line above it of the same shape is more likely a header than a
 * title, and to skip it would give the columns the wrong meanings. */
static bool infer_columns(reader *self)
{
    const sheet_column *columns = self->table->columns;
    reader header = *self;
    header.line = self->above.line;
    const bool fits =
        header.line && split(&header, self->above.text, self->above.end, self->separator) &&
        (self->separator == ' ' ? header.cell_count == self->cell_count : header.cell_count >= self->cell_count);
    if (fits && count_names(&header) >= 2) {
        if (!read_header(&header))
            return false;
        self->width = header.width;
        memcpy(self->column_at, header.column_at, sizeof self->column_at);
        return true;
    }
    if (fits && !self->above.in_comment)
        return FAIL(&header,
                    "this line is neither a row of numbers nor a header such as \"%.*s,%.*s,%.*s\"; make it one, or "
                    "start it with # if it is a title",
                    FIRST_NAMES(columns));
    for (; columns[self->width].names; self->width++)
        self->column_at[self->width] = self->width;
    return true;
}

/* The table begins at a header, or at a row of numbers. What comes before is a title. NumPy, for one, writes its header
 * as a comment. */
static bool try_to_begin(reader *self, const char *text, const char *end, bool in_comment)
{
    const char *label_end = in_comment ? memchr(text, ':', (size_t)(end - text)) : NULL; /* "# columns: ..." */
    text = label_end ? label_end + 1 : text;
    for (const char *separator = ";\t|, "; *separator; separator++) {
        if (!split(self, text, end, *separator))
            continue;
        const int names = count_names(self);
        int numbers = 0, words = 0;
        for (int at = 0; at < self->cell_count; at++) {
            double value;
            bool grouped;
            numbers += parse_number(self->cells[at], &value, &grouped);
            words += self->cells[at].size != 0;
        }
        /* A title may well say "from" and "to" among other words. */
        if (names >= 2 && ((*separator != ' ' && !in_comment) || (names == words && !label_end))) {
            self->separator = *separator;
            return read_header(self);
        }
        if (!in_comment && numbers >= 2 && numbers + 1 >= words) {
            self->separator = *separator;
            return infer_columns(self) && read_row(self);
        }
    }
    self->above.text = text;
    self->above.end = end;
    self->above.line = self->line;
    self->above.in_comment = in_comment;
    return true;
}

static bool is_comment(cell line)
{
    static const char *const errors[] = {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"};
    for (size_t i = 0; i < sizeof errors / sizeof *errors; i++)
        if (strncmp(line.text, errors[i], strlen(errors[i])) == 0)
            return false; /* a spreadsheet's failed formula */
    return *line.text == '#' || *line.text == '%';
}

static bool read_line(reader *self, const char *text, const char *end)
{
    const cell start = trimmed(text, end);
    if (!start.size)
        return true;
    if (is_comment(start))
        return self->separator || try_to_begin(self, start.text + 1, end, true);
    if (!self->separator)
        return try_to_begin(self, text, end, false);
    if (!split(self, text, end, self->separator))
        return FAIL(self, "this row has more than %d values; check its separators", SHEET_COLUMN_LIMIT);
    return !self->cell_count || read_row(self);
}

bool sheet_read(const sheet *table)
{
    size_t size;
    const char *text = weft_read_text(table->instance, table->key, &size);
    if (!text)
        return false;
    reader self = {.table = table};
    for (const char *const file_end = text + size; text < file_end;) {
        const char *end = memchr(text, '\n', (size_t)(file_end - text));
        end = end ? end : file_end;
        self.line++;
        if (!read_line(&self, text, end))
            return false;
        text = end + 1;
    }
    self.line = 1;
    return self.separator ||
           FAIL(&self, "found no table; give rows of numbers under a header such as \"%.*s,%.*s,%.*s\"",
                FIRST_NAMES(table->columns));
}
