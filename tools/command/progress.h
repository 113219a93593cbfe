/* A line on standard error that is drawn over and over, if that is a terminal. */
#ifndef WEFT_TOOLS_PROGRESS_H
#define WEFT_TOOLS_PROGRESS_H

#include <weft/base.h>

typedef struct progress_line {
    bool enabled, drawn;
    double started;
} progress_line;

progress_line progress_begin(bool quiet);
/* Since progress_begin(). */
double progress_seconds(const progress_line *self);
/* How many characters the line has room for; the rest of a longer one is cut off. */
int progress_room(void);
void progress_draw(progress_line *self, const char *format, ...) WEFT_PRINTF(2);
void progress_clear(progress_line *self);

#endif
