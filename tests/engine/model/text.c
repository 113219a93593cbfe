#include "engine/model/text.h"
#include "engine/model/suggest.h"
#include "tests/support/support.h"

#include <stdlib.h>
#include <string.h>

static const char *decoded(const char *bytes, size_t size)
{
    const char *problem = NULL;
    size_t length = 0;
    char *text = text_decode(bytes, size, &length, &problem);
    if (!text)
        return problem;
    cr_assert_eq(length, strlen(text));
    const char *copy = text_of("%s", text);
    free(text);
    return copy;
}

#define DECODED(literal) decoded(literal, sizeof(literal) - 1)

Test(text, encodings_give_the_same_text)
{
    const char *clean = "x\xc2\xb5\xe2\x82\xac\ny\n";
    cr_assert_str_eq(DECODED("x\xc2\xb5\xe2\x82\xac\ny\n"), clean);
    cr_assert_str_eq(DECODED("\xef\xbb\xbfx\xc2\xb5\xe2\x82\xac\r\ny\r\n"), clean);
    cr_assert_str_eq(DECODED("x\xb5\x80\ry\r"), clean);
    cr_assert_str_eq(DECODED("\xff\xfex\0\xb5\0\xac\x20\r\0\n\0y\0\n\0"), clean);
    cr_assert_str_eq(DECODED("\xfe\xff\0x\0\xb5\x20\xac\0\n\0y\0\n"), clean);
    cr_assert_str_eq(DECODED("x\0\xb5\0\xac\x20\n\0y\0\n\0"), clean);
    cr_assert_str_eq(DECODED("\xff\xfe\x3d\xd8\x00\xde"), "\xf0\x9f\x98\x80");
    cr_assert_str_eq(DECODED(""), "");
}

Test(text, what_is_not_text_is_named)
{
    assert_contains(DECODED("\177ELF\1\1\1\0"), "zero bytes");
    assert_contains(DECODED("\xff\xfex\0y"), "cut short");
    assert_contains(DECODED("\xff\xfe\x3d\xd8x\0"), "damaged");
}

static const char *hint_for(const char *wrong)
{
    suggestion hint = {.wrong = wrong};
    for (const char *const *name = WORDS("ways", "line", "dcache_size", "x"); *name; name++)
        suggest_offer(&hint, *name);
    return text_of("%s", suggest_text(&hint));
}

Test(text, suggestions)
{
    assert_contains(hint_for("way"), "did you mean \"ways\"?");
    assert_contains(hint_for("lnie"), "did you mean \"line\"?");
    assert_contains(hint_for("DCACHE-SIZE"), "did you mean \"dcache_size\"?");
    assert_contains(hint_for("size"), "did you mean \"dcache_size\"?");
    cr_assert_str_eq(hint_for("q"), "; choose from ways, line, dcache_size, x");
}
