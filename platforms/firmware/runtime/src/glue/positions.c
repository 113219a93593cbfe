/* Calls on any stream where picolibc forgets a character that was put back, or a last line with no end. */
#include "hosted.h"

static off_t move_stream(FILE *stream, off_t offset, int whence)
{
    const struct __file_ext *extended = (const struct __file_ext *)stream;
    if (!(stream->flags & __SEXT) || !extended->seek)
        return fail_with(ESPIPE);
    return extended->seek(stream, offset, whence);
}

REPLACEABLE int fseeko(FILE *stream, off_t offset, int whence)
{
    if (move_stream(stream, offset - (whence == SEEK_CUR && stream->unget), whence) < 0)
        return -1;
    stream->unget = 0;
    stream->flags &= (uint8_t)~__SEOF;
    return 0;
}

REPLACEABLE off_t ftello(FILE *stream)
{
    const off_t position = move_stream(stream, 0, SEEK_CUR);
    return position - (position > 0 && stream->unget);
}

REPLACEABLE int fseek(FILE *stream, long offset, int whence)
{
    return fseeko(stream, offset, whence);
}

REPLACEABLE long ftell(FILE *stream)
{
    return (long)ftello(stream);
}

REPLACEABLE int fgetpos(FILE *stream, fpos_t *position)
{
    *position = ftello(stream);
    return *position < 0 ? -1 : 0;
}

REPLACEABLE int fsetpos(FILE *stream, fpos_t *position)
{
    return fseeko(stream, (off_t)*position, SEEK_SET);
}

REPLACEABLE char *fgets(char *line, int size, FILE *stream)
{
    int length = 0, character = 0;
    while (length + 1 < size && character != '\n' && (character = fgetc(stream)) != EOF)
        line[length++] = (char)character;
    if (size <= 0 || (character == EOF && (length == 0 || !feof(stream))))
        return NULL;
    line[length] = 0;
    return line;
}
