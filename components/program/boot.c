#include "components/program/boot.h"

#include <elf.h>
#include <endian.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MIB = 1 << 20, LARGE_PAGE = 2 * MIB, INITRD_DISTANCE = 128 * MIB };
/* Of the header of Linux's Image. */
enum { IMAGE_OFFSET = 8, IMAGE_SIZE = 16, IMAGE_MAGIC = 56 };
/* OpenSBI's fw_dynamic finds these words at a2: a magic number, a version, where to go on and in which mode, options,
 * and the hart that boots. */
enum { HANDOVER_WORDS = 6, HANDOVER_BYTES = 64, HANDOVER_MAGIC = 0x4942534f };
#define TREE_LIMIT (UINT64_C(3) << 30)

static uint64_t round_up(uint64_t value, uint64_t unit)
{
    return (value + unit - 1) / unit * unit;
}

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
    file->image.xlen = !is_image ? 0 : word_at(bytes, IMAGE_OFFSET) == 2 * (uint64_t)LARGE_PAGE ? 32 : 64;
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

static uint64_t end_of(const image_file *file)
{
    uint64_t end = 0;
    for (size_t i = 0; i < file->extent_count; i++)
        end = weft_max(end, file->extents[i].address + file->extents[i].size);
    return end;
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
        problem = file->movable || !file->symbols ? "cannot name regions under a kernel; link it with -static, and keep its symbols" : NULL;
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
    const uint64_t page = firmware->image.xlen == 32 ? 2 * LARGE_PAGE : LARGE_PAGE;
    const uint64_t address = round_up(weft_max(end_of(firmware), self->memory_base), page);
    if (!read_part(self, "kernel", self->kernel, &self->payload, address))
        return false;
    if (firmware->image.xlen && kernel->image.xlen && firmware->image.xlen != kernel->image.xlen)
        return weft_fail(self->instance, "kernel",
                         "\"%s\" is for RV%" PRIu32 ", but the firmware is for RV%" PRIu32
                         "; give --bios FILE or --bios none",
                         self->kernel, kernel->image.xlen, firmware->image.xlen);
    if (start_of(kernel) < end_of(firmware) && start_of(firmware) < end_of(kernel))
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
        return weft_fail(instance, "elf", "firmware starts a --kernel, not an --elf; give the program as that, or leave out --bios");
    return read_firmware(self) && (!*self->kernel || read_kernel(self)) && (!*elf || read_part(self, "elf", elf, &self->studied, 0)) && join(self, file);
}

static bool refuse_size(const boot *self, const char *key, const char *what, uint64_t needed, uint64_t end)
{
    return weft_fail(self->instance, key,
                     "%s does not fit: it would reach to 0x%" PRIx64 ", and the RAM at 0x%" PRIx64 " ends at 0x%" PRIx64
                     "; give the platform more memory, as with --set ram=1GiB",
                     what, needed, self->memory_base, end);
}

bool boot_check_room(const boot *self, const loader *job)
{
    const uint64_t end = loader_end_of_ram(job, self->memory_base);
    if (job->file->image.boots && end == self->memory_base)
        return weft_fail(self->instance, "memory_base",
                         "there is no RAM at 0x%" PRIx64 " to boot in; set memory_base to where it is", end);
    if (end_of(&self->payload) > end)
        return refuse_size(self, "kernel", "the kernel", end_of(&self->payload), end);
    return end_of(&self->firmware) <= end || refuse_size(self, "bios", "the firmware", end_of(&self->firmware), end);
}

static bool store(const loader *job, uint64_t address, const void *bytes, size_t size)
{
    return size == 0 || weft_direct(job->bus, address, (void *)bytes, size, true) ||
           weft_fail(job->instance, "memory_base", "the memory at 0x%" PRIx64 " cannot be loaded", address);
}

static bool hand_over(const boot *self, const loader *job, uint64_t address)
{
    const uint64_t words[HANDOVER_WORDS] = {HANDOVER_MAGIC, 2, self->payload.image.entry, 1, 0, 0};
    const size_t size = job->file->image.xlen / 8;
    for (size_t i = 0; i < HANDOVER_WORDS; i++)
        if (!store(job, address + i * size, &(uint64_t){htole64(words[i])}, size))
            return false;
    job->file->image.arguments[1] = address;
    return true;
}

/* The tree goes to the start of the last large page, which leaves firmware room to add to it; or else to the end. */
static bool place_tree(const boot *self, const loader *job, uint64_t used, uint64_t end)
{
    size_t size;
    const void *tree = weft_tree_make(self->instance, &size);
    if (!tree)
        return false;
    const uint64_t needed = round_up(size, WEFT_PAGE) + 2 * (uint64_t)WEFT_PAGE;
    if (round_up(used, WEFT_PAGE) + needed > end)
        return !job->file->image.boots || refuse_size(self, NULL, "the device tree", used + needed, end);
    const uint64_t top = used + needed + LARGE_PAGE < TREE_LIMIT ? weft_min(end, TREE_LIMIT) : end;
    const uint64_t aligned = (top - needed) / LARGE_PAGE * LARGE_PAGE;
    const uint64_t address = aligned >= used ? aligned : (top - needed) / WEFT_PAGE * WEFT_PAGE;
    job->file->image.arguments[0] = address;
    return store(job, address, tree, size) &&
           (!self->firmware_key || hand_over(self, job, address + needed - HANDOVER_BYTES));
}

bool boot_load(const boot *self, const loader *job)
{
    const weft_image *image = &job->file->image;
    const uint64_t base = self->memory_base, end = loader_end_of_ram(job, base);
    const uint64_t used = round_up(job->free_start - base < end - base ? job->free_start : base, WEFT_PAGE);
    /* Far enough from the kernel for one that unpacks itself, if there is room. */
    const uint64_t far = self->payload.image.entry + weft_min((end - base) / 2, INITRD_DISTANCE);
    const uint64_t initrd = far >= used && far + self->disk_size + LARGE_PAGE <= end ? round_up(far, WEFT_PAGE) : used;
    if (self->disk_size && initrd + self->disk_size > end)
        return refuse_size(self, "initrd", "the initial RAM disk", initrd + self->disk_size, end);
    if (!store(job, initrd, self->disk, self->disk_size) ||
        !weft_tree_choose(self->instance, &(weft_tree_choices){job->bus, base, end - base, initrd, self->disk_size,
                                                               *self->append ? self->append : NULL}))
        return false;
    /* The guest runtime takes all memory, and needs no tree. */
    if (!image->boots && (!self->device_tree || image->has_runtime || !image->segment_count || job->free_start >= end))
        return true;
    return place_tree(self, job, self->disk_size ? initrd + self->disk_size : weft_max(used, job->free_start), end);
}

void boot_free(boot *self)
{
    image_free(&self->firmware);
    image_free(&self->payload);
    image_free(&self->studied);
}
