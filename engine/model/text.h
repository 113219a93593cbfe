/* Text files as people save them. */
#ifndef WEFT_MODEL_TEXT_H
#define WEFT_MODEL_TEXT_H

#include <stddef.h>

/* Converts UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark and with any line ends, to
 * UTF-8 with LF, ended by a zero byte. The caller frees it. On NULL, `problem` says why. */
char *text_decode(const void *bytes, size_t size, size_t *text_size, const char **problem);

#endif
