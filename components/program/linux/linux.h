/* The environment of Linux programs, as the `program` component sees it. */
#ifndef WEFT_PROGRAM_LINUX_LINUX_H
#define WEFT_PROGRAM_LINUX_LINUX_H

#include "components/program/ending.h"
#include "components/program/image.h"

enum { OS_FIRST_TOUCH, OS_INTERLEAVE };

typedef struct os_settings {
    const char *env, *sysroot;
    uint32_t pages;
    weft_cycles call_cycles;
    weft_time time_slice;
    uint64_t memory_base, memory_size, stack_size;
} os_settings;

typedef struct os_counts {
    uint64_t system_calls, page_faults, translation_misses, threads, preemptions, peak_memory;
} os_counts;

/* All that it points to outlives the environment. */
typedef struct os_setup {
    weft_instance *instance;
    const os_settings *settings;
    os_counts *counts;
    const image_file *file;
    const char *name, *args; /* of the file; its arguments */
    int folder;              /* the descriptor of host_dir, or -1 */
    const char *folder_name;
    const uint8_t *input;
    size_t input_size;
    const weft_initiator *bus;
    ending *ending;
} os_setup;

typedef struct os os;

/* In `init`. Call os_destroy() even if it fails. */
bool os_create(os **made, const os_setup *setup);
/* Of the executable and its libraries, at their virtual addresses. */
const weft_image *os_image(const os *self);
bool os_admit(os *self, weft_guest *guest);
bool os_load(os *self);
void os_destroy(os *self);
/* For weft_state_setup. */
void os_visit(os *self, weft_state *state);
bool os_is_busy(const os *self);
weft_process *os_process(const os *self);

#endif
