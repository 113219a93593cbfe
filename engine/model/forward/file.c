/* A checkpoint's file: a line that names the format, the records as one Zstandard frame, and the SHA-256 of both. */
#include "engine/model/private.h"
#include "engine/model/sha256.h"

#include <stdlib.h>
#include <string.h>
#include <zstd.h>

#define MAGIC "Weft checkpoint, format "
static const char first_line[] = MAGIC "1\n";
enum { LINE_BYTES = sizeof first_line - 1, SUM_BYTES = SHA256_TEXT_SIZE - 1, LEVEL = 3 };

static bool refuse(weft_simulation *simulation, const checkpoint *whole, const char *cause)
{
    return model_fail(simulation, NULL, "cannot restore \"%s\": %s", whole->file, cause);
}

bool checkpoint_decode(weft_simulation *simulation, const uint8_t *bytes, size_t size, checkpoint *into)
{
    if (size == 0 || memcmp(bytes, MAGIC, weft_min(size, strlen(MAGIC))) != 0)
        return refuse(simulation, into, "it is not a checkpoint; --save writes one");
    if (memcmp(bytes, first_line, weft_min(size, LINE_BYTES)) != 0)
        return refuse(simulation, into, "its format is not 1, so it is damaged or needs a later Weft");
    const uint8_t *frame = bytes + weft_min(size, LINE_BYTES);
    const size_t frame_size = size - weft_min(size, LINE_BYTES + SUM_BYTES);
    char sum[SHA256_TEXT_SIZE];
    if (frame_size)
        sha256_text(bytes, size - SUM_BYTES, sum);
    if (!frame_size || memcmp(sum, frame + frame_size, SUM_BYTES) != 0)
        return refuse(simulation, into, "its checksum is wrong, so it was cut short or altered; copy or save it again");
    const unsigned long long whole = ZSTD_getFrameContentSize(frame, frame_size);
    if (whole >= ZSTD_CONTENTSIZE_ERROR)
        return refuse(simulation, into, "its contents are damaged");
    if (whole > simulation->memory_limit / 2 || !(into->bytes = malloc(whole + 1)))
        return refuse(simulation, into, "the host has too little memory for it");
    into->size = into->capacity = whole;
    return ZSTD_decompress(into->bytes, whole, frame, frame_size) == whole ||
           refuse(simulation, into, "its contents are damaged");
}

bool checkpoint_encode(weft_simulation *simulation, const checkpoint *from, FILE *file)
{
    const size_t room = ZSTD_compressBound(from->size);
    char *bytes = malloc(LINE_BYTES + room + SHA256_TEXT_SIZE);
    const size_t size =
        bytes ? ZSTD_compress(mempcpy(bytes, first_line, LINE_BYTES), room, from->bytes, from->size, LEVEL) : 0;
    const bool made = bytes && !ZSTD_isError(size);
    if (made) {
        sha256_text(bytes, LINE_BYTES + size, bytes + LINE_BYTES + size);
        fwrite(bytes, 1, LINE_BYTES + size + SUM_BYTES, file);
    }
    free(bytes);
    return made || out_of_memory(simulation);
}
