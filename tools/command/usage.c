#include "tools/command/command.h"

const command commands[] = {
    {"run", "PLATFORM", "simulate a platform: a YAML file, or the name of a shipped one",
     "weft run mpsoc --set cores=39 --until 1ms\n"
     "weft run virt --elf hello.elf --json results.json -- first second",
     command_run},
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
    {"json", "FILE", "run", "write the results as JSON"},
    {"transactions", "FILE", "run", "write every transaction as CSV"},
    {"profile", NULL, "run", "measure how the workers spend their time"},
    {"quiet", NULL, "run", "print no summary and no progress"},
    {"ring-slots", "N", "run", "for tests: the size of each queue between workers"},
    {"chaos", "SEED", "run", "for tests: random placement, tiny queues, stalls and slices"},
    {0},
};
