/* Reads a table of numbers as a spreadsheet, a script or a person saves it. */
#ifndef WEFT_NOC_TRAFFIC_SHEET_H
#define WEFT_NOC_TRAFFIC_SHEET_H

#include <weft/weft.h>

enum { SHEET_COLUMN_LIMIT = 32 };

typedef struct sheet_column {
    const char *names; /* "from|source|src": the first is the one in messages */
    bool required, whole;
    double fallback, most;
} sheet_column;

typedef struct sheet {
    weft_instance *instance;
    const char *key, *file;      /* the file parameter, and its value */
    const sheet_column *columns; /* in their order in a file with no header; ended by an empty one */
    void *context;
    bool (*row)(void *context, const double *values, uint32_t line);
} sheet;

bool sheet_read(const sheet *table);

#endif
