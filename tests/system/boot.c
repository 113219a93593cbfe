/* Firmware, kernels and the device tree. */
#include "tests/components/riscv/guests.h"

#include <string.h>
#include <unistd.h>

#define OPENSBI "/usr/lib/riscv64-linux-gnu/opensbi/generic/fw_dynamic.elf"
#define SMALL "cmp", "--set", "height=1", "--set", "cores_per_cluster=2"

static const char *image(void)
{
    const char *elf = temp_path("kernel.elf"), *raw = temp_path("Image");
    assemble(64, "");
    if (access(OPENSBI, R_OK) != 0)
        cr_skip_test("needs opensbi");
    const command_result made =
        run_program(WORDS("riscv64-unknown-elf-gcc", "-nostdlib", "-mno-relax", "-Wl,-n,-Ttext=0x80200000",
                          source_path("tests/system/kernel.S"), "-o", elf));
    cr_assert_eq(made.status, 0, "%s", made.err);
    cr_assert_eq(run_program(WORDS("riscv64-unknown-elf-objcopy", "-O", "binary", elf, raw)).status, 0);
    return raw;
}

static void assert_same_time(const command_result *one, const command_result *other)
{
    cr_assert_eq(other->status, 0, "%s", other->err);
    cr_assert_str_eq(one->out, other->out);
    cr_assert_eq(integer_at(one->json, "result/time_ps"), integer_at(other->json, "result/time_ps"));
}

/* Each of the four harts adds 300. */
Test(boot, a_kernel_on_opensbi_has_one_result)
{
#define KERNEL "run", SMALL, "--kernel", kernel, "--append", "<<sum ", "--until", "50ms"
    const char *kernel = image();
    const command_result first = WEFT(KERNEL, "--workers", "1");
    cr_assert_eq(first.status, 0, "%s", first.err);
    assert_contains(first.out, "Platform HART Count       : 4");
    assert_contains(first.out, "sum 01200");
    const command_result chaotic = WEFT(KERNEL, "--workers", "2", "--chaos", "5");
    cr_assert(json_equal(json_at(first.json, "digest"), json_at(chaotic.json, "digest")));
    const command_result near = WEFT(KERNEL, "--workers", "1", "--set", "lookahead=97");
    assert_same_time(&first, &near);
    if (!thorough())
        return;
    const command_result plain = WEFT(KERNEL, "--workers", "1", "--set", "cluster.cpu.predecode=off");
    cr_assert(json_equal(json_at(first.json, "result"), json_at(plain.json, "result")), "%s", plain.err);
}

Test(boot, both_models_boot_in_the_same_time)
{
    const char *kernel = image();
#define ON_VIRT "run", "virt", "--kernel", kernel, "--append", "<<sum ", "--until", "1s", "--workers", "1", "--set"
    const command_result fast = WEFT(ON_VIRT, "coherence=through"), clocked = WEFT(ON_VIRT, "model=cycle");
    assert_contains(fast.out, "sum 00300");
    assert_same_time(&fast, &clocked);
}

Test(boot, a_kernel_goes_on_from_a_checkpoint_under_paging)
{
    const char *kernel = image(), *saved = temp_path("saved");
    const command_result whole =
        WEFT("run", SMALL, "--kernel", kernel, "--append", "<<sum ", "--fast-forward", "--span", "late=1s:2s");
    assert_contains(whole.out, "sum 01200");
    const char *until = text_of("%lups", integer_at(whole.json, "result/time_ps") - 40000000);
    cr_assert_eq(WEFT("run", SMALL, "--kernel", kernel, "--append", "<<sum ", "--until", until, "--save", saved).status,
                 0);
    const command_result rest = WEFT("run", SMALL, "--kernel", kernel, "--restore", saved, "--until", "1s");
    assert_contains(rest.out, "1200");
    cr_assert_gt(integer_at(rest.json, "result/components/cluster[0].cpu[0]/page_walks"), 0);
}

Test(boot, a_program_finds_the_tree_in_a1_if_its_platform_asks)
{
    for (uint32_t xlen = 32; xlen <= 64; xlen += 32) {
        const char *elf = assemble(xlen, "expect a1, 0x8fe00000; lhu a0, 2(a1); expect a0, 0xedfe");
        cr_assert_eq(WEFT("run", "virt", "--elf", elf).status, 0);
    }
    assert_passes(64, "expect a1, 0", NULL);
}

Test(boot, the_tree_follows_the_platform)
{
    const char *kernel = temp_file("raw", "\x73\x00\x50\x10"), *disk = temp_bytes("disk", (char[512]){0}, 512);
    const command_result shown = WEFT("check", SMALL, "--dts", "--bios", "none", "--kernel", kernel, "--disk", disk,
                                      "--initrd", disk, "--append", "-- \"a\"", "--set", "ram=64MiB");
    cr_assert_eq(shown.status, 0, "%s", shown.err);
    assert_contains(shown.out, "bootargs = \"-- \\\"a\\\"\";");
    assert_contains(shown.out, "linux,initrd-end = <0x0 0x82000200>;");
    assert_contains(shown.out, "reg = <0x0 0x80000000 0x0 0x4000000>;");
    assert_contains(shown.out, "virtio@10001000 {");
    assert_contains(shown.out, "cpu@3 {");
    cr_assert_null(strstr(strstr(shown.out, "clint@") + 1, "clint@"), "the parts of the clint are one node");
    if (run_program(WORDS("sh", "-c", "command -v dtc")).status != 0)
        return;
    /* Through a blob, since it wants labels for references in a source. */
    cr_assert_eq(run_program(WORDS("dtc", "-q", "-o", temp_path("tree.dtb"), temp_file("tree.dts", shown.out))).status,
                 0);
    const command_result checked =
        run_program(WORDS("dtc", "-O", "dtb", "-o", temp_path("again.dtb"), temp_path("tree.dtb")));
    cr_assert_str_eq(checked.err, "");
}

static void assert_refused(const command_result run, const char *cause)
{
    cr_assert_eq(run.status, 2, "%s", run.err);
    assert_contains(run.err, cause);
}

Test(boot, mistakes_get_a_message)
{
#define BARE "run", "virt", "--bios", "none", "--kernel"
    char header[1024] = {0};
    const char *raw = temp_bytes("raw", header, sizeof header), *elf = assemble(64, "");
    memcpy(header + 56, "ARM\x64", 5);
    assert_refused(WEFT(BARE, temp_bytes("arm", header, sizeof header)), "is a kernel for another machine, arm64");
    assert_refused(WEFT(BARE, build_path("tools/weft")), "is for another machine");
    assert_refused(WEFT(BARE, temp_file("Image.gz", "\x1f\x8b\x08")), "is compressed");
    memcpy(header + 56, "RSC\x05", 5);
    header[19] = 0x20;
    assert_refused(WEFT(BARE, temp_bytes("large", header, sizeof header)),
                   "the kernel does not fit: it would reach to 0xa0000000");
    assert_refused(WEFT(BARE, raw, "--initrd", build_path("tools/weft"), "--set", "ram=64KiB"),
                   "RAM disk does not fit");
    assert_refused(WEFT("run", "virt", "--kernel", raw, "--set", "program.default_bios=absent"),
                   "install Debian's opensbi");
    assert_refused(WEFT("run", "virt", "--bios", elf, "--kernel", elf), "where the firmware is");
    assert_refused(WEFT("run", "virt", "--bios", assemble(32, ""), "--kernel", elf),
                   "is for RV64, but the firmware is for RV32");
    assert_refused(WEFT("run", "virt", "--elf", elf, "--append", "quiet"), "append is for a kernel");
}
