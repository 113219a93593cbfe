/* Coefficients as text: sums of products, such as `2pJ + 0.05pJ * size^0.5`. */
#ifndef WEFT_POWER_FORMULA_H
#define WEFT_POWER_FORMULA_H

#include <stdbool.h>

/* Values are in joules, watts, square millimetres, millimetres, volts and farads a millimetre. */
typedef enum dimension {
    DIMENSION_NONE,
    DIMENSION_ENERGY,
    DIMENSION_POWER,
    DIMENSION_AREA,
    DIMENSION_LENGTH,
    DIMENSION_VOLTAGE,
    DIMENSION_CAPACITANCE,
} dimension;

typedef struct formula {
    /* False if there is no such name. Without it, no name is allowed. */
    bool (*look_up)(const void *context, const char *name, double *value);
    const void *context;
    double value;
    char unknown[64];  /* the name that `look_up` did not know, or "" */
    char problem[160]; /* words that follow the quoted text in a message */
} formula;

/* Sets `value`, or returns false and sets `problem`. */
bool formula_evaluate(formula *self, const char *text, dimension wanted);

#endif
