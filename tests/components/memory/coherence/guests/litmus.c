/* Litmus tests on four harts. Each round starts from a barrier, puts random copies in the caches, and runs the
 * test after random delays. Hart 0 prints a line "TEST OUTCOME" the first time that it sees an outcome. */
#include <stdint.h>

enum { HARTS = 4, LINES = 16, INCREMENTS = 3 };
enum { MP, SB, SB_UNFENCED, IRIW, WRC, CORR, COUNTER, TESTS };

typedef struct {
    volatile uint32_t value;
} __attribute__((aligned(64))) line;

typedef uint32_t reader(const line *first, const line *second);

/* The host finds this by its mark, and fills in the rest. */
static volatile struct {
    char mark[8];
    uint32_t seed, rounds;
} settings = {"LITMUS!", 1, 1};

static line variables[LINES], results[HARTS], arrived, released;
static uint32_t seen[TESTS];
uint8_t stacks[HARTS][1024] __attribute__((aligned(64)));

#define FENCE(sets) __asm__ volatile("fence " sets ::: "memory")

__asm__(".section .text.start, \"ax\"\n.globl _start\n_start: csrr a0, mhartid\n la sp, stacks + 1024\n"
        " slli t0, a0, 10\n add sp, sp, t0\n j run\n.text");

static uint32_t draw(uint32_t *state, uint32_t count)
{
    *state = *state * 1664525 + 1013904223;
    return (*state >> 12) % count;
}

static void barrier(uint32_t *passed)
{
    ++*passed;
    FENCE("rw, rw");
    if (__atomic_add_fetch(&arrived.value, 1, __ATOMIC_RELAXED) == *passed * HARTS) {
        FENCE("rw, rw");
        released.value = *passed;
    }
    while (released.value != *passed) {
    }
    FENCE("rw, rw");
}

static uint32_t read_both(const line *first, const line *second)
{
    const uint32_t value = first->value;
    FENCE("r, r");
    return value << 1 | second->value;
}

/* Without a fence, so that the second load may hit in the stretch that the first began. */
static uint32_t read_dependent(const line *first, const line *second)
{
    const uint32_t value = first->value;
    uint32_t zero;
    __asm__("xor %0, %1, %1" : "=r"(zero) : "r"(value));
    return value << 1 | second[zero].value;
}

/* Looks at the second line as soon as the first has changed, when a stale copy is most likely. */
static uint32_t read_polling(const line *first, const line *second)
{
    uint32_t outcome = 0;
    for (uint32_t tries = 0; tries < 200 && outcome < 2; tries++)
        outcome = read_both(first, second);
    return outcome;
}

static void increment(line *counter)
{
    uint32_t value;
    __asm__ volatile("1: lr.w %0, %1\n addi %0, %0, 1\n sc.w %0, %0, %1\n bnez %0, 1b"
                     : "=&r"(value), "+A"(counter->value));
}

/* Returns this hart's bits of the outcome. */
static uint32_t play(uint32_t test, uint32_t role, line *x, line *y, reader *read)
{
    switch (test * HARTS + role) {
    case MP *HARTS:
        x->value = 1;
        FENCE("w, w");
        y->value = 1;
        return 0;
    case MP *HARTS + 1:
    case WRC *HARTS + 2:
        return read(y, x);
    case SB *HARTS:
    case SB *HARTS + 1:
        (role ? y : x)->value = 1;
        FENCE("w, r");
        return (role ? x : y)->value << role;
    case SB_UNFENCED *HARTS:
    case SB_UNFENCED *HARTS + 1:
        (role ? y : x)->value = 1;
        return (role ? x : y)->value << role;
    case IRIW *HARTS:
    case WRC *HARTS:
    case CORR *HARTS:
        x->value = 1;
        return 0;
    case IRIW *HARTS + 1:
        y->value = 1;
        return 0;
    case IRIW *HARTS + 2:
        return read(x, y) << 2;
    case IRIW *HARTS + 3:
        return read(y, x);
    case WRC *HARTS + 1:
        y->value = x->value;
        return 0;
    case CORR *HARTS + 1: {
        const uint32_t first = x->value;
        return first << 1 | x->value;
    }
    default:
        for (uint32_t i = 0; test == COUNTER && i < INCREMENTS; i++)
            increment(x);
        return 0;
    }
}

static void report(uint32_t test, uint32_t outcome)
{
    static const char *const names[] = {"mp ", "sb ", "sb-unfenced ", "iriw ", "wrc ", "corr ", "counter "};
    volatile char *uart = (volatile char *)0x10000000;
    outcome = outcome < 16 ? outcome : 15;
    if (seen[test] >> outcome & 1)
        return;
    seen[test] |= 1U << outcome;
    for (const char *name = names[test]; *name; name++)
        *uart = *name;
    for (int bit = 3; bit >= 0; bit--)
        *uart = (char)('0' + (outcome >> bit & 1));
    *uart = '\n';
}

__attribute__((used)) static void run(uint32_t hart)
{
    static reader *const readers[] = {read_both, read_dependent, read_polling, read_polling};
    uint32_t common = settings.seed * 2654435761U, own = common + hart * 40503 + 1, passed = 0;
    for (uint32_t round = 0; round < settings.rounds * TESTS; round++) {
        const uint32_t test = round % TESTS, first = draw(&common, LINES), role = (hart + draw(&common, HARTS)) % HARTS;
        line *x = &variables[first], *y = &variables[(first + 1 + draw(&common, LINES - 1)) % LINES];
        barrier(&passed);
        if (draw(&own, 3))
            (void)x->value;
        if (draw(&own, 3))
            (void)y->value;
        barrier(&passed);
        for (uint32_t delay = draw(&own, 1U << draw(&common, 10)); delay; delay--)
            __asm__ volatile("");
        results[hart].value = play(test, role, x, y, readers[draw(&own, 4)]);
        barrier(&passed);
        if (hart == 0) {
            report(test, test == COUNTER ? x->value
                                         : results[0].value | results[1].value | results[2].value | results[3].value);
            x->value = y->value = 0;
        }
    }
    FENCE("iorw, iorw");
    if (hart == 0)
        *(volatile uint32_t *)0x100000 = 0x5555;
    for (;;)
        __asm__ volatile("wfi");
}
