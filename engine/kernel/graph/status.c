/* What any thread may tell the kernel at any time: failures, warnings, stops and interruptions. */
#include "engine/kernel/graph/graph.h"

#include <stdarg.h>
#include <stdio.h>

static void keep_first(kernel *self, char *text, size_t size, const char *format, va_list arguments)
{
    pthread_mutex_lock(&self->lock);
    if (!text[0])
        vsnprintf(text, size, format, arguments);
    pthread_mutex_unlock(&self->lock);
}

bool kernel_fail(kernel *self, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    keep_first(self, self->error, sizeof self->error, format, arguments);
    va_end(arguments);
    atomic_store(&self->failed, true);
    return false;
}

bool kernel_out_of_memory(kernel *self)
{
    return kernel_fail(self, "out of memory; make the platform smaller, or use fewer workers");
}

void kernel_warn(kernel *self, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    keep_first(self, self->warning, sizeof self->warning, format, arguments);
    va_end(arguments);
}

const char *kernel_error(const kernel *self)
{
    return self->error[0] ? self->error : self->verdict;
}

const char *kernel_warning(const kernel *self)
{
    return self->warning[0] ? self->warning : NULL;
}

void kernel_stop(kernel *self, const stop_request *request)
{
    if (request->time >= self->settings.options.until)
        return;
    pthread_mutex_lock(&self->lock);
    if (request->time < self->stop.time || (request->time == self->stop.time && request->process < self->stop.process))
        self->stop = *request;
    pthread_mutex_unlock(&self->lock);
}

void kernel_stop_at_cut(kernel *self, weft_time time)
{
    kernel_stop(self, &(stop_request){.time = time, .process = UINT32_MAX});
}

weft_time kernel_stop_time(kernel *self)
{
    pthread_mutex_lock(&self->lock);
    const weft_time time = self->stop.time;
    pthread_mutex_unlock(&self->lock);
    return time;
}

bool kernel_is_interrupted(const kernel *self)
{
    return atomic_load(&self->interrupted);
}

void kernel_interrupt(kernel *self)
{
    atomic_store(&self->interrupted, true);
}
