/* Numbers with units, as users write them. Each function returns NULL, or what is wrong with the text
 * as words that follow it in a message: `"64KB" is ambiguous: ...`. */
#ifndef WEFT_MODEL_QUANTITY_H
#define WEFT_MODEL_QUANTITY_H

#include <weft/base.h>

/* 1000, 1_000, 1e3, 0x8000_0000, 0b101 */
const char *quantity_count(const char *text, uint64_t *value);
/* A count, 64KiB, 1.5 MiB or 128M. */
const char *quantity_bytes(const char *text, uint64_t *value);
/* 1.5us, or 1000cycles or a bare number of cycles of `period`. Below WEFT_NEVER. */
const char *quantity_time(const char *text, weft_time period, weft_time *value);
/* The same texts; a time is rounded up to whole cycles. */
const char *quantity_cycles(const char *text, weft_time period, weft_cycles *value);
/* 200MHz or 5ns, to the nearest picosecond. */
const char *quantity_period(const char *text, weft_time *value);
/* 200MHz, in hertz. */
const char *quantity_frequency(const char *text, double *value);
/* Finite; 25% is 0.25. */
const char *quantity_real(const char *text, double *value);
const char *quantity_flag(const char *text, bool *value);

enum { QUANTITY_TEXT_SIZE = 32 };

/* "1.5 us" and "3.2 GiB", for people. They return `text`. */
const char *quantity_show_time(weft_time time, char text[QUANTITY_TEXT_SIZE]);
const char *quantity_show_bytes(uint64_t bytes, char text[QUANTITY_TEXT_SIZE]);

#endif
