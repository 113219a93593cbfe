/* The technology file: every coefficient, with where it came from. */
#ifndef WEFT_POWER_TECHNOLOGY_H
#define WEFT_POWER_TECHNOLOGY_H

#include "components/power/formula.h"

#include <weft/weft.h>

/* The most coefficients of one kind in one entry. */
enum { TECHNOLOGY_NAME_LIMIT = 32 };

typedef enum coefficient_kind {
    COEFFICIENT_SETTING, /* named by its key: "area", "capacitance", ... */
    COEFFICIENT_STATIC,  /* named by its mode; "" for all modes */
    COEFFICIENT_DYNAMIC, /* named by its operation */
} coefficient_kind;

typedef struct coefficient {
    struct coefficient *next;
    coefficient_kind kind;
    dimension dimension;
    const char *name, *text, *source, *file;
    uint32_t line;
    bool used;
} coefficient;

/* The coefficients of a component type, of the instances at a path, or of the whole chip. */
typedef struct technology_entry {
    struct technology_entry *next;
    const char *selector, *file;
    uint32_t line;
    bool by_path, built_in, matched;
    coefficient *coefficients;
} technology_entry;

typedef struct technology {
    const char *name;
    technology_entry chip;
    technology_entry *entries; /* in the order of their reading */
} technology;

/* The text of the built-in file. */
extern const char technology_default[];

/* Reads the file at `path`, the parameter `technology` of `instance`, or the built-in one if that is "". */
bool technology_read(technology *self, weft_instance *instance, const char *path);

#endif
