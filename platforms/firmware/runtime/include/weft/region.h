/* Marks the parts of a guest program that Weft measures on their own. A mark is a hint instruction, which other RISC-V
 * machines skip, and on other architectures it is nothing. This file stands alone: copy it into any C or C++ program.
 *
 * `name` is a string constant. Marks nest, and a region is open while any hart has it open. */
#ifndef WEFT_GUEST_REGION_H
#define WEFT_GUEST_REGION_H

#ifdef __riscv
#define WEFT_REGION_MARK(name, code)                                                                                   \
    register const char *weft_name __asm__("a0") = (name);                                                             \
    __asm__ volatile("slti zero, %0, " #code : : "r"(weft_name) : "memory")
#else
#define WEFT_REGION_MARK(name, code) (void)(name)
#endif

static inline void weft_region_begin(const char *name)
{
    WEFT_REGION_MARK(name, 0x7a0);
}

static inline void weft_region_end(const char *name)
{
    WEFT_REGION_MARK(name, 0x7a1);
}

#endif
