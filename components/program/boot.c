/* Reading what is to boot. */
#include "components/program/boot.h"

#include <elf.h>
#include <endian.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Of the header of Linux's Image. */
enum { IMAGE_OFFSET = 8, IMAGE_SIZE = 16, IMAGE_MAGIC = 56 };

static bool has_at(const uint8_t *bytes, size_t size, size_t offset, const char *mark)
{
    return size >= offset + strlen(mark) && memcmp(bytes + offset, mark, strlen(mark)) == 0;
}

static uint64_t word_at(const uint8_t *bytes, size_t offset)
{
    uint64_t word;
    memcpy(&word, bytes + offset, sizeof word);
    return le64toh(word);
}

/* What a file that is no ELF file and no Image for RISC-V seems to be, if it is not raw code. */
static const char *problem_of(const uint8_t *bytes, size_t size)
{
    static const char compressed[] = "is compressed; unpack it first";
    static const struct {
        size_t offset;
        const char *mark, *problem;
    } kinds[] = {
        {IMAGE_MAGIC, "ARM\x64", "is a kernel for another machine, arm64; build one with ARCH=riscv"},
        {0x24, "\x18\x28\x6f\x01", "is a kernel for another machine, Arm; build one with ARCH=riscv"},
        {0x202, "HdrS", "is a kernel for another machine, x86; build one with ARCH=riscv"},
        {0, "MZ", "is an EFI program, or for another machine; give arch/riscv/boot/Image"},
        {0, "\x27\x05\x19\x56", "is wrapped for U-Boot; give arch/riscv/boot/Image"},
        {0, "\x1f\x8b", compressed},
        {0, "\xfd\x37zXZ", compressed},
        {0, "\x28\xb5\x2f\xfd", compressed},
        {0, "07070", "is a cpio archive; give it as --initrd"},
    };
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
        if (has_at(bytes, size, kinds[i].offset, kinds[i].mark))
            return kinds[i].problem;
    return size ? NULL : "is empty; build or copy it again";
}

/* Its width stays 0 unless it is an Image, which RV32 puts further into memory. */
static const char *read_raw(image_file *file, const uint8_t *bytes, size_t size, uint64_t address)
{
    const bool is_image = has_at(bytes, size, IMAGE_MAGIC, "RSC\x05");
    const char *problem = is_image ? NULL : problem_of(bytes, size);
    *file = (image_file){.image = {.entry = address, .tohost = WEFT_NO_ADDRESS},
                         .fromhost = WEFT_NO_ADDRESS,
                         .extent_count = 1,
                         .extents = calloc(1, sizeof *file->extents)};
    if (problem || !file->extents)
        return problem ? problem : "needs more memory than the host has left";
    const uint64_t needed = is_image ? (uint32_t)word_at(bytes, IMAGE_SIZE) : 0;
    file->image.xlen = !is_image ? 0 : word_at(bytes, IMAGE_OFFSET) == 2 * (uint64_t)BOOT_LARGE_PAGE ? 32 : 64;
    *file->extents = (image_extent){address, address, weft_max(size, needed), size, 0, bytes, PF_R | PF_W | PF_X};
    return NULL;
}

static uint64_t start_of(const image_file *file)
{
    uint64_t start = UINT64_MAX;
    for (size_t i = 0; i < file->extent_count; i++)
        start = weft_min(start, file->extents[i].address + file->extents[i].spare);
    return start;
}

/* A vmlinux counts its physical addresses from 0, and names its entry by the virtual one. */
static void settle(image_file *file, uint64_t address)
{
    const uint64_t shift = start_of(file) == 0 ? address : 0, entry = file->image.entry;
    for (image_extent *extent = file->extents; extent < file->extents + file->extent_count; extent++) {
        extent->address += shift;
        if (entry - extent->linked_at < extent->size)
            file->image.entry = extent->address + (entry - extent->linked_at);
    }
}

static bool read_part(const boot *self, const char *key, const char *name, image_file *file, uint64_t address)
{
    size_t size;
    const uint8_t *bytes = weft_read_file(self->instance, key, &size);
    if (!bytes)
        return false;
    const char *problem =
        has_at(bytes, size, 0, ELFMAG) ? image_read(file, bytes, size) : read_raw(file, bytes, size, address);
    if (!problem && file == &self->studied)
        problem = file->movable || !file->symbols
                      ? "cannot name regions under a kernel; link it with -static, and keep its symbols"
                      : NULL;
    else if (!problem && file->for_linux)
        problem = "is a program for Linux; run it with --elf, or put it on the kernel's disk";
    if (!problem && file != &self->studied)
        settle(file, address);
    return !problem || weft_fail(self->instance, key, "\"%s\" %s", name, problem);
}

/* A platform file's folder has been put before its word. */
static bool is_word(const char *path, const char *word)
{
    const char *slash = strrchr(path, '/');
    return strcmp(slash ? slash + 1 : path, word) == 0;
}

static bool read_firmware(boot *self)
{
    if (is_word(self->bios, "none"))
        return *self->kernel ||
               weft_fail(self->instance, "bios", "with no firmware there must be a kernel; give --kernel FILE");
    const bool given = *self->bios && !is_word(self->bios, "default");
    self->firmware_key = given ? "bios" : "default_bios";
    if (!given && access(self->default_bios, F_OK) != 0)
        return weft_fail(self->instance, *self->kernel ? "kernel" : "bios",
                         "the default firmware, \"%s\", is missing; install Debian's opensbi, or give --bios FILE, or "
                         "--bios none for a kernel that starts in machine mode",
                         self->default_bios);
    return read_part(self, self->firmware_key, given ? self->bios : self->default_bios, &self->firmware,
                     self->memory_base);
}

static bool read_kernel(boot *self)
{
    const image_file *firmware = &self->firmware, *kernel = &self->payload;
    const uint64_t page = firmware->image.xlen == 32 ? 2 * BOOT_LARGE_PAGE : BOOT_LARGE_PAGE;
    const uint64_t address = boot_round_up(weft_max(image_end(firmware), self->memory_base), page);
    if (!read_part(self, "kernel", self->kernel, &self->payload, address))
        return false;
    if (firmware->image.xlen && kernel->image.xlen && firmware->image.xlen != kernel->image.xlen)
        return weft_fail(self->instance, "kernel",
                         "\"%s\" is for RV%" PRIu32 ", but the firmware is for RV%" PRIu32
                         "; give --bios FILE or --bios none",
                         self->kernel, kernel->image.xlen, firmware->image.xlen);
    if (start_of(kernel) < image_end(firmware) && start_of(firmware) < image_end(kernel))
        return weft_fail(self->instance, "kernel",
                         "\"%s\" is linked at 0x%" PRIx64 ", where the firmware is; link it at 0x%" PRIx64
                         ", or give --bios none if it starts in machine mode",
                         self->kernel, start_of(kernel), address);
    return !*self->initrd || (self->disk = weft_read_file(self->instance, "initrd", &self->disk_size));
}

/* Only what starts first is sure to run where it is loaded, so only that counts as executable. */
static void add_extents(image_file *file, const image_file *part, bool first)
{
    for (const image_extent *each = part->extents; each && each < part->extents + part->extent_count; each++) {
        file->extents[file->extent_count++] = *each;
        if (each->filled)
            file->segments[file->image.segment_count++] =
                (weft_segment){each->address,      each->filled,   each->bytes, first && each->flags & PF_X,
                               each->flags & PF_W, each->linked_at};
    }
}

static int compare_addresses(const void *left, const void *right)
{
    const weft_symbol *a = left, *b = right;
    return (a->address > b->address) - (a->address < b->address);
}

static bool add_studied(const boot *self, image_file *file)
{
    const weft_image *studied = &self->studied.image;
    weft_image *image = &file->image;
    for (const weft_segment *each = studied->segments; each < studied->segments + studied->segment_count; each++) {
        file->segments[image->segment_count] = *each;
        file->segments[image->segment_count++].address = each->linked_at;
    }
    const size_t count = image->symbol_count + studied->symbol_count;
    file->symbols = calloc(count + 1, sizeof *file->symbols);
    if (!file->symbols)
        return weft_fail(self->instance, NULL, "out of memory");
    for (size_t i = 0; i < count; i++)
        file->symbols[i] = i < studied->symbol_count ? studied->symbols[i] : image->symbols[i - studied->symbol_count];
    qsort(file->symbols, count, sizeof *file->symbols, compare_addresses);
    image->symbols = file->symbols;
    image->symbol_count = count;
    return true;
}

static bool join(const boot *self, image_file *file)
{
    const image_file *first = self->firmware_key ? &self->firmware : &self->payload;
    const weft_image *named = *self->kernel ? &self->payload.image : &first->image;
    const size_t count = self->firmware.extent_count + self->payload.extent_count + self->studied.extent_count;
    const uint32_t xlen = first->image.xlen ? first->image.xlen : self->payload.image.xlen;
    *file = (image_file){.image = *named,
                         .fromhost = first->fromhost,
                         .machine = WEFT_NO_ADDRESS,
                         .extents = calloc(count, sizeof *file->extents),
                         .segments = calloc(count, sizeof *file->segments)};
    if (!file->extents || !file->segments)
        return weft_fail(self->instance, NULL, "out of memory");
    if (first->image.has_runtime)
        return weft_fail(self->instance, first == &self->payload ? "kernel" : "bios",
                         "it was linked by weft-cc; run it with --elf");
    file->image.xlen = xlen ? xlen : 64;
    file->image.entry = first->image.entry;
    file->image.tohost = first->image.tohost;
    file->image.segments = file->segments;
    file->image.segment_count = 0;
    file->image.boots = true;
    add_extents(file, &self->firmware, true);
    add_extents(file, &self->payload, first == &self->payload);
    return !self->studied.symbols || add_studied(self, file);
}

bool boot_read(boot *self, weft_instance *instance, const char *elf, uint64_t memory_base, image_file *file)
{
    self->instance = instance;
    self->memory_base = memory_base;
    if (!*self->kernel && (*self->initrd || *self->append))
        return weft_fail(instance, *self->initrd ? "initrd" : "append", "%s is for a kernel; give --kernel FILE too",
                         *self->initrd ? "initrd" : "append");
    if (!*self->kernel && (!*self->bios || (*elf && is_word(self->bios, "none")))) {
        weft_ignore(instance, "default_bios", "without a kernel");
        return true;
    }
    if (*elf && !*self->kernel)
        return weft_fail(instance, "elf",
                         "firmware starts a --kernel, not an --elf; give the program as that, or leave out --bios");
    return read_firmware(self) && (!*self->kernel || read_kernel(self)) &&
           (!*elf || read_part(self, "elf", elf, &self->studied, 0)) && join(self, file);
}

void boot_free(boot *self)
{
    image_free(&self->firmware);
    image_free(&self->payload);
    image_free(&self->studied);
}
