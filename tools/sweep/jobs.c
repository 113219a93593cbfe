/* Each run is a process of its own, confined to its share of the CPUs, so that its workers are pinned
 * there and a crash costs one row. */
#include "tools/sweep/sweep.h"

#include "engine/model/quantity.h"
#include "tools/command/signals.h"

#include <errno.h>
#include <inttypes.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct job {
    pid_t process; /* 0 while the slot is free */
    sweep_point *point;
    size_t seed;
} job;

typedef struct scheduler {
    sweep *sweep;
    cpu_set_t cpus;
    size_t slots, running;
    job jobs[SWEEP_JOB_LIMIT];
    struct pollfd pipes[SWEEP_JOB_LIMIT];
} scheduler;

static bool count_slots(scheduler *self)
{
    const sweep *work = self->sweep;
    const size_t cpus = sched_getaffinity(0, sizeof self->cpus, &self->cpus) == 0 ? (size_t)CPU_COUNT(&self->cpus) : 1;
    const char *workers_text = argument(work->given, "workers");
    const char *jobs_text = argument(work->given, "jobs");
    uint64_t workers = 1;
    if (workers_text && (quantity_count(workers_text, &workers) || workers == 0))
        workers = 1;
    uint64_t slots = cpus > workers ? cpus / workers : 1;
    if (jobs_text && (quantity_count(jobs_text, &slots) || slots == 0 || slots > SWEEP_JOB_LIMIT))
        return complain("--jobs takes a whole number from 1 to %d, not \"%s\"", SWEEP_JOB_LIMIT, jobs_text);
    self->slots = slots < SWEEP_JOB_LIMIT ? slots : SWEEP_JOB_LIMIT;
    if (self->slots > work->runs - work->finished)
        self->slots = work->runs - work->finished;
    return true;
}

static void confine(const scheduler *self, size_t slot)
{
    const size_t cpus = (size_t)CPU_COUNT(&self->cpus);
    const size_t first = slot * cpus / self->slots;
    const size_t end = (slot + 1) * cpus / self->slots;
    cpu_set_t share;
    CPU_ZERO(&share);
    for (size_t cpu = 0, rank = 0; cpu < CPU_SETSIZE; cpu++)
        if (CPU_ISSET(cpu, &self->cpus)) {
            if (rank == first || (rank > first && rank < end))
                CPU_SET(cpu, &share);
            rank++;
        }
    sched_setaffinity(0, sizeof share, &share);
}

static void draw_bar(sweep *work)
{
    enum { WIDEST = 30, NARROWEST = 5 };
    char count[80];
    const int length = snprintf(count, sizeof count, "%zu of %zu runs, %.0f s", work->finished, work->runs,
                                progress_seconds(&work->progress));
    const int room = progress_room() - length - (int)strlen("[] ");
    if (room < NARROWEST) {
        progress_draw(&work->progress, "%s", count);
        return;
    }
    const size_t width = room < WIDEST ? (size_t)room : WIDEST;
    char bar[WIDEST + 1] = "";
    memset(bar, '-', width);
    memset(bar, '#', work->finished * width / work->runs);
    progress_draw(&work->progress, "[%s] %s", bar, count);
}

static void tell(sweep *work, const sweep_point *point, size_t seed, const char *message)
{
    char label[256];
    progress_clear(&work->progress);
    fprintf(stderr, "weft: %s%sseed=%" PRIu64 ": %s\n", axes_label(work, point, 0, label, sizeof label),
            work->axis_count ? " " : "", work->seeds[seed], message);
}

/* Takes the row. */
static void accept_row(scheduler *self, sweep_point *point, size_t seed, json_t *row)
{
    sweep *work = self->sweep;
    point->rows[seed] = row;
    work->finished++;
    json_object_update_missing(work->columns, json_object_get(row, "values"));
    const exit_status status = (exit_status)json_integer_value(json_object_get(row, "status"));
    if (status > work->status)
        work->status = status;
    const json_t *warnings = json_object_get(row, "warnings");
    for (size_t at = 0; at < json_array_size(warnings); at++) {
        const char *warning = json_string_value(json_array_get(warnings, at));
        /* The table marks saturation, which a sweep expects. */
        if (warning && !json_object_get(work->warned, warning) && !strstr(warning, ": saturated")) {
            json_object_set_new(work->warned, warning, json_true());
            tell(work, point, seed, warning);
        }
    }
    const char *message = json_string_value(json_object_get(row, "message"));
    if (status != EXIT_OK)
        tell(work, point, seed,
             message && !json_object_get(work->warned, message) ? message : "the guest exited with a failure");
}

static bool collect(scheduler *self, size_t slot)
{
    job *done = &self->jobs[slot];
    FILE *stream = fdopen(self->pipes[slot].fd, "r");
    json_t *row = stream ? json_loadf(stream, 0, NULL) : NULL;
    if (stream)
        fclose(stream);
    int status = 0;
    waitpid(done->process, &status, 0);
    done->process = 0;
    self->pipes[slot].fd = -1;
    self->running--;
    if (!row && signals_caught())
        return true;
    if (!row)
        row = json_pack("{si ss so}", "status", EXIT_BAD_INPUT, "outcome", "failed", "message",
                        json_sprintf("the run ended without results: %s",
                                     WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "out of memory"));
    if (!row)
        return complain("out of memory");
    accept_row(self, done->point, done->seed, row);
    return journal_add(self->sweep, done->point, self->sweep->seeds[done->seed], row);
}

/* Waits until no more than `most` jobs run. */
static bool wait_for(scheduler *self, size_t most)
{
    while (self->running > most && !signals_caught()) {
        draw_bar(self->sweep);
        if (poll(self->pipes, self->slots, 250) <= 0)
            continue;
        for (size_t slot = 0; slot < self->slots; slot++)
            if (self->pipes[slot].revents && !collect(self, slot))
                return false;
    }
    return true;
}

static bool start(scheduler *self, sweep_point *point, size_t seed)
{
    size_t slot = 0;
    while (self->jobs[slot].process)
        slot++;
    int ends[2];
    if (pipe(ends) != 0)
        return complain("cannot start a run: %s; lower --jobs", strerror(errno));
    const pid_t process = fork();
    if (process == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        confine(self, slot);
        const json_t *row = row_simulate(self->sweep, point, self->sweep->seeds[seed]);
        FILE *stream = fdopen(ends[1], "w");
        _exit(!row || !stream || json_dumpf(row, stream, JSON_COMPACT) != 0 || fclose(stream) != 0);
    }
    const int error = errno;
    close(ends[1]);
    if (process < 0) {
        close(ends[0]);
        return complain("cannot start a run: %s; lower --jobs", strerror(error));
    }
    self->jobs[slot] = (job){process, point, seed};
    self->pipes[slot] = (struct pollfd){.fd = ends[0], .events = POLLIN};
    self->running++;
    return true;
}

static bool recall(scheduler *self, sweep_point *point, size_t seed)
{
    json_t *row = journal_recall(self->sweep, point, self->sweep->seeds[seed]);
    if (row) {
        self->sweep->resumed++;
        accept_row(self, point, seed, row);
    }
    return true;
}

static bool launch(scheduler *self, sweep_point *point, size_t seed)
{
    return wait_for(self, self->slots - 1) && (signals_caught() || start(self, point, seed));
}

static bool each_missing(scheduler *self, bool (*visit)(scheduler *, sweep_point *, size_t))
{
    const sweep *work = self->sweep;
    for (size_t curve = 0; curve < work->curve_count; curve++)
        for (sweep_point *point = work->curves[curve].first; point; point = point->next)
            for (size_t seed = 0; seed < work->seed_count; seed++)
                if (!point->rows[seed] && !visit(self, point, seed))
                    return false;
    return true;
}

bool jobs_run(sweep *self)
{
    scheduler team = {.sweep = self};
    for (size_t slot = 0; slot < SWEEP_JOB_LIMIT; slot++)
        team.pipes[slot].fd = -1;
    const bool ok =
        each_missing(&team, recall) && count_slots(&team) && each_missing(&team, launch) && wait_for(&team, 0);
    for (size_t slot = 0; slot < team.slots; slot++)
        if (team.jobs[slot].process) {
            kill(team.jobs[slot].process, SIGKILL);
            waitpid(team.jobs[slot].process, NULL, 0);
            close(team.pipes[slot].fd);
        }
    progress_clear(&self->progress);
    return ok;
}
