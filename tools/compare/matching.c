/* Pairs the events that have one probe and one index. Only those that still wait for their partner are
 * in memory. */
#include "tools/compare/compare.h"

#include "tools/command/scratch.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

typedef struct side {
    FILE *file;
    void *waiting; /* a tree of events */
    uint64_t waiting_count;
    bool ended;
} side;

static int compare_identity(const void *left, const void *right)
{
    const compare_event *first = left;
    const compare_event *second = right;
    if (first->probe != second->probe)
        return first->probe < second->probe ? -1 : 1;
    return (first->index > second->index) - (first->index < second->index);
}

static weft_time distance(weft_time first, weft_time second)
{
    return first > second ? first - second : second - first;
}

static weft_time earlier_end(const compare_event pair[2])
{
    return pair[0].end < pair[1].end ? pair[0].end : pair[1].end;
}

static void tally_pair(compare_tally *tally, const compare_event pair[2])
{
    const weft_time error = distance(pair[0].end, pair[1].end);
    const weft_time durations[2] = {distance(pair[0].end, pair[0].start), distance(pair[1].end, pair[1].start)};
    const bool alike = pair[0].address == pair[1].address && pair[0].size == pair[1].size;
    tally->matched++;
    tally->unlike += !alike;
    tally->error_sum += (double)error;
    if (error > tally->worst_error)
        tally->worst_error = error;
    if (durations[0] > 0)
        tally->relative_error_sum += (double)distance(durations[0], durations[1]) / (double)durations[0];
    tally->durations[0] += (double)durations[0];
    tally->durations[1] += (double)durations[1];
    if (alike && error == 0 && pair[0].start == pair[1].start) {
        tally->identical++;
    } else if (!tally->diverged || earlier_end(pair) < earlier_end(tally->first_divergence)) {
        tally->diverged = true;
        memcpy(tally->first_divergence, pair, sizeof tally->first_divergence);
    }
}

static bool keep_waiting(side *own, const compare_event *event)
{
    compare_event *copy = malloc(sizeof *copy);
    compare_event *const *slot =
        copy ? tsearch(memcpy(copy, event, sizeof *copy), &own->waiting, compare_identity) : NULL;
    if (slot && *slot == copy)
        own->waiting_count++;
    else
        free(copy);
    return slot || complain("out of memory while matching the two runs; shorten them with --until");
}

static bool take_next(side sides[2], size_t from, compare_tally tallies[2])
{
    side *own = &sides[from];
    side *other = &sides[1 - from];
    compare_event pair[2];
    if (fread(&pair[from], sizeof *pair, 1, own->file) != 1) {
        own->ended = true;
        return !ferror(own->file) || scratch_fail();
    }
    compare_tally *tally = &tallies[pair[from].kind];
    tally->counts[from]++;
    compare_event *const *found = tfind(&pair[from], &other->waiting, compare_identity);
    if (!found)
        return other->ended || keep_waiting(own, &pair[from]);
    compare_event *partner = *found;
    pair[1 - from] = *partner;
    tdelete(partner, &other->waiting, compare_identity);
    free(partner);
    other->waiting_count--;
    tally_pair(tally, pair);
    return true;
}

bool compare_match(const compare_variant variants[2], compare_tally tallies[2])
{
    side sides[2] = {{.file = variants[0].events}, {.file = variants[1].events}};
    bool ok = (fseek(sides[0].file, 0, SEEK_SET) == 0 && fseek(sides[1].file, 0, SEEK_SET) == 0) || scratch_fail();
    /* Reading from the side that is behind keeps few events waiting, however far the times drift apart. */
    while (ok && !(sides[0].ended && sides[1].ended)) {
        const bool second = sides[0].ended || (!sides[1].ended && sides[1].waiting_count < sides[0].waiting_count);
        ok = take_next(sides, second, tallies);
    }
    tdestroy(sides[0].waiting, free);
    tdestroy(sides[1].waiting, free);
    return ok;
}
