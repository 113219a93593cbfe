/* A walk round a shuffled ring; each load's address comes from the load before. */
#include "kernel.h"
enum { N = 256 };
static struct node {
    struct node *next;
    u32 value;
} ring[N];
void prepare(void)
{
    static u8 order[N];
    for (int i = 0; i < N; i++)
        order[i] = i;
    for (int i = N - 1; i > 0; i--) {
        int j = next_random() % (i + 1), kept = order[i];
        order[i] = order[j];
        order[j] = kept;
    }
    for (int i = 0; i < N; i++)
        ring[order[i]] = (struct node){&ring[order[(i + 1) % N]], next_random()};
}
u32 run(void)
{
    struct node *p = ring;
    u32 sum = 0;
    for (int i = 0; i < 1000; i++) {
        p = p->next->next->next;
        sum += p->value;
    }
    return sum;
}
