/* The two banks of `mpsoc`. Each is a segment of its own, so that a platform may replicate the first. */
ENTRY(_start)

MEMORY {
    code (rx) : ORIGIN = 0x80000000, LENGTH = 1M
    data (rw) : ORIGIN = 0x80100000, LENGTH = 1M
}

PHDRS {
    code PT_LOAD FLAGS(5);
    data PT_LOAD FLAGS(6);
}

SECTIONS {
    .text : { *(.text.start) *(.text .text.*) *(.rodata .rodata.* .srodata .srodata.*) } > code :code
    .weft_machine : { KEEP(*(.weft_machine)) } > data :data
    .data : { *(.data .data.* .sdata .sdata.* .sbss .sbss.* .bss .bss.*) } > data :data
    /DISCARD/ : { *(.eh_frame .riscv.attributes) }
    stacks = ORIGIN(data) + LENGTH(data);
    /* After the stacks of 4,096 harts. */
    free_memory = stacks + 4096 * 512;
}
