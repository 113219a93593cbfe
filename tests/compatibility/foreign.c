/* A plugin that must be refused before it runs: one of a later ABI, or one whose declarations have another size. */
#include <stdlib.h>
#include <weft/base.h>

#ifdef LATER
#define ABI "1000"
#else
#define TEXT(number) #number
#define TEXT_OF(macro) TEXT(macro)
#define ABI TEXT_OF(WEFT_ABI)
#endif

__asm__(".pushsection .note.weft, \"a\", %note\n"
        ".balign 4\n"
        ".long 5, 8, 1\n"
        ".asciz \"Weft\"\n"
        ".balign 4\n"
        ".long " ABI ", 8\n"
        ".popsection");

__attribute__((constructor)) static void must_not_run(void)
{
    abort();
}
