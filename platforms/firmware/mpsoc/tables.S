#include "tables.h"

    .set word, 0
    .macro table name
    .balign 64
    .globl \name
\name:
    .rept TABLE_WORDS
    .set word, (word + TABLE_FACTOR) & 0xffffffff
    .word word
    .endr
    .endm

    .section .rodata
    table code_bank_table
    .data
    table data_bank_table
