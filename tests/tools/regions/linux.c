/* Regions of a Linux program in C++, with the guest's header. */
#include "tests/support/support.h"

static const char source[] =
    "#include \"region.h\"\n"
    "#define SPIN(n) asm volatile(\"li t0, %0; 1: addi t0, t0, -1; bnez t0, 1b\" : : \"i\"(n) : \"t0\")\n"
    "#define KEPT __attribute__((noipa))\n"
    "namespace graph { KEPT void search(int) { SPIN(10); } KEPT void search(char) { SPIN(20); } }\n"
    "template <int n> KEPT void walk() { SPIN(n); }\n"
    "KEPT void walker() { SPIN(1); }\n"
    "int main() {\n"
    "    graph::search(1); graph::search('a'); walk<30>(); walker();\n"
    "    weft_region_begin(\"marked\"); SPIN(40); weft_region_end(\"marked\");\n"
    "}\n";

/* A spin of N has 1 + 2N instructions, and a return or a closing marker follows it. */
Test(linux_programs, have_markers_and_functions_by_their_plain_or_mangled_names)
{
    const char *program = temp_path("program");
    const command_result made = run_program(WORDS("env", "riscv64-linux-gnu-g++", "-O2", "-static", "-I",
                                                  source_path("platforms/firmware/runtime/include/weft"),
                                                  temp_file("program.cc", source), "-o", program));
    if (made.status == 127)
        cr_skip_test("needs g++-riscv64-linux-gnu");
    cr_assert_eq(made.status, 0, "%s", made.err);
    const command_result run = WEFT("run", "virt", "--elf", program, "--region", "graph::search", "--region", "walk",
                                    "--region", "_ZN5graph6searchEc");
    cr_assert_eq(run.status, 0, "%s", run.err);
    cr_assert_eq(integer_at(run.json, "result/regions/graph::search/instructions"), 22 + 42);
    cr_assert_eq(integer_at(run.json, "result/regions/_ZN5graph6searchEc/instructions"), 42);
    cr_assert_eq(integer_at(run.json, "result/regions/walk/instructions"), 62);
    cr_assert_eq(integer_at(run.json, "result/regions/marked/instructions"), 82);
}
