/* A component that does nothing, so that tests can see what the loader gave it. */
#ifndef WEFT_TESTS_ECHO_H
#define WEFT_TESTS_ECHO_H

#include "tests/support/support.h"

typedef struct echo_row {
    uint64_t from, to;
} echo_row;

typedef struct echo {
    const char *text, *file;
    uint64_t size, model;
    weft_table rows;
    const char *peers; /* "0:a 1:b ": each connection's line and the path at its other end */
    char server;
} echo;

extern const weft_component *const echo_components[];

/* Loads and builds. */
weft_simulation *build_echoes(const char *yaml, const char *const *settings);
const echo *echo_at(const weft_simulation *simulation, const char *path);
/* The paths of all but the groups, each followed by a space. */
const char *echo_paths(weft_simulation *simulation);

#endif
