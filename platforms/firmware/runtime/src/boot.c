/* Hart 0's way from reset to main(), and the way out. */
#include "runtime.h"

enum { SYS_WRITE0 = 0x04, SYS_GET_CMDLINE = 0x15, SYS_EXIT_EXTENDED = 0x20, APPLICATION_EXIT = 0x20026 };
enum { KIB = 1024, MIB = 1024 * KIB, COMMAND_LINE_LIMIT = 4 * KIB };

/* Weft's loader finds this by its section, which survives `strip`, and fills it in. */
__attribute__((section(".weft_machine"))) struct {
    uint64_t harts, memory_end;
} weft_machine;

extern void (*const __init_array_start[])(void), (*const __init_array_end[])(void);
int main(int count, char **arguments);

unsigned weft_hart_count(void)
{
    return (unsigned)weft_machine.harts;
}

unsigned weft_hart_id(void)
{
    return hart_id();
}

void weft_write(const char *text)
{
    weft_host_call(SYS_WRITE0, text);
}

void weft_end(int status)
{
    for (;;)
        weft_host_call(SYS_EXIT_EXTENDED, (const long[]){APPLICATION_EXIT, status});
}

void weft_fail(const char *message)
{
    weft_write(message);
    weft_end(1);
}

static uint32_t big_endian(const uint8_t *bytes)
{
    return (uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 | (uint32_t)bytes[2] << 8 | bytes[3];
}

/* QEMU describes its machine by a device tree, where a memory range is two 64-bit numbers. */
static void read_device_tree(const uint8_t *tree)
{
    enum { BEGIN_NODE = 1, PROPERTY = 3, END = 9 };
    const uint8_t *at = tree + big_endian(tree + 8), *names = tree + big_endian(tree + 12);
    bool in_memory = false;
    for (uint32_t token; (token = big_endian(at)) != END; at = (const uint8_t *)align_up((uintptr_t)at, 4)) {
        at += 4;
        if (token == BEGIN_NODE) {
            weft_machine.harts += memcmp(at, "cpu@", 4) == 0;
            in_memory = memcmp(at, "memory@", 7) == 0;
            while (*at++)
                continue;
        } else if (token == PROPERTY) {
            const uint8_t *value = at + 8;
            if (in_memory && memcmp(names + big_endian(at + 4), "reg", 4) == 0) {
                const uint64_t high = big_endian(value) + big_endian(value + 8);
                weft_machine.memory_end = (high << 32) + big_endian(value + 4) + big_endian(value + 12);
            }
            at = value + big_endian(at);
        }
    }
}

/* Splits at spaces, except between double quotes, and returns the number of words. */
static int split_words(char *line, char **words)
{
    int count = 0;
    for (const char *from = line; *from;) {
        if (*from == ' ') {
            from++;
            continue;
        }
        words[count++] = line;
        for (bool quoted = false; *from && (quoted || *from != ' '); from++) {
            if (*from == '"')
                quoted = !quoted;
            else
                *line++ = *from == '\\' && quoted && from[1] ? *++from : *from;
        }
        from += *from != 0;
        *line++ = 0;
    }
    return count;
}

static void *run_main(void *unused)
{
    (void)unused;
    static char line[COMMAND_LINE_LIMIT], name[] = "program", *arguments[COMMAND_LINE_LIMIT / 2 + 2];
    uintptr_t block[] = {(uintptr_t)line, sizeof line};
    if (weft_host_call(SYS_GET_CMDLINE, block) != 0)
        weft_fail("runtime: the arguments are longer than 4,095 bytes; pass them in a file\n");
    arguments[0] = name;
    const int count = 1 + split_words(line, arguments + 1);
    for (void (*const *constructor)(void) = __init_array_start; constructor < __init_array_end; constructor++)
        (*constructor)();
    exit(main(count, arguments));
}

static size_t clamp(size_t value, size_t least, size_t most)
{
    return value < least ? least : value > most ? most : value;
}

void weft_boot(const uint8_t *device_tree)
{
    if (weft_machine.harts == 0 && device_tree && big_endian(device_tree) == 0xd00dfeed)
        read_device_tree(device_tree);
    if (weft_machine.harts == 0)
        weft_fail("runtime: nothing says how many harts there are; run the program on Weft or on QEMU's virt\n");

    const uint64_t reach = weft_machine.memory_end < UINTPTR_MAX ? weft_machine.memory_end : UINTPTR_MAX;
    char *start = (char *)hart_at(weft_hart_count()), *end = (char *)((uintptr_t)reach & -(uintptr_t)LINE);
    if (end < start + 64 * KIB)
        weft_fail("runtime: no memory is left for stacks; give the platform more RAM\n");
    const size_t size = (size_t)(end - start), main_stack = align_up(clamp(size / 16, 32 * KIB, 8 * MIB), LINE);
    weft_start_heap(start, end - main_stack);
    weft_start_main(run_main, end - main_stack, main_stack, clamp(size / 4 / weft_hart_count(), 4 * KIB, 256 * KIB));
}
