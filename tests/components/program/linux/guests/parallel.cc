// OpenMP and an exception, with the shared libraries.
#include <cstdio>
#include <omp.h>
#include <stdexcept>

namespace sums {
__attribute__((noinline)) long of_squares(long last)
{
    long sum = 0;
#pragma omp parallel for reduction(+ : sum) schedule(dynamic, 50)
    for (long i = 1; i <= last; i++)
        sum += i * i;
    for (volatile long i = 0; i < 20 * last; i = i + 1)
        continue;
    return sum;
}
}

int main()
{
    try {
        throw std::runtime_error("caught");
    } catch (const std::exception &error) {
        std::printf("%s %ld on %d threads\n", error.what(), sums::of_squares(1000), omp_get_max_threads());
    }
}
