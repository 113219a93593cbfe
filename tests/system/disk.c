/* The virtio disk, under a driver of a few lines. */
#include "tests/components/riscv/guests.h"

/* The queue has four descriptors, at RAM. `request` serves one through three of them, sleeps until the interrupt, and
 * leaves the status in a0. */
#define DRIVER                                                                                                         \
    ".equ BUFFER, RAM + 0x1003; li s0, 0x10001000; li s1, RAM; li s2, 0; li s3, BUFFER; li s4, 0xc200004\n"            \
    ".macro put store, value, offset, base; li t0, \\value; \\store t0, \\offset(\\base); .endm\n"                     \
    ".macro offer type, sector, size, flags, next=2\n"                                                                 \
    "  put sd, RAM + 0x300, 0, s1; put sd, 16 | 1 << 32 | 1 << 48, 8, s1; put sd, BUFFER, 16, s1\n"                    \
    "  put sd, \\size | \\flags << 32 | \\next << 48, 24, s1; put sd, RAM + 0x310, 32, s1; put sd, 1 | 2 << 32, 40, "  \
    "s1\n"                                                                                                             \
    "  put sd, \\type, 0x300, s1; put sd, \\sector, 0x308, s1; addi s2, s2, 1; sh s2, 0x102(s1); fence; sw zero, "     \
    "0x50(s0)\n"                                                                                                       \
    ".endm\n"                                                                                                          \
    ".macro request words:vararg\n"                                                                                    \
    "  offer \\words; wfi; lw a0, (s4); expect a0, 1; sw a0, 0x64(s0); sw a0, (s4); fence\n"                           \
    "  lhu a0, 0x202(s1); sub a0, a0, s2; expect a0, 0; lbu a0, 0x310(s1)\n"                                           \
    ".endm\n"                                                                                                          \
    "li t1, 0xc000000; put sw, 1, 4, t1; li t1, 0xc002000; put sw, 2, 0, t1; li t0, 1 << 11; csrw mie, t0\n"           \
    "lw a0, (s0); expect a0, 0x74726976; lw a0, 8(s0); expect a0, 2; ld a0, 0x100(s0); expect a0, 4\n"                 \
    "put sw, 11, 0x70, s0; put sw, 4, 0x38, s0; put sw, RAM, 0x80, s0; put sw, RAM + 0x100, 0x90, s0\n"                \
    "put sw, RAM + 0x200, 0xa0, s0; put sw, 1, 0x44, s0; put sw, 15, 0x70, s0\n"

/* Each byte of the sectors 0 to 3 is 'a' to 'd'. */
static const char *image(void)
{
    char bytes[2048];
    for (size_t at = 0; at < sizeof bytes; at++)
        bytes[at] = (char)('a' + at / 512);
    return temp_bytes("disk", bytes, sizeof bytes);
}

Test(disk, it_reads_and_writes_and_keeps_the_image_unless_told)
{
    const char *disk = image();
    const char *elf = assemble(64, DRIVER "lbu a0, (s3); request 0, 1, 1024, 3; expect a0, 0\n"
                                          "lbu a0, (s3); expect a0, 'b'; lhu a0, 1023(s3); expect a0, 'c'\n"
                                          "lw a0, 0x208(s1); expect a0, 1025; put sb, 'x', 0, s3\n"
                                          "request 1, 3, 512, 1; expect a0, 0; sb zero, (s3)\n"
                                          "request 0, 3, 512, 3; lhu a0, (s3); expect a0, 'x' | 'b' << 8\n"
                                          "request 0, 3, 1024, 3; expect a0, 1; request 99, 0, 512, 3; expect a0, 2\n");
    const command_result run = ONE_RESULT("cmp", "--set", "height=1", "--set", "cores_per_cluster=1", "--set",
                                          "width=1", "--elf", elf, "--disk", disk);
    cr_assert_eq(run.status, 0, "%s", run.err);
    cr_assert_eq(integer_at(run.json, "result/components/cluster[0].disk/bytes_read"), 1536);
    /* Three of the requests take the access time of 20 us. */
    cr_assert_eq(integer_at(run.json, "result/time_ps") / 20000000, 3);
    cr_assert_eq(WEFT("run", "virt", "--elf", elf, "--disk", disk, "--set", "model=cycle").status, 0);
    cr_assert_eq(file_contents(disk, NULL)[1536], 'd');
    cr_assert_eq(WEFT("run", "virt", "--elf", elf, "--disk", disk, "--set", "disk_writes=file").status, 0);
    cr_assert_eq(file_contents(disk, NULL)[1536], 'x');
}

Test(disk, each_of_its_delays_shows)
{
    const char *disk = image(), *elf = assemble(64, DRIVER "request 0, 0, 2048, 3");
#define READING "run", "virt", "--elf", elf, "--disk", disk, "--until", "1s", "--set"
    const uint64_t usual = integer_at(WEFT(READING, "disk.access_time=20us").json, "result/time_ps");
    cr_assert_eq(integer_at(WEFT(READING, "disk.access_time=30us").json, "result/time_ps"), usual + 10000000);
    for (const char *const *slower = WORDS("disk.burst=8", "disk.outstanding=1", "disk.latency=50", "disk.clock=10MHz");
         *slower; slower++)
        cr_assert_gt(integer_at(WEFT(READING, *slower).json, "result/time_ps"), usual, "%s", *slower);
    cr_assert_eq(WEFT(READING, "disk.base=0x10003000").status, 3);
}

Test(disk, a_checkpoint_has_its_queue_and_what_was_written)
{
    const char *disk = image(), *saved = temp_path("saved");
    const char *elf = assemble(64, DRIVER "put sb, 'x', 0, s3; request 1, 2, 512, 1; sb zero, (s3)\n"
                                          "li t1, 20000; 1: rdtime t0; bltu t0, t1, 1b\n"
                                          "request 0, 2, 512, 3; lbu a0, (s3); expect a0, 'x'\n");
    cr_assert_eq(WEFT("run", "virt", "--elf", elf, "--disk", disk, "--until", "1ms", "--save", saved).status, 0);
    const command_result run = WEFT("run", "virt", "--elf", elf, "--disk", disk, "--restore", saved);
    cr_assert_eq(run.status, 0, "%s", run.err);
    cr_assert_eq(integer_at(run.json, "result/components/disk/requests"), 1);
}

Test(disk, a_broken_driver_is_told_to_reset_it)
{
    const char *elf = assemble(64, DRIVER "offer 0, 0, 512, 3, 1; 1: lw a0, 0x70(s0); andi a0, a0, 64; beqz a0, 1b\n"
                                          "sw zero, 0x70(s0); lw a0, 0x70(s0); expect a0, 0");
    const command_result run = WEFT("run", "virt", "--elf", elf, "--disk", image(), "--until", "1s");
    assert_contains(run.err, "finished");
    assert_contains(run.err, "a chain of descriptors that leaves the queue, or never ends");
}

Test(disk, an_image_must_be_raw_sectors)
{
    assert_contains(WEFT("check", "virt", "--disk", temp_file("short", "abc")).err,
                    "not a whole number of 512-byte sectors");
    assert_contains(WEFT("check", "virt", "--disk", temp_file("qcow", "QFI\xfb")).err, "qemu-img convert");
    assert_contains(WEFT("check", "virt", "--disk", temp_path("absent")).err, "No such file");
}
