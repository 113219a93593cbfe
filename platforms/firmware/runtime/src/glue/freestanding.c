/* What a C library would supply. */
#include "../runtime.h"

_Thread_local int errno;

void exit(int status)
{
    weft_end(status);
}
