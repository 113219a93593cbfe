/* What the helpers hand out is released when the test's process ends. */
#ifndef WEFT_TESTS_KEPT_H
#define WEFT_TESTS_KEPT_H

#include <jansson.h>

/* These return their argument. */
void *keep(void *object, void (*release)(void *object));
json_t *keep_json(json_t *json);

#endif
