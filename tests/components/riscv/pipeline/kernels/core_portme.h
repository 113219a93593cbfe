/* What CoreMark asks of a port, for k_coremark.c. */
#include <stddef.h>

#define HAS_FLOAT 0
#define HAS_STDIO 0
#define HAS_PRINTF 0
#define COMPILER_VERSION ""
#define COMPILER_FLAGS ""
#define MEM_LOCATION ""
#define SEED_METHOD SEED_VOLATILE
#define MEM_METHOD MEM_STATIC
#define MULTITHREAD 1
#define MAIN_HAS_NOARGC 1
#define MAIN_HAS_NORETURN 0
#define align_mem(address) (void *)(((ee_ptr_int)(address) + 3) / 4 * 4)

typedef unsigned char ee_u8;
typedef short ee_s16;
typedef unsigned short ee_u16;
typedef int ee_s32;
typedef unsigned int ee_u32, ee_ptr_int, CORE_TICKS;
typedef size_t ee_size_t;
typedef ee_u8 core_portable;

/* CoreMark's own main() gets another name, and is never called. */
#define main unused_main
extern ee_u32 default_num_contexts;
int ee_printf(const char *format, ...);
void portable_init(core_portable *port, int *count, char **arguments);
void portable_fini(core_portable *port);
