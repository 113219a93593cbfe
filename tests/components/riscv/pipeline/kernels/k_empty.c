/* Nothing: the cost of the measurement itself. */
#include "kernel.h"
void prepare(void)
{
}
u32 run(void)
{
    return 0;
}
