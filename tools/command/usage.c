#include "tools/command/command.h"
#include "tools/power/outputs.h"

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
    {"sweep", "PLATFORM", "run a platform for many values of its params, on all the host's cores",
     "weft sweep mpsoc --vary cores=1,2,4,8 --set workload=memory --csv cores.csv\n"
     "weft sweep noc --vary load=0.05:0.4:0.05 --vary vcs=2,4 --seeds 5 --csv load.csv --plot load.svg\n"
     "weft sweep noc --saturation --plot curve.svg",
     command_sweep},
    {"compare", "PLATFORM", "run two variants, and print the timing error and the speed of B against A",
     "weft compare mpsoc --vary model=cycle,tlmt --until 1000000cycles\n"
     "weft compare ahb --vary model=bfm,rom --json errors.json",
     command_compare},
    {"import", "FILE", "print a BookSim2 or Noxim configuration, or a Noxim traffic table, as a platform",
     "weft import mesh88_lat > mesh.yaml\n"
     "weft import default_config.yaml",
     command_import},
    {"technology", NULL, "print the default coefficients of energy and area, to start your own from",
     "weft technology > mine.yaml", command_technology},
    {0},
};

#define LOADING "run check sweep compare"
#define RUNNING "run sweep compare"

const flag flags[] = {
    {"set", "NAME=VALUE", LOADING, "override a param, or with PATH.KEY=VALUE a component's parameter; repeatable"},
    {"elf", "FILE", LOADING, "the guest program; sets the param elf"},
    {"host-dir", "FOLDER", LOADING, "the one folder that the guest may read and write; sets the param host_dir"},
    {"env", "NAME=VALUE", LOADING, "a variable of a Linux program's environment; repeatable; sets the param env"},
    {"sysroot", "FOLDER", LOADING, "where a Linux program's loader and libraries are; sets the param sysroot"},
    {"plugin", "FILE", LOADING " describe", "load components from a shared object; repeatable"},
    {"allow-plugins", NULL, LOADING, "agree to run the native code that the platform lists under plugins"},
    {"until", "TIME", RUNNING, "stop at this simulated time, such as 10ms or 1000000cycles"},
    {"region", "SYMBOL", RUNNING, "measure a region that is open while any hart is inside this function; repeatable"},
    {"span", "NAME=FROM:TO", RUNNING, "measure a region between two simulated times; repeatable"},
    {"until-region", "NAME", RUNNING, "stop when this region first closes"},
    {"region-delay", "TIME", RUNNING, "open and close a guest's regions this much late, so that workers can share it"},
    {"seed", "N", RUNNING, "the seed of all random streams"},
    {"workers", "auto|each|N", RUNNING, "host threads; they change the speed, never the result"},
    {"vary", "NAME=A,B,C", "sweep", "a param and its values, or ranges such as 1:8, 0.1:0.5:0.1, 1:64:x2; repeatable"},
    {"seeds", "N", "sweep", "run each point with this many seeds, for confidence intervals"},
    {"saturation", NULL, "sweep", "search for the load at which the network saturates"},
    {"metric", "NAME", "sweep", "a result or a statistic to keep, show and plot, such as cpu.cpi; repeatable"},
    {"jobs", "N", "sweep", "how many runs at once; the default is one for each core"},
    {"csv", "FILE", "sweep", "write a row for each run; an interrupted sweep then resumes"},
    {"means", "FILE", "sweep", "write a row for each point as CSV, with means and confidence intervals"},
    {"plot", "FILE", "sweep", "draw the first metric against the first param, as SVG"},
    {"vary", "NAME=A,B", "compare", "a param, with its values in the two variants; repeatable"},
    {"no-speed", NULL, "compare", "leave out the two further runs that measure the speed"},
    {"all", NULL, "check", "list every instance, connection and address range"},
    {"source", NULL, "describe", "print a shipped platform's file, to start your own from"},
    {"markdown", NULL, "describe", "print Markdown; without a NAME, the whole reference"},
    {"schema", NULL, "describe", "print a JSON Schema of platform files, for editors"},
    {"json", "FILE", "run compare", "write the results as JSON"},
    {"transactions", "FILE", "run", "write every transaction as CSV"},
    {"timeline", "FILE", "run", "write statistics for each interval as CSV"},
    {"every", "TIME", "run", "the length of an interval, for that and for the report"},
    {"metric", "NAME", "run", "a total or a statistic to show for each interval, such as cpu.cpi; repeatable"},
    {"power-report", "FILE", "run", "with power=on: write the energy accounts as text, .json, .csv or .slk"},
    {"power-trace", "FILE", "run", "with power=on: write power over time as gnuplot columns or .vcd"},
    {"floorplan", "FILE", "run", "with power=on: write the floorplan as text or .svg"},
    {"power-of", "PATH", "run", "the component or group that those three show; the default is the platform"},
    {"power-scope", "alone|children|recursive", "run", "without its children, with them, or each of them too"},
    {"power-filter", "flat|TIME", "run", "smooth the power trace with a low-pass filter of this time constant"},
    {"report", "FILE", "run", "write a report that leads with the bottleneck, as one HTML page"},
    {"trace", "FILE", "run", "write transactions, interrupts and core states for Perfetto, as JSON"},
    {"vcd", "FILE", "run", "write them as waveforms for GTKWave"},
    {"trace-only", "PATH", "run", "limit both to a component, a group or a probe; * stands for any text; repeatable"},
    {"trace-from", "TIME", "run", "start both at this simulated time"},
    {"trace-to", "TIME", "run", "end both at this simulated time"},
    {"gdb", "PORT", "run", "wait for GDB on this port of 127.0.0.1, and run on one worker; 0 takes a free port"},
    {"strace", NULL, "run", "list a Linux program's system calls on standard error"},
    {"profile", NULL, "run", "measure how the workers spend their time"},
    {"quiet", NULL, "run sweep", "print no summary and no progress"},
    {"ring-slots", "N", "run", "for tests: the most slots in each queue between workers"},
    {"chaos", "SEED", "run", "for tests: random placement, tiny queues, stalls and slices"},
    {0},
};

const flag_need flag_needs[] = {
    {"trace-only", {"trace", "vcd"}},
    {"trace-from", {"trace", "vcd"}},
    {"trace-to", {"trace", "vcd"}},
    {"timeline", {"every"}},
    {"every", {"timeline", "report"}},
    {"metric", {"every"}},
    {"power-of", {"power-report", "power-trace", "floorplan"}},
    {"power-scope", {"power-report", "power-trace", "floorplan"}},
    {"power-filter", {"power-trace"}},
    {0},
};
