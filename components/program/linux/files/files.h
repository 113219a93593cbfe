/* A Linux program's files. It sees a tree of its own:
 *
 *     /work and /tmp      the host's folder `host_dir`
 *     /proc, /sys, /dev   made up
 *     all else            the sysroot, read-only
 *
 * Paths are resolved within that tree, links included. The host is only ever given one plain name at a time, relative
 * to an open folder, and never follows a link. Failures are the negatives of errno values. */
#ifndef WEFT_PROGRAM_LINUX_FILES_FILES_H
#define WEFT_PROGRAM_LINUX_FILES_FILES_H

#include "components/program/linux/linux.h"

#include <stdio.h>

typedef struct os_core os_core;
typedef struct os_thread os_thread;

enum { OS_PATH_LIMIT = 4096, OS_DESCRIPTORS = 1024, OS_PIPE_SIZE = 65536, OS_PIPE_WHOLE = 4096 };
/* The flags of open() that differ between hosts. */
enum { OS_O_DIRECTORY = 0200000, OS_O_NOFOLLOW = 0400000, OS_O_TMPFILE = 020000000 };

typedef enum os_kind {
    OS_ABSENT,
    OS_HOST_FILE,
    OS_BYTES, /* read-only, and held here */
    OS_FOLDER,
    OS_LINK,
    OS_FORBIDDEN, /* a device, a socket or a pipe of the host */
    OS_PIPE,
    OS_CONSOLE,
    OS_INPUT,
    OS_NOTHING,
    OS_ZEROS,
    OS_RANDOM,
} os_kind;

typedef struct os_pipe {
    uint32_t readers, writers;
    size_t first, count;
    uint8_t bytes[OS_PIPE_SIZE];
} os_pipe;

/* An open file, which descriptors and areas share. */
typedef struct os_file {
    os_kind kind;
    uint32_t holders, flags;
    int host;
    uint64_t position;
    const uint8_t *bytes; /* a folder's are its entries: a kind, a name and a zero */
    size_t size;
    char *owned; /* what to free with it */
    os_pipe *pipe;
    char path[];
} os_file;

typedef struct os_files {
    int sysroot; /* or -1 */
    uint32_t umask;
    bool explained;             /* why a file could not be opened */
    uint64_t pipes;             /* made so far */
    char folder[OS_PATH_LIMIT]; /* the working one */
    os_file *descriptors[OS_DESCRIPTORS];
    bool closes_on_exec[OS_DESCRIPTORS];
} os_files;

/* What is known of a path or an open file. All else that stat() tells is made up. */
typedef struct os_status {
    os_kind kind;
    uint64_t size;
    bool writable;
} os_status;

/* open_files.c */

/* With one holder. NULL when out of memory. */
os_file *files_make(os_kind kind, const char *path, uint32_t flags);
/* These two take NULL. */
void files_hold(os_file *file);
void files_release(os *self, os_file *file);
os_file *files_get(const os *self, uint64_t descriptor);
/* Gives the caller's hold to the first free descriptor from `least` on, or releases it. */
int64_t files_install(os *self, os_file *file, uint64_t least, bool closes_on_exec);
int64_t files_close(os *self, uint64_t descriptor);
bool files_reads(const os_file *file);
bool files_writes(const os_file *file);
bool files_seeks(const os_file *file);
uint64_t files_size(const os_file *file);
/* Of any file but a pipe or a folder. These return how many bytes. */
int64_t files_read_at(os *self, const os_file *file, uint8_t *bytes, size_t size, uint64_t offset);
int64_t files_write_at(os *self, const os_file *file, const uint8_t *bytes, size_t size, uint64_t offset);
bool files_open_streams(os *self);
void files_free(os *self);

/* paths.c. A resolved path is absolute, and has no ".", no ".." and no link but perhaps its last name. */

/* From the resolved path `base`. The last name need not exist. */
int64_t paths_resolve(os *self, const char *base, const char *text, bool follows, char path[OS_PATH_LIMIT]);
/* The rest take resolved paths. */
int64_t paths_status(os *self, const char *path, os_status *status);
int64_t paths_read_link(os *self, const char *path, char target[OS_PATH_LIMIT]);
int64_t paths_open(os *self, const char *path, uint32_t flags, os_file **file);
/* Reads a folder's entries anew, in the order of their names. */
int64_t paths_list(os *self, os_file *folder);
/* Opens the host's folder that holds the path, for a change to the entry `*name`. The caller closes it. */
int paths_parent_to_change(os *self, const char *path, const char **name);

/* status.c */

os_status status_of(const os_file *file);
/* S_IFREG or its like. */
uint32_t status_type(os_kind kind);
/* A file is known by its path. Unless `name` is NULL, it is that entry of the folder. */
uint64_t status_inode(const char *path, const char *name);
/* These store a `struct stat`, a `struct statx`, and the `struct statfs` of one large and empty disk. */
typedef int64_t status_teller(os *self, os_thread *caller, const char *path, os_status status, uint64_t address);
status_teller status_tell, status_tell_extended;
int64_t status_tell_space(os *self, os_thread *caller, uint64_t address);

/* synthetic.c */

bool synthetic_holds(const char *path);
/* Unless `out` is NULL, writes the file's contents, the link's target or the folder's entries. */
os_kind synthetic_read(os *self, const char *path, FILE *out);

#endif
