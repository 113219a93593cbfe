/* Firmware, a kernel, its RAM disk and the device tree, placed in memory as QEMU's `virt` places them. */
#ifndef WEFT_PROGRAM_BOOT_H
#define WEFT_PROGRAM_BOOT_H

#include "components/program/loader.h"

enum { BOOT_LARGE_PAGE = 2 << 20 };

static inline uint64_t boot_round_up(uint64_t value, uint64_t unit)
{
    return (value + unit - 1) / unit * unit;
}

typedef struct boot {
    const char *bios, *default_bios, *kernel, *initrd, *append;
    bool device_tree;

    weft_instance *instance;
    uint64_t memory_base;
    image_file firmware, payload;
    image_file studied;       /* a program that the kernel will run: only its names and its code are used */
    const char *firmware_key; /* the parameter that named it, or NULL for none */
    const uint8_t *disk;
    size_t disk_size;
} boot;

/* In `init`, after the parameters are set. If there is firmware or a kernel, joins them in `file`, whose image then
 * `boots`. */
bool boot_read(boot *self, weft_instance *instance, const char *elf, uint64_t memory_base, image_file *file);
/* In `load`, before loader_load() and after it. */
bool boot_check_room(const boot *self, const loader *job);
bool boot_load(const boot *self, const loader *job);
void boot_free(boot *self);

#endif
