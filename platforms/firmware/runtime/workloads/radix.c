/* A parallel radix sort of keys of up to 32 bits, a byte at a time from the lowest. */
#include "workload.h"

enum { DIGIT_BITS = 8, DIGITS = 1 << DIGIT_BITS, LINE_DIGITS = 16, LINES = DIGITS / LINE_DIGITS, GROUP = 16 };

typedef uint32_t histogram[DIGITS];

static unsigned key_count = 262144, key_bits = 32, threads;
static uint32_t *keys[2];
/* A tree, level after level: a histogram for each thread, one for each group of those, and so on up to one. */
static histogram *tree;
/* On their own line, which no cache holds until the end. */
static struct {
    _Alignas(64) uint32_t fingerprint;
    uint32_t disorders;
} verdict;

static unsigned groups_of(unsigned members)
{
    return (members + GROUP - 1) / GROUP;
}

/* For one cache line of digits: each member's count becomes the sum of those before it. */
static void sum_group(histogram *members, unsigned count, uint32_t *total, unsigned line)
{
    for (unsigned digit = line * LINE_DIGITS; digit < (line + 1) * LINE_DIGITS; digit++) {
        uint32_t sum = 0;
        for (unsigned i = 0; i < count; i++) {
            const uint32_t own = members[i][digit];
            members[i][digit] = sum;
            sum += own;
        }
        total[digit] = sum;
    }
}

/* Returns the root, which counts all keys. */
static const uint32_t *sum_tree(unsigned id)
{
    histogram *level = tree;
    unsigned size = threads;
    do {
        workload_barrier();
        for (unsigned job = id; job < groups_of(size) * LINES; job += threads) {
            const unsigned group = job / LINES, first = group * GROUP;
            sum_group(level + first, size - first < GROUP ? size - first : GROUP, level[size + group], job % LINES);
        }
        level += size;
    } while ((size = groups_of(size)) > 1);
    workload_barrier();
    return *level;
}

static void sort_by_digit(unsigned id, const uint32_t *from, uint32_t *to, unsigned shift)
{
    const unsigned first = workload_share(key_count, id, threads), end = workload_share(key_count, id + 1, threads);
    uint32_t *mine = tree[id];
    memset(mine, 0, sizeof(histogram));
    for (unsigned i = first; i < end; i++)
        mine[from[i] >> shift & (DIGITS - 1)]++;

    /* A key goes after those with a smaller digit, and those with its own that earlier threads have. */
    const uint32_t *totals = sum_tree(id);
    for (unsigned digit = 0, smaller = 0; digit < DIGITS; smaller += totals[digit++]) {
        uint32_t place = smaller;
        histogram *level = tree;
        for (unsigned size = threads, own = id; size > 1; level += size, size = groups_of(size), own /= GROUP)
            place += level[own][digit];
        mine[digit] = place;
    }
    for (unsigned i = first; i < end; i++)
        to[mine[from[i] >> shift & (DIGITS - 1)]++] = from[i];
}

/* The fingerprint gains a hash of each key before the sort and loses one after it, so it ends at zero. */
static void work(unsigned id)
{
    const unsigned first = workload_share(key_count, id, threads), end = workload_share(key_count, id + 1, threads);
    uint32_t balance = 0, faults = 0;
    for (unsigned i = first; i < end; i++)
        balance += workload_random(keys[0][i] = workload_random(i) >> (32 - key_bits));

    workload_begin();
    const unsigned passes = (key_bits + DIGIT_BITS - 1) / DIGIT_BITS;
    for (unsigned pass = 0; pass < passes; pass++) {
        if (pass > 0)
            workload_barrier();
        sort_by_digit(id, keys[pass % 2], keys[1 - pass % 2], pass * DIGIT_BITS);
    }
    workload_end();

    const uint32_t *sorted = keys[passes % 2];
    for (unsigned i = first; i < end; i++) {
        balance -= workload_random(sorted[i]);
        faults += i > 0 && sorted[i - 1] > sorted[i];
    }
    __atomic_fetch_add(&verdict.fingerprint, balance, __ATOMIC_RELAXED);
    __atomic_fetch_add(&verdict.disorders, faults, __ATOMIC_RELAXED);
}

int main(int count, char **arguments)
{
    (void)count;
    threads = weft_hart_count();
    workload_parse(
        arguments,
        (const workload_option[]){{'n', &key_count, 1 << 30}, {'b', &key_bits, 32}, {'p', &threads, 65536}, {0}},
        "usage: radix [-n KEYS] [-b KEY_BITS] [-p THREADS]\n");
    keys[0] = workload_allocate(key_count, sizeof **keys);
    keys[1] = workload_allocate(key_count, sizeof **keys);
    tree = workload_allocate(2 * threads, sizeof *tree);
    workload_run(threads, work);
    return workload_report("radix", key_count, "keys", verdict.fingerprint == 0 && verdict.disorders == 0);
}
