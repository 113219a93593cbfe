/* Reads a table of numbers as a spreadsheet, a script or a person saves it. */
#ifndef WEFT_NOC_TRAFFIC_SHEET_H
#define WEFT_NOC_TRAFFIC_SHEET_H

#include <weft/weft.h>

enum { SHEET_COLUMN_LIMIT = 32 };

/* A table may have one list, whose cells hold any number of values. Its companions are ignored without it. */
typedef enum sheet_role { SHEET_PLAIN, SHEET_LIST, SHEET_COMPANION } sheet_role;

typedef struct sheet_column {
    const char *names; /* "from|source|src": the first is the one in messages */
    bool required, whole;
    double fallback, most;
    sheet_role role;
} sheet_column;

typedef struct sheet {
    weft_instance *instance;
    const char *key, *file;      /* the file parameter, and its value */
    const sheet_column *columns; /* in their order in a file with no header; ended by an empty one */
    void *context;
    bool (*row)(void *context, const double *values, uint32_t line);
    bool (*item)(void *context, double value); /* of the list, before its row */
} sheet;

bool sheet_read(const sheet *table);

#endif
