/* Finding a system call, completing it, and listing it for --strace. */
#include "components/program/linux/os.h"

#include <inttypes.h>

enum { SHOWN_TEXT = 100 };

void calls_index(os *self)
{
    const os_service *const tables[] = {memory_services, thread_services, futex_services,
                                        signal_services, stream_services, descriptor_services,
                                        path_services,   time_services,   system_services};
    for (size_t i = 0; i < sizeof tables / sizeof *tables; i++)
        for (const os_service *service = tables[i]; service->perform; service++)
            self->services[service->number] = service;
}

int64_t calls_lack(os *self, const char *what)
{
    weft_warn(self->setup.instance, "the guest asked for %s, which Weft lacks, and got ENOSYS", what);
    return -ENOSYS;
}

static const char *name_of(uint64_t number, char text[32])
{
    if (number < OS_CALL_LIMIT && os_call_names[number])
        return os_call_names[number];
    snprintf(text, 32, "number_%" PRIu64, number);
    return text;
}

static void show_argument(FILE *out, const os_thread *thread, char form, uint64_t value)
{
    size_t size;
    const uint8_t *text = form == 's' ? copy_recall(thread, value, &size) : NULL;
    if (text) {
        size_t at = 0;
        for (fputc('"', out); at < weft_min(size, SHOWN_TEXT) && text[at]; at++)
            fputc(text[at] >= ' ' && text[at] <= '~' ? text[at] : '?', out);
        fputs(at < size && !text[at] ? "\"" : "\"...", out);
    } else if (form == 'd' || form == 'l') {
        fprintf(out, "%" PRId64, form == 'd' ? (int32_t)value : (int64_t)value);
    } else {
        fprintf(out, "%#" PRIx64, value);
    }
}

static void list(const os *self, const os_thread *thread, const uint64_t *arg, const char *forms, int64_t result)
{
    char line[1024] = "", name[32];
    FILE *out = fmemopen(line, sizeof line, "w");
    if (!out)
        return;
    fprintf(out, "%" PRIu64 ".%09" PRIu64 " [%" PRId32 "] %s(", self->now / OS_SECOND, self->now % OS_SECOND / 1000,
            thread->id, name_of(arg[OS_A7 - OS_A0], name));
    for (size_t i = 0; forms[i] && forms[i] != '='; i++) {
        fputs(i ? ", " : "", out);
        show_argument(out, thread, forms[i], arg[i]);
    }
    if (result < -OS_LAST_ERROR)
        fputs(") = ?\n", out);
    else if (result < 0)
        fprintf(out, ") = -1 %s\n", strerrorname_np((int)-result));
    else
        fprintf(out, strchr(forms, '=') ? ") = %#" PRIx64 "\n" : ") = %" PRIu64 "\n", (uint64_t)result);
    fclose(out);
    weft_record_text(self->trace, self->now, line);
}

/* mkdirat, unlinkat, symlinkat, truncate, ftruncate, fallocate and renameat2 only seem to work in a rehearsal. */
static bool is_feigned(const os *self, uint64_t number)
{
    return ((number >= 34 && number <= 36) || (number >= 45 && number <= 47) || number == 276) &&
           weft_is_rehearsal(self->setup.instance);
}

void calls_perform(os *self, os_thread *thread)
{
    uint64_t arg[OS_A7 - OS_A0 + 1];
    memcpy(arg, &thread->registers.x[OS_A0], sizeof arg);
    const uint64_t number = thread->registers.x[OS_A7];
    const os_service *service = number < OS_CALL_LIMIT ? self->services[number] : NULL;
    char name[32], what[64];
    if (!service)
        snprintf(what, sizeof what, "the system call %s", name_of(number, name));
    int64_t result = is_feigned(self, number) ? 0
                     : service                ? service->perform(self, thread, arg)
                                              : calls_lack(self, what);
    if (result == OS_AGAIN || result == OS_BLOCKED)
        return;
    if (result == OS_INTERRUPTED)
        result = signals_restart_calls(self, thread) ? OS_NO_RESULT : -EINTR;
    if (self->trace)
        list(self, thread, arg, service ? service->arguments : "xxxxxx", result);
    queues_leave(self, thread);
    futex_end_turn(self, thread);
    copy_forget(thread);
    thread->call.kind = OS_NO_CALL;
    if (result == OS_GONE) {
        threads_remove(self, thread);
    } else if (result != OS_NO_RESULT) {
        thread->registers.x[OS_A0] = (uint64_t)result;
        thread->registers.pc += 4;
    }
}
