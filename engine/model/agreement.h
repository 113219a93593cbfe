/* Ranks each read their own input. If it differed, they would run parts of different platforms as one. */
#ifndef WEFT_MODEL_AGREEMENT_H
#define WEFT_MODEL_AGREEMENT_H

#include "engine/model/model.h"

/* Notes something that the platform was made from, such as the "param" `name`. It keeps nothing on a lone rank. */
bool agreement_note(weft_simulation *simulation, const char *kind, const char *name, const char *value);
bool agreement_note_file(weft_simulation *simulation, const char *path, const void *bytes, size_t size);
/* All ranks call it together, with the platform built. It fails on all, naming the first thing that differs. */
bool agreement_check(weft_simulation *simulation, const weft_run_options *options);

#endif
