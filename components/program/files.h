/* The host's side of semihosting: the table of open files that all harts share. */
#ifndef WEFT_PROGRAM_FILES_H
#define WEFT_PROGRAM_FILES_H

#include "components/program/folder.h"

#include <weft/weft.h>

enum { FILES_CHUNK = 2 * FOLDER_PATH_LIMIT, FILES_HANDLES = 256 };

typedef enum files_operation {
    FILES_OPEN,   /* data: a path and its zero; number: the mode */
    FILES_REMOVE, /* data: a path and its zero */
    FILES_RENAME, /* data: two of them */
    FILES_CLOSE,
    FILES_READ, /* number: how many bytes, FILES_CHUNK at most */
    FILES_WRITE,
    FILES_SEEK, /* number: the position */
    FILES_LENGTH,
    FILES_IS_CONSOLE,
} files_operation;

/* A request or its answer. Only the first `size` bytes of the data travel. */
typedef struct files_message {
    uint64_t handle;
    int64_t number; /* of an answer: the result, or the negative of the guest's errno */
    uint32_t operation, size;
    uint8_t data[FILES_CHUNK];
} files_message;

static inline size_t files_message_size(const files_message *message)
{
    return offsetof(files_message, data) + message->size;
}

typedef enum files_kind { FILES_FREE, FILES_INPUT, FILES_OUTPUT, FILES_FEATURES, FILES_HOST } files_kind;

typedef struct files_handle {
    files_kind kind;
    int descriptor;
    uint32_t mode;
    size_t position;
    char path[FOLDER_PATH_LIMIT];
} files_handle;

typedef struct files {
    weft_instance *instance;
    weft_process *process;
    int folder;
    const uint8_t *input; /* the guest's standard input */
    size_t input_size, input_read;
    bool warned;
    files_handle handles[FILES_HANDLES];
} files;

/* Opens handles 0, 1 and 2 on the console. The caller sets the other members. */
void files_start(files *self);
/* Turns a request into its answer. */
void files_serve(files *self, files_message *message, weft_time now);
void files_visit(files *self, weft_state *state);
void files_close_all(files *self);

#endif
