/* Telling an executable for Linux, and what it is linked with. */
#ifndef WEFT_PROGRAM_LINKING_H
#define WEFT_PROGRAM_LINKING_H

#include "components/program/image.h"

#include <gelf.h>

/* For each program header, in their order. False if it is damaged. */
bool linking_note_header(image_file *file, const GElf_Phdr *header);
/* `names` is the number of the dynamic section's table of strings. */
void linking_read_libraries(image_file *file, Elf *elf, Elf_Scn *dynamic, size_t names);

#endif
