/* What a program may ask about itself and its machine. */
#include "components/program/linux/os.h"

#include <sys/mman.h>
#include <sys/resource.h>

#define CONSTANT(name, value)                                                                                          \
    OS_CALL(name)                                                                                                      \
    {                                                                                                                  \
        return value;                                                                                                  \
    }
CONSTANT(own_process, OS_PROCESS_ID)
CONSTANT(parent_process, 1)
CONSTANT(own_user, OS_USER_ID)
CONSTANT(no_child, -ECHILD)
CONSTANT(succeed, 0)
/* Libraries try these first, and do as well without them. */
CONSTANT(optional, -ENOSYS)

/* The program leads its group and its session. */
OS_CALL(own_group)
{
    return !(int32_t)arg[0] || threads_find(self, arg[0]) ? OS_PROCESS_ID : -ESRCH;
}

OS_CALL(sys_mlockall)
{
    return (uint32_t)arg[0] & (MCL_CURRENT | MCL_FUTURE) && (uint32_t)arg[0] < 2 * MCL_ONFAULT ? 0 : -EINVAL;
}

OS_CALL(sys_uname)
{
    static const char names[6][65] = {"Linux", "weft", "6.1.0", "#1 SMP", "riscv64", "(none)"};
    return copy_out(self, caller, arg[0], names, sizeof names);
}

OS_CALL(sys_sysinfo)
{
    const uint64_t total = self->frames.end - self->frames.base;
    const uint64_t told[14] = {
        self->now / OS_SECOND, [4] = total, [5] = total - self->frames.used, [10] = self->threads.count, [13] = 1};
    return copy_out(self, caller, arg[0], told, sizeof told);
}

/* A new limit is accepted, and has no effect. */
OS_CALL(sys_prlimit64)
{
    const uint32_t resource = (uint32_t)arg[1];
    if ((int32_t)arg[0] && !threads_find(self, arg[0]))
        return -ESRCH;
    uint64_t wanted[2] = {0};
    OS_TRY(copy_in(self, caller, wanted, arg[2], arg[2] ? sizeof wanted : 0));
    if (resource >= RLIMIT_NLIMITS || wanted[0] > wanted[1])
        return -EINVAL;
    const uint64_t told[] = {resource == RLIMIT_STACK    ? page_up(self->setup.settings->stack_size)
                             : resource == RLIMIT_NOFILE ? OS_DESCRIPTORS
                                                         : UINT64_MAX,
                             resource == RLIMIT_NOFILE ? OS_DESCRIPTORS : UINT64_MAX};
    return copy_out(self, caller, arg[3], told, arg[3] ? sizeof told : 0);
}

OS_CALL(sys_getrlimit)
{
    return sys_prlimit64(self, caller, (const uint64_t[]){0, arg[0], 0, arg[1]});
}

OS_CALL(sys_setrlimit)
{
    return sys_prlimit64(self, caller, (const uint64_t[]){0, arg[0], arg[1], 0});
}

OS_CALL(sys_getrandom)
{
    enum { KNOWN_FLAGS = 7, LIMIT = (1 << 25) - 1 };
    const size_t size = weft_min(arg[1], LIMIT);
    if ((uint32_t)arg[2] > KNOWN_FLAGS)
        return -EINVAL;
    uint8_t *bytes = malloc(size + 1);
    if (!bytes)
        return -ENOMEM;
    files_read_at(self, &(os_file){.kind = OS_RANDOM}, bytes, size, 0);
    const int64_t outcome = copy_out(self, caller, arg[0], bytes, size);
    free(bytes);
    return outcome < 0 ? outcome : (int64_t)size;
}

const os_service system_services[] = {
    {81, "", succeed},
    {155, "d", own_group},
    {156, "d", own_group},
    {158, "dx", succeed},
    {160, "x", sys_uname},
    {163, "dx", sys_getrlimit},
    {164, "dx", sys_setrlimit},
    {172, "", own_process},
    {173, "", parent_process},
    {174, "", own_user},
    {175, "", own_user},
    {176, "", own_user},
    {177, "", own_user},
    {179, "x", sys_sysinfo},
    {230, "x", sys_mlockall},
    {231, "", succeed},
    {258, "xllxx", optional},
    {260, "dxxx", no_child},
    {261, "ddxx", sys_prlimit64},
    {278, "xlx", sys_getrandom},
    {293, "xdxx", optional},
    {435, "xl", optional},
    {0},
};
