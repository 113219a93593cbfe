/* Small platforms on which settings are tried, and the values that doubling does not find. */
#ifndef WEFT_TESTS_SETTINGS_BENCHES_H
#define WEFT_TESTS_SETTINGS_BENCHES_H

#include <weft/weft.h>

#define OURS(name) "tests/platforms/settings/" name ".yaml"
#define CALM_DRAM "masters=4", "transfers=30", "dram.mapping=rank bank group row column"
#define BUSY_DRAM "masters=128", "transfers=12", "size=4MiB", "power=on"
#define SMALL_CMP "width=1", "cores_per_cluster=2", "l1_size=1KiB", "l2_size=2KiB", "llc_size=4KiB", "args=-n 256"

typedef struct bench {
    const char *platform; /* a shipped one, or a file of the source tree */
    weft_time until;
    const char *params[10];
} bench;

/* The cheapest come first. */
static const bench benches[] = {
    {OURS("memories"), 20000000, {NULL}},
    {OURS("memories"), 20000000, {"model=cycle"}},
    {OURS("buses"), 2000000, {NULL}},
    {OURS("buses"), 2000000, {"bus=simple-bus"}},
    {"simple-bus", 2000000, {"blocking_lock=on", "blocking_pause=5"}},
    {OURS("network"), 20000000, {NULL}},
    {OURS("network"), 20000000, {"model=untimed"}},
    {OURS("routers"), 20000000, {NULL}},
    {OURS("routers"), 20000000, {"model=untimed"}},
    {OURS("loops"), 20000000, {NULL}},
    {OURS("shapes"), 20000000, {NULL}},
    {OURS("shapes"), 20000000, {"model=untimed"}},
    {OURS("shapes"), 20000000, {"topology=fat_tree"}},
    {OURS("shapes"), 20000000, {"topology=fat_tree", "model=untimed"}},
    {OURS("hierarchy"), 20000000, {NULL}},
    {OURS("trace"), 0, {NULL}},
    {"dram", 0, {CALM_DRAM, "model=ddr3-1600"}},
    {"dram", 0, {CALM_DRAM, "model=ddr4-3200"}},
    {"dram", 0, {CALM_DRAM, "model=hbm2"}},
    {"dram", 0, {BUSY_DRAM, "model=ddr3-1600"}},
    {"dram", 0, {BUSY_DRAM, "model=ddr4-3200"}},
    {"dram", 0, {BUSY_DRAM, "model=hbm2"}},
    {"phold", 10000000, {"processes=8"}},
    {OURS("cores"), 1000000000, {NULL}},
    {OURS("cores"), 1000000000, {"memory=dram"}},
    {OURS("cores"), 1000000000, {"model=cycle"}},
    {OURS("cores"), 1000000000, {"predictor=dynamic"}},
    {OURS("cores"), 1000000000, {"predictor=dynamic", "model=cycle"}},
    {"manycore", 100000000, {"height=1", "cores_per_cluster=1", "args=-n 256"}},
    {"manycore", 100000000, {"height=1", "cores_per_cluster=1", "args=-n 256", "model=untimed", "memory=dram"}},
    {"cmp", 100000000, {SMALL_CMP, "prefetcher=stride", "replacement=fifo"}},
    {"cmp", 100000000, {SMALL_CMP, "prefetcher=next_line"}},
    {"virt", 100000000, {"elf=builtin:radix", "args=-n 256", "model=cycle"}},
    {"mpsoc", 100000000, {"cores=1", "workload=memory"}},
};

/* A component's type, a key, and a value to try before the automatic ones. "@" stands for a file with the text after
 * it. */
static const char *const values[][3] = {
    {"rom", "image", "@abcd"},
    {"cache_bridge", "base", "8KiB"},
    {"dram", "mapping", "row column rank bank group"},
    {"dram", "read_patience", "1ns"},
    {"dram-trace", "file", "@0x0 READ 9\n"},
    {"uart", "input", "@abcd"},
    {"uart", "script", "@wait a"},
    {"noc", "flow_file", "@from,to,load\n0,1,0.1\n"},
    {"noc", "trace", "@cycle,from,to\n60,0,1\n"},
    {"noc", "routes[].via", "2"},
    {"noc", "packet_flits_max", "9"},
    {"noc", "sides", "2 2 2"},
    {"noc", "nodes", "0 1"},
    {"noc", "tile_width", "1"},
    {"noc", "partners", "5 4 3 2 1 0"},
    {"ahb", "masters[].name", "nobody"},
    {"ahb", "slaves[].name", "bridge"},
    {"simple-bus", "masters[].name", "nobody"},
    {"simple-bus", "slaves[].name", "bridge"},
    {"riscv", "uncached[].base", "0x80003000"},
    {"riscv", "uncached[].size", "1MiB"},
    {"program", "elf", "builtin:radix"},
    {"program", "args", "-n 12 -b 4"},
    {"program", "bios", "@abcd"},
    {"program", "initrd", "@abcd"},
    {"program", "append", "quiet"},
    {"program", "default_bios", "@abcd"},
    {"program", "env", "A=b"},
    {"program", "sysroot", "."},
    {"power", "technology", "@{format: 1, extends: default, rent: 0.5}"},
    {"power", "voltage", "0.7V"},
    {"island", "members[].name", "ram"},
    {"island", "voltage", "0.7V"},
    {"island", "steps[].voltage", "0.6V"},
};

/* A type and a key whose effect is not on a result, or is one that the suite in the comment shows. */
static const char *const exempt[][2] = {
    {"riscv", "predecode"},                       /* the host's speed */
    {"riscv", "timebase"},                        /* riscv */
    {"timer", "parts"},                           /* it only bounds `part` */
    {"noc", "express"},                           /* the host's speed */
    {"dram", "skip_clocks"},                      /* the host's speed */
    {"dram", "log_commands"},                     /* memory */
    {"riscv", "misaligned_penalty"},              /* riscv */
    {"riscv", "high_multiply_extra"},             /* riscv */
    {"riscv", "counter_latency"},                 /* riscv */
    {"riscv", "supervisor"},                      /* riscv */
    {"riscv", "overwrite"},                       /* riscv */
    {"noc", "packet_kinds[].first_vc"},           /* noc */
    {"noc", "packet_kinds[].vcs"},                /* noc */
    {"noc", "packet_kinds[].reply_first_vc"},     /* noc */
    {"noc", "packet_kinds[].reply_vcs"},          /* noc */
    {"noc", "packet_kinds[].first_subnet"},       /* noc */
    {"noc", "packet_kinds[].subnets"},            /* noc */
    {"noc", "packet_kinds[].reply_first_subnet"}, /* import */
    {"noc", "packet_kinds[].reply_subnets"},      /* noc */
    {"noc", "vectors"},                           /* the host's speed */
    {"noc", "trace_flits"},                       /* noc */
    {"power", "trace"},                           /* power */
    {"disk", "clock"},                            /* system */
    {"disk", "base"},                             /* system */
    {"disk", "latency"},                          /* system */
    {"disk", "image"},                            /* system */
    {"disk", "writes_to"},                        /* system */
    {"disk", "access_time"},                      /* system */
    {"disk", "burst"},                            /* system */
    {"disk", "outstanding"},                      /* system */
    {"uart", "interactive"},                      /* system */
    {"uart", "lenient"},                          /* system */
    {"program", "kernel"},                        /* system */
    {"program", "input"},                         /* program */
    {"program", "host_dir"},                      /* program */
    {"program", "latency"},                       /* program */
};

#endif
