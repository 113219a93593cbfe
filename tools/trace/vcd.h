/* Writes a value change dump (IEEE 1364) in picoseconds, with GTKWave's strings. Declare all variables, then
 * give their changes in the order of time. The caller looks for write errors. */
#ifndef WEFT_TOOLS_VCD_H
#define WEFT_TOOLS_VCD_H

#include "engine/model/model.h"

#include <stdio.h>

typedef enum vcd_type { VCD_INTEGER, VCD_REAL, VCD_TEXT } vcd_type;

typedef struct vcd {
    FILE *file;
    uint32_t variables;
    char scope[2 * MODEL_PATH_LIMIT];
    bool defined;
    weft_time time;
} vcd;

void vcd_begin(vcd *self, FILE *file);
/* `scope` is a path with dots, or "" for the top; those of one scope should come together. `bits` is an integer's
 * width. Returns the variable's number; they count from 0. */
uint32_t vcd_declare(vcd *self, const char *scope, const char *name, vcd_type type, uint32_t bits);
/* The changes that follow happen at `time`. */
void vcd_at(vcd *self, weft_time time);
void vcd_integer(const vcd *self, uint32_t variable, uint64_t value);
void vcd_real(const vcd *self, uint32_t variable, double value);
void vcd_text(const vcd *self, uint32_t variable, const char *value);

#endif
