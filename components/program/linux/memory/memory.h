/* A Linux program's memory: its areas, the pages that it has touched, and the frames that hold those. */
#ifndef WEFT_PROGRAM_LINUX_MEMORY_MEMORY_H
#define WEFT_PROGRAM_LINUX_MEMORY_MEMORY_H

#include "components/program/linux/files/files.h"

/* The layout follows Linux on Sv39, with nothing random. Other mappings grow down from the libraries. */
#define OS_LOWEST UINT64_C(0x10000)
#define OS_MOVABLE_BASE UINT64_C(0x2aaaaa0000)
#define OS_LIBRARIES UINT64_C(0x3e00000000)
#define OS_STACK_TOP UINT64_C(0x3fffffe000)
#define OS_TRAMPOLINE UINT64_C(0x3ffffff000)
#define OS_TOP UINT64_C(0x4000000000)

static inline uint64_t page_down(uint64_t address)
{
    return address & ~(uint64_t)(WEFT_PAGE - 1);
}

static inline uint64_t page_up(uint64_t address)
{
    return page_down(address + WEFT_PAGE - 1);
}

/* frames.c. A node is one memory, or one part of one, that holds whole pages. */

typedef struct os_node {
    const weft_instance *memory;
    uint64_t fresh; /* none of its frames from here on has been used */
    uint64_t *freed;
    size_t freed_count, freed_capacity;
} os_node;

typedef struct os_frames {
    uint64_t base, end, used;
    os_node *nodes;
    size_t node_count, node_capacity;
    uint32_t sharer, *sharers; /* this program's number among those that divide the memory, and how many they are */
} os_frames;

/* In `init`, and in `load`. */
bool frames_claim(os *self);
bool frames_survey(os *self);
/* For the page at `address`, which `core` touches first. Returns 0 if there is none left. */
uint64_t frames_take(os *self, const os_core *core, uint64_t address, bool *stale);
/* Takes this very one, for a checkpoint. False if it is not the program's. */
bool frames_reclaim(os *self, uint64_t frame);
void frames_give(os *self, uint64_t frame);
void frames_free(os_frames *frames);

/* areas.c. All addresses and sizes are whole pages. */

typedef struct os_area {
    uint64_t start, end;
    os_file *file;          /* or NULL for zeros */
    uint64_t offset, limit; /* in the file: of `start`, and from where it reads as zeros, or 0 */
    uint32_t rights;        /* WEFT_PAGE_READ and its like */
    bool shared;
} os_area;

typedef struct os_space {
    os_area *areas; /* by rising address */
    size_t count, capacity;
    uint64_t **leaves; /* of the page table */
    uint64_t heap, heap_end;
    uint32_t fills; /* under way */
} os_space;

/* The first area that ends above `address`; there may be none. */
size_t areas_from(const os_space *space, uint64_t address);
const os_area *areas_find(const os_space *space, uint64_t address);
bool areas_are_free(const os_space *space, uint64_t start, uint64_t size);
/* Whether every byte of a range, which need not be whole pages, is mapped with these rights. */
bool areas_allow(const os_space *space, uint64_t address, uint64_t size, uint32_t rights);
/* The highest free range below the libraries, or 0. */
uint64_t areas_find_room(const os_space *space, uint64_t size);
/* These return 0 or -ENOMEM. An area replaces what was there, and takes its own hold on its file. */
int64_t areas_add(os *self, os_area area);
int64_t areas_remove(os *self, uint64_t start, uint64_t end);
int64_t areas_protect(os *self, uint64_t start, uint64_t end, uint32_t rights);

/* pages.c */

/* Frames that one core may be filling at a time. */
enum { OS_FILL_LIMIT = 8 };

/* Of an entry in the page table. */
#define OS_FRAME_MASK ((UINT64_C(1) << 48) - WEFT_PAGE)

bool pages_create(os_space *space);
/* NULL when out of memory. */
uint64_t *pages_make_entry(const os_space *space, uint64_t address);
/* The entry of the first page from `*address` on that has a frame, or NULL if there is none before `end`. */
uint64_t *pages_next_entry(const os_space *space, uint64_t *address, uint64_t end);
/* The physical address of a byte that the thread may touch. Its core fills the page first, if need be. Or else
 * OS_AGAIN, or -EFAULT past the end of a file. */
int64_t pages_reach(os *self, os_thread *thread, uint64_t address, bool writes);
/* Serves the thread's page fault. */
void pages_fault(os *self, os_thread *thread);
void pages_filled(os *self, os_core *core, uint64_t frame);
/* Takes their translations from the cores that may have them. */
void pages_recall(os *self, uint64_t start, uint64_t end);
void pages_forget_code(os *self);
void pages_drop(os *self, uint64_t start, uint64_t end);
bool pages_move(os *self, uint64_t from, uint64_t to, uint64_t size);
bool pages_has(const os_space *space, uint64_t address);
/* Writes what has been stored to shared mappings back to their files. Returns 0 or OS_AGAIN. */
int64_t pages_write_back(os *self, os_thread *thread, uint64_t start, uint64_t end);
weft_page_finder pages_find;
void pages_free(os *self);
/* stored.c */
void pages_visit(os *self, weft_state *state);

/* copy.c: a call's view of the thread's memory. These return 0, -EFAULT, -ENOMEM or OS_AGAIN. */

int64_t copy_in(os *self, os_thread *thread, void *to, uint64_t address, size_t size);
/* The same, where `*bytes` lasts as long as the call. */
int64_t copy_view(os *self, os_thread *thread, const uint8_t **bytes, uint64_t address, size_t size);
/* Without regard to the rights of the areas. */
int64_t copy_view_any(os *self, os_thread *thread, const uint8_t **bytes, uint64_t address, size_t size);
/* Also -ENAMETOOLONG. */
int64_t copy_text(os *self, os_thread *thread, char *to, uint64_t address, size_t size);
/* Happens once in a call, however often that is run. */
int64_t copy_atomic(os *self, os_thread *thread, uint64_t address, weft_operation operation, uint32_t operand,
                    uint32_t *old);
/* Never OS_AGAIN: the bytes are stored when the call has ended. */
int64_t copy_out(os *self, os_thread *thread, uint64_t address, const void *from, size_t size);
/* Hands those to the core. False if the thread has to wait. */
bool copy_flush(os *self, os_thread *thread);
void copy_store(os *self, const os_core *core, uint64_t physical, const void *bytes, size_t size);
void copy_arrived(os_thread *thread, const os_message *message);
/* What the call has read at this address, or NULL. */
const uint8_t *copy_recall(const os_thread *thread, uint64_t address, size_t *size);
/* Makes the call read everything anew. */
void copy_forget(os_thread *thread);
void copy_discard(os_thread *thread);
void copy_visit(os_thread *thread, weft_state *state);

#endif
