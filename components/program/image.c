#include "components/program/image.h"

#include "components/program/attributes.h"
#include "components/program/linking.h"

#include <gelf.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char truncated[] = "is truncated or damaged; build or copy it again";
static const char too_large[] = "needs more memory than the host has left";

static bool holds(const image_file *file, uint64_t offset, uint64_t size)
{
    return offset <= file->size && size <= file->size - offset;
}

static const char *check_header(const image_file *file, const GElf_Ehdr *header)
{
    if (header->e_machine != EM_RISCV)
        return "is for another machine, not RISC-V; compile it with riscv64-unknown-elf-gcc";
    if (header->e_ident[EI_DATA] != ELFDATA2LSB)
        return "is big-endian; compile it with -mlittle-endian";
    if (header->e_type == ET_REL)
        return "is an object file; link it into an executable first";
    if (header->e_type != ET_EXEC && header->e_type != ET_DYN)
        return "is not an executable; give the file that the linker wrote";
    if (!holds(file, header->e_phoff, (uint64_t)header->e_phnum * header->e_phentsize) ||
        !holds(file, header->e_shoff, (uint64_t)header->e_shnum * header->e_shentsize))
        return truncated;
    return NULL;
}

/* The default linker script puts the file's headers and notes before the code, wherever that is. */
static uint64_t spare_bytes(Elf *elf, const GElf_Phdr *header)
{
    uint64_t first = header->p_filesz;
    bool has_sections = false;
    GElf_Shdr about;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section)) && gelf_getshdr(section, &about);) {
        if (!(about.sh_flags & SHF_ALLOC) || about.sh_type == SHT_NOTE || about.sh_type == SHT_NOBITS || !about.sh_size)
            continue;
        has_sections = true;
        first = weft_min(first, about.sh_offset);
    }
    return has_sections ? first : 0;
}

static const char *read_segments(image_file *file, Elf *elf)
{
    size_t count;
    if (elf_getphdrnum(elf, &count) != 0 || count > UINT16_MAX)
        return truncated;
    file->image.segments = file->segments = calloc(count + 1, sizeof *file->segments);
    file->extents = calloc(count + 1, sizeof *file->extents);
    if (!file->segments || !file->extents)
        return too_large;

    uint64_t loaded = 0;
    for (size_t i = 0; i < count; i++) {
        GElf_Phdr header;
        if (!gelf_getphdr(elf, (int)i, &header))
            return truncated;
        if (!linking_note_header(file, &header))
            return truncated;
        if (header.p_type != PT_LOAD || header.p_memsz == 0)
            continue;
        if (header.p_filesz > header.p_memsz || header.p_memsz > UINT64_MAX - header.p_paddr)
            return truncated;
        if (header.p_memsz > UINT64_MAX - header.p_vaddr)
            return truncated;
        image_extent *extent = &file->extents[file->extent_count++];
        *extent = (image_extent){.address = header.p_paddr,
                                 .linked_at = header.p_vaddr,
                                 .size = header.p_memsz,
                                 .filled = header.p_filesz,
                                 .flags = header.p_flags};
        if (header.p_filesz == 0)
            continue;
        /* Segments may share a page of the file, but many copies of all of it would take ages to load. */
        loaded += header.p_filesz;
        if (!holds(file, header.p_offset, header.p_filesz) || loaded / 4 > file->size)
            return truncated;
        extent->bytes = file->bytes + header.p_offset;
        if (header.p_offset == 0 && file->image.segment_count == 0)
            extent->spare = spare_bytes(elf, &header);
        file->segments[file->image.segment_count++] = (weft_segment){
            .address = header.p_paddr,
            .size = header.p_filesz,
            .bytes = extent->bytes,
            .executable = header.p_flags & PF_X,
            .writable = header.p_flags & PF_W,
            .linked_at = header.p_vaddr,
        };
    }
    return file->image.segment_count > 0 ? NULL : "holds no code to load; check its linker script";
}

/* Of several symbols at one address, a function comes last, where a look-up finds it. */
static int compare_symbols(const void *left, const void *right)
{
    const weft_symbol *a = left, *b = right;
    if (a->address != b->address)
        return a->address < b->address ? -1 : 1;
    if (a->size != b->size)
        return a->size < b->size ? -1 : 1;
    return (a->name < b->name) - (a->name > b->name);
}

static const weft_segment *segment_at(const weft_image *image, uint64_t address)
{
    for (size_t i = 0; i < image->segment_count; i++)
        if (address - image->segments[i].address < image->segments[i].size)
            return &image->segments[i];
    return NULL;
}

/* Keeps one symbol an address, drops the labels inside functions, and gives the others a size. */
static void order_symbols(image_file *file, size_t count, uint64_t code_end)
{
    weft_symbol *symbols = file->symbols;
    qsort(symbols, count, sizeof *symbols, compare_symbols);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const bool repeated = i + 1 < count && symbols[i + 1].address == symbols[i].address;
        const bool inner =
            kept > 0 && symbols[i].size == 0 && symbols[i].address - symbols[kept - 1].address < symbols[kept - 1].size;
        if (!repeated && !inner)
            symbols[kept++] = symbols[i];
    }
    for (size_t i = 0; i < kept; i++)
        if (symbols[i].size == 0)
            symbols[i].size = (i + 1 < kept ? symbols[i + 1].address : code_end) - symbols[i].address;
    file->image.symbols = symbols;
    file->image.symbol_count = kept;
}

/* The end of the code section that holds the symbol, or 0 if none does. */
static uint64_t code_section_end(Elf *elf, const GElf_Sym *symbol)
{
    GElf_Shdr section;
    if (symbol->st_shndx >= SHN_LORESERVE || !gelf_getshdr(elf_getscn(elf, symbol->st_shndx), &section))
        return 0;
    const bool inside = (section.sh_flags & SHF_EXECINSTR) && symbol->st_value - section.sh_addr < section.sh_size;
    return inside ? section.sh_addr + section.sh_size : 0;
}

static const char *read_symbol_table(image_file *file, Elf *elf, Elf_Scn *table, size_t names_index)
{
    GElf_Shdr names;
    Elf_Data *data = elf_getdata(table, NULL);
    if (!data || !gelf_getshdr(elf_getscn(elf, names_index), &names) || names.sh_size == 0 ||
        !holds(file, names.sh_offset, names.sh_size) || file->bytes[names.sh_offset + names.sh_size - 1] != 0)
        return truncated;
    const size_t total = data->d_size / (file->image.xlen == 32 ? sizeof(Elf32_Sym) : sizeof(Elf64_Sym));
    file->symbols = calloc(total + 1, sizeof *file->symbols);
    file->objects = calloc(total + 1, sizeof *file->objects);
    if (!file->symbols || !file->objects)
        return too_large;

    size_t count = 0;
    uint64_t code_end = 0;
    for (size_t i = 0; i < total; i++) {
        GElf_Sym symbol;
        if (!gelf_getsym(data, (int)i, &symbol) || symbol.st_name >= names.sh_size)
            return truncated;
        const char *name = (const char *)file->bytes + names.sh_offset + symbol.st_name;
        if (symbol.st_shndx == SHN_UNDEF)
            continue;
        if (strcmp(name, "tohost") == 0)
            file->image.tohost = symbol.st_value;
        if (strcmp(name, "fromhost") == 0)
            file->fromhost = symbol.st_value;
        file->image.has_runtime |= strcmp(name, "weft_boot") == 0;
        file->image.has_threads |= strcmp(name, "pthread_create") == 0;
        file->picolibc |= strcmp(name, "__data_source") == 0;

        const int type = GELF_ST_TYPE(symbol.st_info);
        if (type == STT_OBJECT && symbol.st_size)
            file->objects[file->image.object_count++] = (weft_symbol){symbol.st_value, symbol.st_size, name};
        const bool assembler_mark = name[0] == 0 || name[0] == '$' || strncmp(name, ".L", 2) == 0;
        const uint64_t end = code_section_end(elf, &symbol);
        if ((type != STT_FUNC && type != STT_NOTYPE) || assembler_mark || end == 0)
            continue;
        file->symbols[count++] = (weft_symbol){symbol.st_value, symbol.st_size, name};
        code_end = end > code_end ? end : code_end;
    }
    order_symbols(file, count, code_end);
    qsort(file->objects, file->image.object_count, sizeof *file->objects, compare_symbols);
    file->image.objects = file->objects;
    return NULL;
}

static const char *read_elf(image_file *file, Elf *elf)
{
    GElf_Ehdr header;
    if (!elf || !gelf_getehdr(elf, &header))
        return truncated;
    file->image.xlen = header.e_ident[EI_CLASS] == ELFCLASS32 ? 32 : 64;
    file->image.entry = header.e_entry;
    const char *problem = check_header(file, &header);
    file->movable = header.e_type == ET_DYN;
    if (problem || (problem = read_segments(file, elf)))
        return problem;
    if (file->movable && !file->for_linux)
        return "is position-independent, but not a Linux program; link it statically with riscv64-unknown-elf-gcc";

    Elf_Scn *exported = NULL;
    size_t exported_names = 0;
    for (Elf_Scn *section = NULL; !problem && (section = elf_nextscn(elf, section));) {
        GElf_Shdr about;
        if (!gelf_getshdr(section, &about))
            return truncated;
        const char *name = elf_strptr(elf, header.e_shstrndx, about.sh_name);
        if (name && strcmp(name, ".weft_machine") == 0)
            file->machine = about.sh_addr;
        if (about.sh_flags & SHF_EXECINSTR) {
            file->code_start = file->code_end ? weft_min(file->code_start, about.sh_addr) : about.sh_addr;
            file->code_end = weft_max(file->code_end, about.sh_addr + about.sh_size);
        }
        if (about.sh_type == SHT_RISCV_ATTRIBUTES && holds(file, about.sh_offset, about.sh_size))
            file->image.architecture = attributes_architecture(file->bytes + about.sh_offset, about.sh_size);
        if (about.sh_type == SHT_SYMTAB && !file->symbols)
            problem = read_symbol_table(file, elf, section, about.sh_link);
        if (about.sh_type == SHT_DYNSYM)
            exported = section, exported_names = about.sh_link;
        if (about.sh_type == SHT_DYNAMIC)
            linking_read_libraries(file, elf, section, about.sh_link);
    }
    if (!problem && !file->symbols && exported)
        problem = read_symbol_table(file, elf, exported, exported_names);
    file->image.has_threads &= file->image.has_runtime;
    return problem;
}

const char *image_read(image_file *file, const void *bytes, size_t size)
{
    *file = (image_file){
        .image.tohost = WEFT_NO_ADDRESS, .fromhost = WEFT_NO_ADDRESS, .machine = WEFT_NO_ADDRESS, .size = size};
    if (size == 0)
        return "is empty; build or copy it again";
    if (memcmp(bytes, ELFMAG, size < SELFMAG ? size : SELFMAG) != 0)
        return "is not an ELF file; give the executable that riscv64-unknown-elf-gcc wrote";
    file->bytes = malloc(size);
    if (!file->bytes)
        return too_large;
    memcpy(file->bytes, bytes, size);

    elf_version(EV_CURRENT);
    Elf *elf = elf_memory((char *)file->bytes, size);
    const char *problem = read_elf(file, elf);
    elf_end(elf);
    return problem;
}

void image_free(image_file *file)
{
    free(file->bytes);
    free(file->extents);
    free(file->segments);
    free(file->symbols);
    free(file->objects);
}

uint64_t image_end(const image_file *file)
{
    uint64_t end = 0;
    for (size_t i = 0; i < file->extent_count; i++)
        end = weft_max(end, file->extents[i].address + file->extents[i].size);
    return end;
}

bool image_patch(image_file *file, uint64_t address, const void *bytes, size_t size)
{
    const weft_segment *segment = segment_at(&file->image, address);
    if (!segment || size > segment->size - (address - segment->address))
        return false;
    memcpy(file->bytes + (segment->bytes - file->bytes) + (address - segment->address), bytes, size);
    return true;
}
