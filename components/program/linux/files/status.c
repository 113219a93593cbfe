/* What a program is told about a file and its disk. Only the kind and the size are the host's. */
#include "components/program/linux/os.h"

#include <limits.h>
#include <linux/magic.h>
#include <sys/stat.h>

/* As RV64 has it. */
typedef struct guest_status {
    uint64_t device, inode;
    uint32_t mode, links, user, group;
    uint64_t special, unused;
    uint64_t size;
    uint32_t block_size, unused_too;
    uint64_t blocks, times[6], reserved;
} guest_status;

uint32_t status_type(os_kind kind)
{
    switch (kind) {
    case OS_HOST_FILE:
    case OS_BYTES:
    case OS_INPUT:
        return S_IFREG;
    case OS_FOLDER:
        return S_IFDIR;
    case OS_LINK:
        return S_IFLNK;
    case OS_PIPE:
        return S_IFIFO;
    default:
        return S_IFCHR;
    }
}

static uint64_t hash_text(uint64_t hash, const char *text)
{
    for (; *text; text++)
        hash = weft_hash(hash, (uint8_t)*text);
    return hash;
}

uint64_t status_inode(const char *path, const char *name)
{
    const uint64_t hash = hash_text(0, path);
    return (name ? hash_text(hash_text(hash, path[1] ? "/" : ""), name) : hash) >> 16 | 1;
}

os_status status_of(const os_file *file)
{
    return (os_status){.kind = file->kind, .size = file->kind == OS_FOLDER ? 0 : files_size(file)};
}

static guest_status describe(const char *path, os_status status)
{
    const uint32_t type = status_type(status.kind);
    const uint64_t size = type == S_IFDIR ? WEFT_PAGE : status.size;
    return (guest_status){
        .device = 1,
        .inode = status_inode(path, NULL),
        .mode = type | (type == S_IFDIR   ? 0755
                        : type == S_IFLNK ? 0777
                                          : 0644),
        .links = 1,
        .user = OS_USER_ID,
        .group = OS_USER_ID,
        .size = size,
        .block_size = WEFT_PAGE,
        .blocks = page_up(size) / 512,
        .times = {OS_EPOCH, 0, OS_EPOCH, 0, OS_EPOCH, 0},
    };
}

int64_t status_tell(os *self, os_thread *caller, const char *path, os_status status, uint64_t address)
{
    const guest_status told = describe(path, status);
    return copy_out(self, caller, address, &told, sizeof told);
}

/* This structure is the same on every host. */
int64_t status_tell_extended(os *self, os_thread *caller, const char *path, os_status status, uint64_t address)
{
    const guest_status plain = describe(path, status);
    const struct statx_timestamp time = {.tv_sec = OS_EPOCH};
    const struct statx told = {
        .stx_mask = STATX_BASIC_STATS,
        .stx_blksize = plain.block_size,
        .stx_nlink = plain.links,
        .stx_uid = plain.user,
        .stx_gid = plain.group,
        .stx_mode = (uint16_t)plain.mode,
        .stx_ino = plain.inode,
        .stx_size = plain.size,
        .stx_blocks = plain.blocks,
        .stx_atime = time,
        .stx_ctime = time,
        .stx_mtime = time,
        .stx_dev_minor = (uint32_t)plain.device,
    };
    return copy_out(self, caller, address, &told, sizeof told);
}

int64_t status_tell_space(os *self, os_thread *caller, uint64_t address)
{
    enum { MANY = 1 << 28, FLAGS_ARE_VALID = 0x20 };
    const uint64_t told[15] = {EXT4_SUPER_MAGIC, WEFT_PAGE, MANY,           MANY, MANY, MANY, MANY, 1,
                               NAME_MAX,         WEFT_PAGE, FLAGS_ARE_VALID};
    return copy_out(self, caller, address, told, sizeof told);
}
