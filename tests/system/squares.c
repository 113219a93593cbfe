/* Sums the squares below a number on all processors, through an array that they write and read in different shares. */
#include <inttypes.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

__attribute__((noinline)) uint64_t sum_of(const uint64_t *squares, uint64_t count)
{
    uint64_t sum = 0;
#pragma omp parallel for reduction(+ : sum) schedule(dynamic, 1000)
    for (uint64_t i = 0; i < count; i++)
        sum += squares[count - 1 - i];
    return sum;
}

int main(int words, char **word)
{
    const uint64_t count = words > 1 ? strtoull(word[1], NULL, 0) : 1;
    uint64_t *squares = malloc(count * sizeof *squares);
    if (!squares)
        return 1;
#pragma omp parallel for
    for (uint64_t i = 0; i < count; i++)
        squares[i] = i * i;
    printf("%d threads: %" PRIu64 "\n", omp_get_max_threads(), sum_of(squares, count));
    free(squares);
    return 0;
}
