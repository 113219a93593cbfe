#include "components/program/loader.h"

#include <endian.h>
#include <inttypes.h>

typedef enum need { NEED_ANYTHING, NEED_MEMORY, NEED_RAM } need;

/* The first address from `address` on that lacks what is needed, or one from `enough` on. */
static uint64_t end_of(const loader *self, need kind, uint64_t address, uint64_t enough)
{
    const uint32_t set = kind == NEED_ANYTHING ? 0 : WEFT_CACHEABLE, clear = kind == NEED_RAM ? WEFT_READ_ONLY : 0;
    weft_region region;
    while (address < enough && weft_region_at(self->bus, address, &region) && (region.traits & (set | clear)) == set)
        address = region.size > UINT64_MAX - region.base ? UINT64_MAX : region.base + region.size;
    return address;
}

static bool has(const loader *self, need kind, uint64_t address, uint64_t size)
{
    return end_of(self, kind, address, address + size) >= address + size;
}

/* Also moves the free memory past a range in RAM. */
static bool occupy(loader *self, need kind, uint64_t address, uint64_t size)
{
    const uint64_t usual = 0x80000000, end = address + size, gap = end_of(self, kind, address, end);
    if (gap >= end) {
        if (size && has(self, NEED_RAM, end - 1, 1))
            self->free_start = weft_max(self->free_start, end);
        return true;
    }
    const char *advice = "link it for the platform's memory, which `weft check` lists";
    if (gap > address)
        advice = "give the platform more memory, or make the program smaller";
    else if (self->file->picolibc && has(self, NEED_RAM, usual, 1))
        advice = "picolibc links at 0x10000000 and 0x20000000 unless told otherwise, so add "
                 "-Wl,--defsym=__flash=0x80000000,--defsym=__flash_size=0x200000,--defsym=__ram=0x80200000";
    else if (self->file->image.has_runtime)
        advice = "weft-cc links for RAM at 0x80000000, so put some there, within reach of the program's `bus`";
    return weft_fail(self->instance, "elf",
                     "\"%s\" is linked at 0x%" PRIx64 "-0x%" PRIx64 ", but there is no memory at 0x%" PRIx64 "; %s",
                     self->name, address, end - 1, gap, advice);
}

static uint64_t skipped_of(const loader *self, const image_extent *extent)
{
    return has(self, NEED_MEMORY, extent->address, extent->spare) ? 0 : extent->spare;
}

static bool place(loader *self, const image_extent *extent)
{
    const uint64_t skipped = skipped_of(self, extent);
    /* A section that is not loaded may lie over a device's registers. */
    const need kind = extent->filled ? NEED_MEMORY : NEED_ANYTHING;
    /* Start-up code copies the bytes from where they are loaded, and the zeros are needed only where they run. If
     * nothing is there, the address is a virtual one. */
    if (extent->linked_at != extent->address && has(self, kind, extent->linked_at + skipped, 1))
        return occupy(self, kind, extent->address + skipped, extent->filled - skipped) &&
               occupy(self, kind, extent->linked_at + skipped, extent->size - skipped);
    return occupy(self, kind, extent->address + skipped, extent->size - skipped);
}

/* For a program that lies wholly in ROM: the start of the largest RAM in sight. */
static uint64_t find_ram(const loader *self)
{
    const weft_target_setup *best = NULL, *each;
    for (uint32_t i = 0; (each = weft_neighbour(self->bus, i)); i++)
        if ((each->traits & (WEFT_CACHEABLE | WEFT_READ_ONLY)) == WEFT_CACHEABLE && (!best || each->size > best->size))
            best = each;
    return best ? best->base : 0;
}

/* The guest runtime learns the number of harts and the end of memory from two 64-bit words. */
static bool describe_machine(const loader *self)
{
    const uint64_t words[] = {htole64(self->harts), htole64(self->memory_end)};
    return self->file->machine == WEFT_NO_ADDRESS ||
           image_patch(self->file, self->file->machine, words, sizeof words) ||
           weft_fail(self->instance, "elf", "\"%s\" does not load its section .weft_machine; link it with weft-cc",
                     self->name);
}

/* Memory starts as zeros, so what an extent has beyond its bytes costs nothing. */
static bool copy(const loader *self, const image_extent *extent)
{
    const uint64_t skipped = skipped_of(self, extent), address = extent->address + skipped;
    return extent->filled == skipped ||
           weft_direct(self->bus, address, (void *)(extent->bytes + skipped), extent->filled - skipped, true) ||
           weft_fail(self->instance, "elf",
                     "the memory at 0x%" PRIx64 " cannot be loaded; link \"%s\" for a RAM or a ROM", address,
                     self->name);
}

uint64_t loader_end_of_ram(const loader *self, uint64_t address)
{
    /* An RV32 guest must be able to hold the end in a register, and use it as a stack pointer. */
    const uint64_t reach = self->file->image.xlen == 32 ? UINT32_MAX - 15 : UINT64_MAX - 15;
    return weft_min(end_of(self, NEED_RAM, address, reach), reach);
}

bool loader_load(loader *self)
{
    const image_file *file = self->file;
    const weft_image *image = &file->image;
    for (size_t i = 0; i < file->extent_count; i++)
        if (!place(self, &file->extents[i]))
            return false;
    if (image->entry % 2 != 0 || !has(self, NEED_MEMORY, image->entry, 1))
        return weft_fail(self->instance, "elf",
                         "\"%s\" starts at 0x%" PRIx64 ", where there is no code; check its ENTRY and its _start",
                         self->name, image->entry);
    if (self->free_start == 0)
        self->free_start = find_ram(self);
    self->memory_end = loader_end_of_ram(self, self->free_start);
    if (!describe_machine(self))
        return false;
    for (size_t i = 0; i < file->extent_count; i++)
        if (!copy(self, &file->extents[i]))
            return false;
    return true;
}
