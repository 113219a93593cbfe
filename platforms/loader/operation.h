/* What the operators and functions of expressions compute. False or NULL leaves a `problem`. */
#ifndef WEFT_LOADER_OPERATION_H
#define WEFT_LOADER_OPERATION_H

#include "platforms/loader/expression.h"

enum { ARGUMENT_LIMIT = 64 };

typedef struct function {
    const char *name;
    size_t least, most;     /* arguments */
    double (*real)(double); /* if that is all that it does */
} function;

bool operation_fail(evaluation *self, const char *format, ...) WEFT_PRINTF(2);
bool operation_number(evaluation *self, const value *given, number *amount);
bool operation_join(evaluation *self, const char *head, const char *tail, size_t tail_length, const char **joined);
/* Joins the texts of two values. */
bool operation_append(evaluation *self, const value *head, const value *tail, const char **joined);
/* Any infix operator but && and ||. The result replaces `left`. */
bool operation_apply(evaluation *self, const char *symbol, value *left, const value *right);
const function *operation_function(evaluation *self, const char *name);
bool operation_call(evaluation *self, const function *callee, const value *arguments, size_t count, value *result);

#endif
