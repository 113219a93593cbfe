/* Placing the initial RAM disk and the device tree beside what is to boot. */
#include "components/program/boot.h"

#include <endian.h>
#include <inttypes.h>

enum { INITRD_DISTANCE = 128 << 20 };
/* OpenSBI's fw_dynamic finds these words at a2: a magic number, a version, where to go on and in which mode, options,
 * and the hart that boots. */
enum { HANDOVER_WORDS = 6, HANDOVER_BYTES = 64, HANDOVER_MAGIC = 0x4942534f };
#define TREE_LIMIT (UINT64_C(3) << 30)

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
    if (image_end(&self->payload) > end)
        return refuse_size(self, "kernel", "the kernel", image_end(&self->payload), end);
    return image_end(&self->firmware) <= end ||
           refuse_size(self, "bios", "the firmware", image_end(&self->firmware), end);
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
    const uint64_t needed = boot_round_up(size, WEFT_PAGE) + 2 * (uint64_t)WEFT_PAGE;
    if (boot_round_up(used, WEFT_PAGE) + needed > end)
        return !job->file->image.boots || refuse_size(self, NULL, "the device tree", used + needed, end);
    const uint64_t top = used + needed + BOOT_LARGE_PAGE < TREE_LIMIT ? weft_min(end, TREE_LIMIT) : end;
    const uint64_t aligned = (top - needed) / BOOT_LARGE_PAGE * BOOT_LARGE_PAGE;
    const uint64_t address = aligned >= used ? aligned : (top - needed) / WEFT_PAGE * WEFT_PAGE;
    job->file->image.arguments[0] = address;
    return store(job, address, tree, size) &&
           (!self->firmware_key || hand_over(self, job, address + needed - HANDOVER_BYTES));
}

bool boot_load(const boot *self, const loader *job)
{
    const weft_image *image = &job->file->image;
    const uint64_t base = self->memory_base, end = loader_end_of_ram(job, base);
    const uint64_t used = boot_round_up(job->free_start - base < end - base ? job->free_start : base, WEFT_PAGE);
    /* Far enough from the kernel for one that unpacks itself, if there is room. */
    const uint64_t far = self->payload.image.entry + weft_min((end - base) / 2, INITRD_DISTANCE);
    const uint64_t initrd =
        far >= used && far + self->disk_size + BOOT_LARGE_PAGE <= end ? boot_round_up(far, WEFT_PAGE) : used;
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
