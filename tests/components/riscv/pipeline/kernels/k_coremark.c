/* Two iterations of the performance run of EEMBC's CoreMark (d5fad6bd), which is not in this repository. Its five
 * core_*.c are linked in the order of their names, between main.c and this file. */
#include "coremark.h"
#include "kernel.h"

enum { ALGORITHMS = 3, SHARE = TOTAL_DATA_SIZE / ALGORITHMS };

static ee_u8 memory[TOTAL_DATA_SIZE] __attribute__((aligned(4)));
static core_results results;

void prepare(void)
{
    results.seed3 = 0x66;
    results.iterations = 2;
    results.execs = ALL_ALGORITHMS_MASK;
    results.size = SHARE;
    for (int i = 0; i < ALGORITHMS; i++)
        results.memblock[i + 1] = memory + SHARE * i;
    results.list = core_list_init(SHARE, results.memblock[1], 0);
    core_init_matrix(SHARE, results.memblock[2], 0, &results.mat);
    core_init_state(SHARE, 0, results.memblock[3]);
}

/* In the middle of a word, the call would return to a straddled instruction. */
__attribute__((aligned(4))) u32 run(void)
{
    iterate(&results);
    return (u32)results.crclist << 16 | (results.crcmatrix ^ results.crcstate);
}

/* For the unused main(). */
volatile ee_s32 seed1_volatile, seed2_volatile, seed3_volatile, seed4_volatile, seed5_volatile;
ee_u32 default_num_contexts = 1;

int ee_printf(const char *format, ...)
{
    return 0;
}

void portable_init(core_portable *port, int *count, char **arguments)
{
}

void portable_fini(core_portable *port)
{
}

void start_time(void)
{
}

void stop_time(void)
{
}

CORE_TICKS get_time(void)
{
    return 0;
}

secs_ret time_in_secs(CORE_TICKS ticks)
{
    return ticks;
}
