/* Prints an expression with its result or its error, for comparing two systems. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

static long show(const char *text, long result)
{
    if (result == -1)
        printf("%s: %s\n", text, strerrorname_np(errno));
    else
        printf("%s = %ld\n", text, result);
    return result;
}

#define SHOW(expression) show(#expression, (long)(expression))
/* For a result that may differ, such as an address. */
#define TRY(expression) show(#expression, (long)(expression) == -1 ? -1 : 0)
