/* Reports in headless Chromium. It is slow to start, so one visit looks at many, each in a frame of one page. */
#ifndef WEFT_TESTS_REPORT_BROWSER_H
#define WEFT_TESTS_REPORT_BROWSER_H

#include "tests/support/support.h"

#include <stdio.h>

/* Skips the test without it. */
void need_browser(void);
FILE *open_page(void);
/* Adds the report of `weft run WORDS`, which must end with `status`. */
void add_frame(FILE *page, const char *name, int status, const char *const *words);
/* Closes the page, and returns all that its frames showed. */
const char *visit(FILE *page);
void assert_shown(const char *seen, const char *name, const char *const *parts);

#endif
