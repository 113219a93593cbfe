/* Programs with their own start-up code: linker layouts, HTIF and the UART's input. */
#include "tests/components/program/guest.h"

#include <string.h>

#define FINISH "li t0, 0x100000; li t1, 0x5555; sw t1, (t0); 9: j 9b\n"
#define HOST_CALL ".option push; .option norvc; slli x0, x0, 31; ebreak; srai x0, x0, 7; .option pop\n"
#define MAILBOXES ".data; .balign 64; tohost: .dword 0; .balign 64; fromhost: .dword 0\n"

static const char *link_guest(uint32_t xlen, const char *layout, const char *source)
{
    guest_needs("riscv64-unknown-elf-gcc");
    const char *elf = temp_path("guest.elf");
    const command_result made = run_program(WORDS(
        "riscv64-unknown-elf-gcc", xlen == 32 ? "-march=rv32gc" : "-march=rv64gc",
        xlen == 32 ? "-mabi=ilp32" : "-mabi=lp64", "-mno-relax", "-nostdlib", layout ? layout : "-Ttext=0x80000000",
        temp_file("guest.s", text_of(".globl _start; _start:\n%s", source)), "-o", elf));
    cr_assert_eq(made.status, 0, "%s", made.err);
    return elf;
}

/* Code in a ROM of 16 KiB at `rom`, and data that is copied to a RAM of 256 KiB at 0x80000000. */
static command_result run_from_rom(const char *rom, const char *source)
{
    const char *script = text_of("MEMORY { ROM : ORIGIN = %s, LENGTH = 16K  RAM : ORIGIN = 0x80000000, LENGTH = 1M }\n"
                                 "SECTIONS { .text : { *(.text) } > ROM  .data : { *(.data) } > RAM AT > ROM\n"
                                 "  .bss : { *(.bss) } > RAM  .io 0x100000 (NOLOAD) : { *(.io) }\n"
                                 "  copy = LOADADDR(.data); }\n",
                                 rom);
    const char *board = text_of("format: 1\ncomponents:\n"
                                "  x: {type: crossbar}\n"
                                "  cpu: {type: riscv, bus: x, program: program}\n"
                                "  rom: {type: rom, bus: x, base: %s, size: 16KiB}\n"
                                "  ram: {type: ram, bus: x, base: 0x8000_0000, size: 256KiB}\n"
                                "  finisher: {type: finisher, bus: x}\n"
                                "  program: {type: program, bus: x, elf: guest.elf}\n",
                                rom);
    link_guest(32, text_of("-T%s", temp_file("rom.ld", script)), source);
    return WEFT("run", temp_file("rom.yaml", board), "--until", "1ms");
}

Test(layouts, zeros_are_needed_where_they_run)
{
    command_result run = run_from_rom("0x20000000", FINISH ".data; .word 1; .bss; .space 65536\n"
                                                           ".section .io, \"aw\", @nobits; .space 4\n");
    cr_expect_eq(run.status, 0, "%s", run.err);
    run = run_from_rom("0x20000000", FINISH ".data; .word 1; .bss; .space 262144\n");
    cr_expect_eq(run.status, 2);
    assert_contains(run.err, "no memory at 0x80040000; give the platform more memory");
}

#define ASK                                                                                                            \
    "li a1, 0x80020000; addi s0, a1, 16; sw s0, (a1); li a0, 0x16\n" HOST_CALL                                         \
    "lw a0, (s0); li t0, %s; bne a0, t0, 1f; lw a0, 4(s0); li t0, 0x80040000; bne a0, t0, 1f\n" FINISH "1: unimp\n%s"

Test(layouts, the_heap_is_in_ram)
{
    const char *const cases[][3] = {{"0x20000000", "0x80000018", ".data; .word 1; .bss; .space 20\n"},
                                    {"0xf0000000", "0x80000018", ".data; .word 1; .bss; .space 20\n"},
                                    {"0x20000000", "0x80000000", ""}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const command_result run = run_from_rom(cases[i][0], text_of(ASK, cases[i][1], cases[i][2]));
        cr_expect_eq(run.status, 0, "case %zu: %s", i, run.err);
    }
}

Test(layouts, code_that_was_copied_to_ram_can_call_the_host)
{
    const command_result run = run_from_rom(
        "0x20000000",
        "la t0, copy; la t1, begin; la t2, end\n"
        "1: lb a0, (t0); sb a0, (t1); addi t0, t0, 1; addi t1, t1, 1; bne t1, t2, 1b; fence.i; tail begin\n"
        ".data; begin: li a0, 4; la a1, text\n" HOST_CALL FINISH "text: .asciz \"ok\"; end:\n");
    cr_expect_str_eq(run.out, "ok", "%s", run.err);
}

Test(layouts, the_headers_below_the_code_need_no_memory)
{
    const char *source = "li t0, 0x10000000; li t1, 'k'; sb t1, (t0)\n" FINISH;
    for (uint32_t xlen = 32; xlen <= 64; xlen += 32) {
        cr_expect_str_eq(WEFT("run", "virt", "--elf", link_guest(xlen, NULL, source)).out, "k");
        const char *noted = link_guest(xlen, "-Wl,-Ttext=0x80000000,--build-id", source);
        cr_expect_str_eq(WEFT("run", "manycore", "--set", "cores_per_cluster=1", "--set", "width=1", "--set",
                              "height=1", "--elf", noted)
                             .out,
                         "k");
    }
}

static command_result run_on_both_models(const char *elf)
{
    const char *input = text_of("input=%s", temp_file("input", "xyz"));
    const command_result run = ONE_RESULT("virt", "--elf", elf, "--set", input, "--until", "1ms");
    const command_result clocked =
        WEFT("run", "virt", "--elf", elf, "--set", input, "--set", "model=cycle", "--until", "1ms");
    cr_expect_str_eq(clocked.out, run.out);
    cr_expect_eq(integer_at(clocked.json, "result/exit_code"), integer_at(run.json, "result/exit_code"));
    return run;
}

Test(htif, the_console_takes_whole_commands_and_halves_in_either_order)
{
    const char *const stores[] = {"slli t0, a1, 32; or t0, t0, a0; sd t0, (s0)", "sw a0, (s0); sw a1, 4(s0)",
                                  "sw a1, 4(s0); sw a0, (s0)"};
    for (size_t i = 0; i < sizeof stores / sizeof *stores; i++) {
        const command_result run = run_on_both_models(
            link_guest(i ? 32 : 64, NULL,
                       text_of(".macro send upper; li a1, \\upper; %s; 1: lw t0, (s0); lw t1, 4(s0); or t0, t0, t1; "
                               "bnez t0, 1b; .endm\n"
                               "la s0, tohost; la s1, fromhost\n"
                               "li a0, 'o'; send 0x01010000; li a0, 'h'; send 0x01010000\n"
                               "li a0, 0; send 0x01000000; 2: lbu a0, (s1); beqz a0, 2b; send 0x01010000\n"
                               "li a0, 5 << 1 | 1; send 0; 3: j 3b\n" MAILBOXES,
                               stores[i])));
        cr_expect_str_eq(run.out, "ohx", "%s", stores[i]);
        cr_expect_eq(integer_at(run.json, "result/exit_code"), 5);
    }
}

Test(htif, system_calls_are_answered_in_their_block_and_in_fromhost)
{
    const char *source =
        ".macro system number, handle, size, result\n"
        "  li t0, \\number; sw t0, (s2); sw zero, 4(s2); li t0, \\handle; sw t0, 8(s2)\n"
        "  la t0, text; sw t0, 16(s2); li t0, \\size; sw t0, 24(s2); sw s2, (s0); sw zero, 4(s0)\n"
        "  1: lw t0, (s1); beqz t0, 1b; sw zero, (s1); lw t0, (s2); li t1, \\result; bne t0, t1, wrong\n"
        ".endm\n"
        "la s0, tohost; la s1, fromhost; la s2, block\n"
        "system 64, 1, 1500, 1500; system 63, 0, 9, 3; system 64, 2, 4, 4; system 63, 0, 9, 0\n"
        "system 64, 7, 1, -9; system 56, 0, 0, -38; system 93, 42, 0, 0\n"
        "wrong: unimp\n" MAILBOXES "block: .space 64; text: .fill 1499, 1, '.'; .byte '!'\n";
    for (uint32_t xlen = 32; xlen <= 64; xlen += 32) {
        const command_result run = run_on_both_models(link_guest(xlen, NULL, source));
        cr_assert_eq(strlen(run.out), 1504, "%s", run.err);
        cr_expect_str_eq(run.out + 1498, ".!xyz.");
        cr_expect_eq(integer_at(run.json, "result/exit_code"), 42);
        assert_contains(run.err, "system call 56");
    }
}

Test(htif, an_unknown_device_is_a_fault)
{
    const char *elf = link_guest(64, NULL, "li t0, 2 << 56; sd t0, tohost, t1; 1: j 1b\n" MAILBOXES);
    const command_result run = WEFT("run", "virt", "--elf", elf, "--until", "1ms");
    cr_expect_eq(run.status, 3);
    assert_contains(run.err, "0x200000000000000 in tohost");
}

Test(boards, the_uart_receives_the_input)
{
    const char *elf =
        link_guest(64, NULL,
                   "1: bnez a0, 1b; li s0, 0x10000000\n"
                   "2: lbu t0, 5(s0); andi t0, t0, 1; beqz t0, 3f; lbu t0, (s0); sb t0, (s0); j 2b; 3:\n" FINISH);
    const char *input = text_of("input=%s", temp_file("input", "abc"));
    for (const char *const *board = WORDS("virt", "manycore", "cmp"); *board; board++)
        cr_expect_str_eq(WEFT("run", *board, "--elf", elf, "--set", input).out, "abc", "%s", *board);
}
