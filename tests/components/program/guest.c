#include "tests/components/program/guest.h"

#include <unistd.h>

const char *guest_program(const char *name)
{
    const char *path = build_path(text_of("tests/components/program/%s.elf", name));
    if (access(path, R_OK) != 0)
        cr_skip_test("%s.elf needs the cross-compiler and picolibc", name);
    return path;
}

void guest_needs(const char *command)
{
    if (run_program(WORDS("sh", "-c", "command -v \"$0\"", command)).status != 0)
        cr_skip_test("%s is not installed", command);
}

command_result guest_on_qemu(uint32_t xlen, const char *elf, const char *arguments)
{
    const char *qemu = text_of("qemu-system-riscv%u", xlen);
    guest_needs(qemu);
    return run_program(WORDS("env", "-C", temp_path("."), "timeout", "60", qemu, "-M", "virt", "-bios", "none",
                             "-nographic", "-nic", "none", "-semihosting-config",
                             text_of("enable=on,arg=%s", arguments), "-kernel", elf));
}
