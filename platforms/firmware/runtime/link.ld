/* Code and constants have a segment of their own, which a platform may copy into every memory bank. */
ENTRY(_start)

PHDRS
{
    code PT_LOAD FLAGS(5);
    data PT_LOAD FLAGS(6);
    tls PT_TLS;
}

SECTIONS
{
    . = 0x80000000;
    .text : { KEEP(*(.text.start)) *(.text .text.*) } :code
    .rodata : { *(.rodata .rodata.* .srodata .srodata.*) }
    .init_array : ALIGN(8) {
        __init_array_start = .;
        KEEP(*(.preinit_array))
        KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*)))
        KEEP(*(.init_array))
        __init_array_end = .;
        __fini_array_start = .;
        KEEP(*(SORT_BY_INIT_PRIORITY(.fini_array.*)))
        KEEP(*(.fini_array))
        __fini_array_end = .;
    }

    . = ALIGN(4096);
    .tdata : { *(.tdata .tdata.*) } :data :tls
    .tbss : { *(.tbss .tbss.* .tcommon) } :data :tls
    .weft_machine : ALIGN(64) { KEEP(*(.weft_machine)) } :data
    .data : ALIGN(64) { *(.data .data.* .got .got.*) }
    .sdata : { __global_pointer$ = . + 0x800; *(.sdata .sdata.*) }
    .bss : { *(.sbss .sbss.* .scommon) *(.bss .bss.* COMMON) }

    /* Whoever loads the program leaves the rest of memory as zeros. It holds the harts' records, the heap
     * and, at its end, the main thread's stack. */
    weft_harts = ALIGN(4096);
    PROVIDE(_end = .);

    /* The model of each thread's own variables. */
    weft_tls_start = SIZEOF(.tdata) > 0 ? ADDR(.tdata) : ADDR(.tbss);
    weft_tls_filled = weft_tls_start + SIZEOF(.tdata);
    weft_tls_end = ADDR(.tbss) + SIZEOF(.tbss);
    weft_tls_aligned = weft_tls_start + MAX(64, MAX(ALIGNOF(.tdata), ALIGNOF(.tbss)));

    /DISCARD/ : { *(.eh_frame .note .note.*) }
}
