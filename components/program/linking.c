#include "components/program/linking.h"

#include <string.h>

/* Where the linker puts a static program unless it is told otherwise. */
enum { USUAL_BASE = 0x10000 };

/* glibc marks its programs with a note. Other libraries do not, but only compilers for Linux say what the stack is
 * for. */
bool linking_note_header(image_file *file, const GElf_Phdr *header)
{
    static const uint32_t note[] = {4, 16, NT_GNU_ABI_TAG, 'G' | 'N' << 8 | 'U' << 16, ELF_NOTE_OS_LINUX};
    const bool whole = header->p_offset <= file->size && header->p_filesz <= file->size - header->p_offset;
    const uint8_t *bytes = whole ? file->bytes + header->p_offset : NULL;
    switch (header->p_type) {
    case PT_INTERP:
        file->for_linux = true;
        file->interpreter = (const char *)bytes;
        return bytes && memchr(bytes, 0, header->p_filesz);
    case PT_DYNAMIC:
        file->for_linux |= file->movable;
        return true;
    case PT_NOTE:
        file->for_linux |= bytes && memmem(bytes, header->p_filesz, note, sizeof note);
        return true;
    case PT_GNU_STACK:
        file->runs_on_stack = header->p_flags & PF_X;
        file->for_linux |= file->image.xlen == 64 && file->extent_count && file->extents[0].linked_at == USUAL_BASE &&
                           file->extents[0].bytes == file->bytes;
        return true;
    default:
        return true;
    }
}

void linking_read_libraries(image_file *file, Elf *elf, Elf_Scn *dynamic, size_t names)
{
    Elf_Data *data = elf_getdata(dynamic, NULL);
    GElf_Shdr table;
    GElf_Dyn entry;
    if (!data || !gelf_getshdr(elf_getscn(elf, names), &table) || table.sh_offset > file->size)
        return;
    const size_t size = file->size - table.sh_offset;
    const char *texts = (const char *)file->bytes + table.sh_offset;
    for (int i = 0; file->library_count < IMAGE_LIBRARY_LIMIT && gelf_getdyn(data, i, &entry); i++)
        if (entry.d_tag == DT_NEEDED && entry.d_un.d_val < size &&
            memchr(texts + entry.d_un.d_val, 0, size - entry.d_un.d_val))
            file->libraries[file->library_count++] = texts + entry.d_un.d_val;
}
