/* A 14 x 14 integer matrix product. */
#include "kernel.h"
enum { N = 14 };
int a[N][N], b[N][N], c[N][N];
void prepare(void)
{
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++)
            a[i][j] = next_random() & 1023, b[i][j] = next_random() & 1023;
}
u32 run(void)
{
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++) {
            int sum = 0;
            for (int k = 0; k < N; k++)
                sum += a[i][k] * b[k][j];
            c[i][j] = sum;
        }
    return c[3][5] ^ c[N - 1][N - 1];
}
