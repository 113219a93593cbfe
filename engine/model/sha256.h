#ifndef WEFT_MODEL_SHA256_H
#define WEFT_MODEL_SHA256_H

#include <stddef.h>

enum { SHA256_TEXT_SIZE = 65 };

/* What `sha256sum` prints for these bytes. */
void sha256_text(const void *bytes, size_t size, char text[SHA256_TEXT_SIZE]);

#endif
