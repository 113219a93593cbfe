#include "tools/command/command.h"

const command commands[] = {
    {"run", "PLATFORM", "simulate a platform: a YAML file, or the name of a shipped one",
     "weft run mpsoc --set cores=39 --until 1ms\n"
     "weft run virt --elf hello.elf --json results.json -- first second",
     command_run},
    {"check", "PLATFORM", "validate a platform, and print its graph and its address map",
     "weft check soc.yaml --set cores=4", command_check},
    {"describe", "[NAME]", "list the shipped platforms and the components, or give the details of one",
     "weft describe mpsoc\n"
     "weft describe riscv\n"
     "weft describe mpsoc --source > soc.yaml",
     command_describe},
    {"compare", "PLATFORM", "run two variants, and print the timing error and the speed of B against A",
     "weft compare mpsoc --vary model=cycle,tlmt --until 1000000cycles\n"
     "weft compare ahb --vary model=bfm,rom --json errors.json",
     command_compare},
    {0},
};

#define LOADING "run check sweep compare"
#define RUNNING "run sweep compare"

const flag flags[] = {
    {"set", "NAME=VALUE", LOADING, "override a param, or with PATH.KEY=VALUE a component's parameter; repeatable"},
    {"elf", "FILE", LOADING, "the guest program; sets the param elf"},
    {"host-dir", "FOLDER", LOADING, "the one folder that the guest may read and write; sets the param host_dir"},
    {"plugin", "FILE", LOADING " describe", "load components from a shared object; repeatable"},
    {"until", "TIME", RUNNING, "stop at this simulated time, such as 10ms or 1000000cycles"},
    {"seed", "N", RUNNING, "the seed of all random streams"},
    {"workers", "auto|each|N", RUNNING, "host threads; they change the speed, never the result"},
    {"vary", "NAME=A,B", "compare", "a param, with its values in the two variants; repeatable"},
    {"no-speed", NULL, "compare", "leave out the two further runs that measure the speed"},
    {"all", NULL, "check", "list every instance, connection and address range"},
    {"source", NULL, "describe", "print a shipped platform's file, to start your own from"},
    {"markdown", NULL, "describe", "print Markdown; without a NAME, the whole reference"},
    {"schema", NULL, "describe", "print a JSON Schema of platform files, for editors"},
    {"json", "FILE", "run compare", "write the results as JSON"},
    {"transactions", "FILE", "run", "write every transaction as CSV"},
    {"profile", NULL, "run", "measure how the workers spend their time"},
    {"quiet", NULL, "run", "print no summary and no progress"},
    {"ring-slots", "N", "run", "for tests: the size of each queue between workers"},
    {"chaos", "SEED", "run", "for tests: random placement, tiny queues, stalls and slices"},
    {0},
};
