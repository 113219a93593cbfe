/* A parallel LU factorisation of a dense matrix, in square blocks that are dealt over a grid of threads.
 * The matrix is diagonally dominant, so it needs no pivoting. */
#include "workload.h"

static unsigned order = 256, side = 16, threads;
static unsigned blocks, grid_rows, grid_columns;
static double *matrix; /* block after block, each by rows; the last ones are padded with the identity */
static double *product;
static unsigned bad_rows;

static double *block_at(unsigned row, unsigned column)
{
    return matrix + ((size_t)row * blocks + column) * side * side;
}

static double element(unsigned row, unsigned column)
{
    return block_at(row / side, column / side)[row % side * side + column % side];
}

static double original(unsigned row, unsigned column)
{
    if (row >= order || column >= order)
        return row == column;
    return workload_random(row * order + column) * 0x1p-32 + (row == column ? order : 0);
}

/* The sum stays in a register, since every store is a transaction on a write-through cache. */
static double less_products(double sum, const double *row, const double *column, size_t count, size_t size)
{
    for (size_t k = 0; k < count; k++)
        sum -= row[k] * column[k * size];
    return sum;
}

/* Divides `block` from the right by the upper part of `pivot`, which is factorised if the two are one. */
static void eliminate(double *block, const double *pivot, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        double *row = block + i * size;
        for (size_t j = 0; j < size; j++) {
            const bool upper = block == pivot && j >= i;
            const double rest = less_products(row[j], row, pivot + j, upper ? i : j, size);
            row[j] = upper ? rest : rest / pivot[j * size + j];
        }
    }
}

/* Subtracts left * above. If `above` is the block itself, that divides it by the lower part of `left`. */
static void update(double *block, const double *left, const double *above, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        double *row = block + i * size;
        for (size_t j = 0; j < size; j++)
            row[j] = less_products(row[j], left + i * size, above + j, block == above ? i : size, size);
    }
}

/* The first index above `k` that falls to this place in the grid. */
static unsigned first_after(unsigned k, unsigned place, unsigned places)
{
    return k + 1 + (place + places - (k + 1) % places) % places;
}

static void factorise(unsigned my_row, unsigned my_column)
{
    for (unsigned k = 0; k < blocks; k++) {
        double *pivot = block_at(k, k);
        const bool in_row = k % grid_rows == my_row, in_column = k % grid_columns == my_column;
        const unsigned top = first_after(k, my_row, grid_rows), left = first_after(k, my_column, grid_columns);
        if (in_row && in_column)
            eliminate(pivot, pivot, side);
        workload_barrier();
        for (unsigned i = top; in_column && i < blocks; i += grid_rows)
            eliminate(block_at(i, k), pivot, side);
        for (unsigned j = left; in_row && j < blocks; j += grid_columns)
            update(block_at(k, j), pivot, block_at(k, j), side);
        workload_barrier();
        for (unsigned i = top; i < blocks; i += grid_rows)
            for (unsigned j = left; j < blocks; j += grid_columns)
                update(block_at(i, j), block_at(i, k), block_at(k, j), side);
    }
}

static double probe(unsigned index)
{
    return 1 + workload_random(~index) * 0x1p-32;
}

/* L * (U * x) must be A * x. */
static void check(unsigned id)
{
    for (unsigned i = id; i < order; i += threads) {
        double sum = 0;
        for (unsigned j = i; j < order; j++)
            sum += element(i, j) * probe(j);
        product[i] = sum;
    }
    workload_barrier();
    for (unsigned i = id; i < order; i += threads) {
        double found = product[i], expected = 0;
        for (unsigned j = 0; j < i; j++)
            found += element(i, j) * product[j];
        for (unsigned j = 0; j < order; j++)
            expected += original(i, j) * probe(j);
        if (!(__builtin_fabs(found - expected) <= expected * 1e-12))
            __atomic_fetch_add(&bad_rows, 1, __ATOMIC_RELAXED);
    }
}

static void work(unsigned id)
{
    const unsigned my_row = id / grid_columns, my_column = id % grid_columns;
    for (unsigned row = my_row; row < blocks; row += grid_rows)
        for (unsigned column = my_column; column < blocks; column += grid_columns)
            for (unsigned i = 0; i < side * side; i++)
                block_at(row, column)[i] = original(row * side + i / side, column * side + i % side);
    workload_begin();
    factorise(my_row, my_column);
    workload_end();
    check(id);
}

int main(int count, char **arguments)
{
    (void)count;
    workload_parse(arguments,
                   (const workload_option[]){{'n', &order, 16384}, {'b', &side, 1024}, {'p', &threads, 65536}, {0}},
                   "usage: lu [-n ROWS] [-b BLOCK_SIDE] [-p THREADS]\n");
    blocks = (order + side - 1) / side;
    if (threads == 0)
        threads = weft_hart_count() < blocks * blocks ? weft_hart_count() : blocks * blocks;
    for (unsigned rows = 1; rows * rows <= threads; rows++)
        if (threads % rows == 0)
            grid_rows = rows;
    grid_columns = threads / grid_rows;
    matrix = workload_allocate((size_t)blocks * blocks, side * side * sizeof *matrix);
    product = workload_allocate(order, sizeof *product);
    workload_run(threads, work);
    return workload_report("lu", order, "rows", bad_rows == 0);
}
