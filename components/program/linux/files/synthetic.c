/* The files of /proc, /sys and /dev that libraries read. Folders follow from their paths. */
#include "components/program/linux/os.h"

#include <inttypes.h>

typedef struct subject {
    os *kernel;
    uint32_t number; /* of a core or a node */
    FILE *out;
} subject;

/* In a path, # stands for the number of a core, and @ for that of a memory. Any other character counts 0. */
static size_t count_of(const os *self, char mark)
{
    return mark == '#' ? self->core_count : mark == '@' ? self->frames.node_count : 0;
}

static void all_of(const subject *of, char mark)
{
    fprintf(of->out, count_of(of->kernel, mark) > 1 ? "0-%zu\n" : "%zu\n", count_of(of->kernel, mark) - 1);
}

static void all_cores(const subject *of)
{
    all_of(of, '#');
}

static void all_memories(const subject *of)
{
    all_of(of, '@');
}

static void cores_of_memory(const subject *of)
{
    for (uint32_t i = 0, shown = 0; i < of->kernel->core_count; i++)
        if (of->kernel->cores[i]->node == of->number)
            fprintf(of->out, "%s%" PRIu32, shown++ ? "," : "", i);
    fputc('\n', of->out);
}

static void own_number(const subject *of)
{
    fprintf(of->out, "%" PRIu32 "\n", of->number);
}

static void zero(const subject *of)
{
    fputs("0\n", of->out);
}

static void cpuinfo(const subject *of)
{
    for (uint32_t i = 0; i < of->kernel->core_count; i++)
        fprintf(of->out, "processor\t: %" PRIu32 "\nhart\t\t: %" PRIu32 "\nisa\t\t: rv64imafdc\nmmu\t\t: sv39\n\n", i,
                i);
}

static void meminfo(const subject *of)
{
    const os_frames *frames = &of->kernel->frames;
    const uint64_t total = (frames->end - frames->base) >> 10, left = total - (frames->used >> 10);
    fprintf(of->out, "MemTotal: %14" PRIu64 " kB\nMemFree: %15" PRIu64 " kB\nMemAvailable: %10" PRIu64 " kB\n", total,
            left, left);
}

static void processor_times(const subject *of)
{
    fputs("cpu  0 0 0 0 0 0 0 0 0 0\n", of->out);
    for (uint32_t i = 0; i < of->kernel->core_count; i++)
        fprintf(of->out, "cpu%" PRIu32 " 0 0 0 0 0 0 0 0 0 0\n", i);
}

static uint64_t mapped_bytes(const os_space *space)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < space->count; i++)
        sum += space->areas[i].end - space->areas[i].start;
    return sum;
}

static void page_counts(const subject *of)
{
    fprintf(of->out, "%" PRIu64 " %" PRIu64 " 0 0 0 0 0\n", mapped_bytes(&of->kernel->space) / WEFT_PAGE,
            of->kernel->frames.used / WEFT_PAGE);
}

static void status(const subject *of)
{
    const os *self = of->kernel;
    fprintf(of->out,
            "Pid:\t%d\nVmSize:\t%8" PRIu64 " kB\nVmHWM:\t%8" PRIu64 " kB\nVmRSS:\t%8" PRIu64 " kB\nThreads:\t%" PRIu32
            "\n",
            OS_PROCESS_ID, mapped_bytes(&self->space) >> 10, self->setup.counts->peak_memory >> 10,
            self->frames.used >> 10, self->threads.count);
}

static void maps(const subject *of)
{
    const os_space *space = &of->kernel->space;
    for (size_t i = 0; i < space->count; i++) {
        const os_area *area = &space->areas[i];
        fprintf(of->out, "%08" PRIx64 "-%08" PRIx64 " %c%c%c%c %08" PRIx64 " 00:00 0 %s\n", area->start, area->end,
                area->rights & WEFT_PAGE_READ ? 'r' : '-', area->rights & WEFT_PAGE_WRITE ? 'w' : '-',
                area->rights & WEFT_PAGE_EXECUTE ? 'x' : '-', area->shared ? 's' : 'p', area->file ? area->offset : 0,
                area->file                  ? area->file->path
                : area->end == OS_STACK_TOP ? "[stack]"
                                            : "");
    }
}

static void own_executable(const subject *of)
{
    fputs(of->kernel->executable.objects[0].path, of->out);
}

/* Paths with one beginning lie together. */
#define CPU "/sys/devices/system/cpu/"
static const struct {
    const char *path;
    os_kind kind;
    void (*write)(const subject *of);
} nodes[] = {
    {"/dev/null", OS_NOTHING, NULL},
    {"/dev/random", OS_RANDOM, NULL},
    {"/dev/stderr", OS_CONSOLE, NULL},
    {"/dev/stdin", OS_INPUT, NULL},
    {"/dev/stdout", OS_CONSOLE, NULL},
    {"/dev/tty", OS_CONSOLE, NULL},
    {"/dev/urandom", OS_RANDOM, NULL},
    {"/dev/zero", OS_ZEROS, NULL},
    {"/proc/cpuinfo", OS_BYTES, cpuinfo},
    {"/proc/meminfo", OS_BYTES, meminfo},
    {"/proc/self/exe", OS_LINK, own_executable},
    {"/proc/self/maps", OS_BYTES, maps},
    {"/proc/self/statm", OS_BYTES, page_counts},
    {"/proc/self/status", OS_BYTES, status},
    {"/proc/stat", OS_BYTES, processor_times},
    {"/proc/sys/vm/overcommit_memory", OS_BYTES, zero},
    {CPU "cpu#/topology/core_id", OS_BYTES, own_number},
    {CPU "cpu#/topology/core_siblings_list", OS_BYTES, all_cores},
    {CPU "cpu#/topology/physical_package_id", OS_BYTES, zero},
    {CPU "cpu#/topology/thread_siblings_list", OS_BYTES, own_number},
    {CPU "online", OS_BYTES, all_cores},
    {CPU "possible", OS_BYTES, all_cores},
    {CPU "present", OS_BYTES, all_cores},
    {"/sys/devices/system/node/node@/cpulist", OS_BYTES, cores_of_memory},
    {"/sys/devices/system/node/online", OS_BYTES, all_memories},
};

/* What the pattern has beyond the path, if the path is the file or a folder above it; or else NULL. */
static const char *match(const char *pattern, const char *path, subject *of)
{
    while (*path) {
        const size_t count = count_of(of->kernel, *pattern);
        if (count && *path >= '0' && *path <= '9') {
            char *end;
            const unsigned long number = strtoul(path, &end, 10);
            if (number >= count)
                return NULL;
            of->number = (uint32_t)number;
            path = end;
            pattern++;
        } else if (count || *pattern++ != *path++) {
            return NULL;
        }
    }
    return *pattern == 0 || *pattern == '/' ? pattern : NULL;
}

bool synthetic_holds(const char *path)
{
    const size_t length = strcspn(path + 1, "/") + 1;
    return length == 5 ? strncmp(path, "/proc", length) == 0
                       : length == 4 && (strncmp(path, "/sys", length) == 0 || strncmp(path, "/dev", length) == 0);
}

static void list_entry(const subject *of, const char *name, int length, os_kind kind)
{
    const size_t count = count_of(of->kernel, name[length - 1]);
    if (!count)
        fprintf(of->out, "%c%.*s%c", kind, length, name, 0);
    for (uint32_t i = 0; i < count; i++)
        fprintf(of->out, "%c%.*s%" PRIu32 "%c", kind, length - 1, name, i, 0);
}

os_kind synthetic_read(os *self, const char *path, FILE *out)
{
    subject of = {.kernel = self, .out = out};
    const char *listed = NULL;
    for (size_t i = 0; i < sizeof nodes / sizeof *nodes; i++) {
        const char *rest = match(nodes[i].path, path, &of);
        if (!rest)
            continue;
        if (!*rest) {
            if (out && nodes[i].write)
                nodes[i].write(&of);
            return nodes[i].kind;
        }
        const size_t length = strcspn(++rest, "/");
        if (out && (!listed || strncmp(listed, rest, length + 1) != 0))
            list_entry(&of, rest, (int)length, rest[length] ? OS_FOLDER : nodes[i].kind);
        listed = rest;
    }
    return listed ? OS_FOLDER : OS_ABSENT;
}
