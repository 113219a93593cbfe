"""Random platforms of every component family. Each function gives the words of a `weft run`, and perhaps a file."""

import json
import random

CLOCKS = ["100MHz", "200MHz", "333MHz", "400MHz", "1GHz"]
LOOKAHEADS = [1, 7, 100, 1000, 10000]


def sets(**settings):
    return [word for name, value in settings.items() for word in ("--set", f"{name.replace('__', '.')}={value}")]


def core_settings(r):
    return {
        "icache_size": r.choice(["0", "512", "4KiB"]), "icache_ways": r.choice([1, 2]),
        "dcache_size": r.choice(["0", "512", "4KiB"]), "dcache_ways": r.choice([1, 2]),
        "icache_line": r.choice([16, 32, 64]), "dcache_line": r.choice([16, 32, 64]),
        "write_policy": r.choice(["through", "back"]), "write_buffer": r.choice([1, 2, 8]),
        "branch_penalty": r.randint(0, 3), "dmi": r.choice(["off", "off", "on"]), "dmi_samples": r.choice([2, 20]),
    }


def cores_at(path, r):
    return sets(**{f"{path}__{key}": value for key, value in core_settings(r).items()})


def interconnect(r):
    kind = r.choice(["crossbar", "crossbar", "ahb", "ahb", "simple-bus", "very-simple-bus"])
    part = {"type": kind, "width": r.choice([4, 8])}
    if kind == "crossbar":
        part |= {"request_latency": r.randint(1, 6), "response_latency": r.randint(1, 6),
                 "fifo_depth": r.choice([1, 2, 8])}
    elif kind == "ahb":
        part["model"] = r.choice(["bfm", "atlm", "tlm", "rom"])
    return part


def memory(r, bus, base, size, coherent="off"):
    model = "in-order" if coherent == "on" else r.choice(["in-order", "ddr3-1600", "ddr4-3200", "hbm2"])
    kind = r.choice([{"type": "ram"}, {"type": "dram", "model": model}])
    return kind | {"bus": bus, "base": base, "size": size, "latency": r.randint(0, 20), "coherent": coherent}


def buses(r):
    """Cores and random masters on any interconnect, with the data memory perhaps behind a bridge to another."""
    cores = r.randint(1, 5)
    parts = {
        "near": interconnect(r),
        "cpu": {"type": "riscv", "count": cores, "hart": "${index}", "bus": "near", "program": "program",
                "timer_irq": "timer.irq[${index}]", "clock": r.choice(CLOCKS[:4]), **core_settings(r)},
        "program": {"type": "program", "bus": "near", "elf": f"builtin:{r.choice(['irq', 'compute', 'memory'])}"},
        "code": {"type": "rom", "bus": "near", "base": 0x80000000, "size": "1MiB", "latency": r.randint(0, 5)},
        "timer": {"type": "timer", "bus": "near", "base": 0x11000000, "channels": cores, "clock": "10GHz"},
        "tty": {"type": "tty", "bus": "near", "base": 0x12000000, "terminals": cores},
        "finisher": {"type": "finisher", "bus": "near"},
    }
    home = r.choice(["near", "far"])
    if home == "far":
        parts["far"] = interconnect(r) | {"clock": r.choice(CLOCKS)}
        parts["bridge"] = {"type": "bridge", "from": "near", "to": "far", "latency": r.randint(0, 3)}
    parts["data"] = memory(r, home, 0x80100000, "63MiB", r.choice(["on", "off"]))
    parts["scratch"] = memory(r, home, 0x40000000, 4096)
    for index in range(r.randint(0, 3)):
        parts[f"master{index}"] = {"type": "bus-traffic", "bus": r.choice(["near", home]), "base": 0x40000000,
                                   "size": 4096, "pause": r.choice([10, 100]), "locked": r.choice([0, 0.3]),
                                   "max_bytes": r.choice([8, 200])}
    if r.random() < 0.3:
        steps = [{"at": f"{at}us", "voltage": r.choice(["0V", "0.8V", "1V"]), "clock": r.choice(CLOCKS[:4])}
                 for at in sorted(r.sample(range(1, 40), 3))]
        parts["island"] = {"type": "island", "members": ["cpu[0]"], "voltage": "0.9V", "steps": steps}
    text = json.dumps({"format": 1, "clock": "200MHz", "components": parts}, indent=1)
    return ["--until", f"{r.randint(2000, 15000)}cycles"], text


def mpsoc(r):
    words = sets(cores=r.randint(1, 12), model=r.choice(["tlmt", "tlmt", "cycle"]), latency=r.randint(0, 20),
                 workload=r.choice(["irq", "compute", "memory"]), fifo_depth=r.choice([1, 8]))
    return ["mpsoc", *words, *cores_at("cpu", r), "--until", f"{r.randint(5000, 30000)}cycles"], None


def virt(r):
    words = sets(model=r.choice(["tlmt", "tlmt", "cycle"])) + cores_at("cpu", r)
    words = sets(cores=r.randint(1, 5)) + r.choice([words, words, sets(coherence="mesi", cpu__dcache_size=512)])
    return ["virt", "--elf", f"builtin:{r.choice(['radix', 'lu'])}", *words,
            "--until", f"{r.randint(10000, 40000)}cycles"], None


def manycore(r):
    words = sets(width=r.randint(1, 4), height=r.randint(1, 3), cores_per_cluster=r.randint(1, 3),
                 workload=r.choice(["compute", "radix", "lu"]), model=r.choice(["timed", "timed", "untimed"]),
                 memory=r.choice(["ram", "dram"]), replicate=r.choice(["on", "off"]),
                 cluster_clock=r.choice(CLOCKS[:4]), odd_cluster_clock=r.choice(CLOCKS[:4]))
    for mesh in ("requests", "responses"):
        keys = {"vcs": r.choice([1, 2, 8]), "flit_bits": r.choice([32, 256]), "phits": r.choice([1, 1, 2])}
        if r.random() < 0.2:
            keys |= {"traffic": "uniform", "load": r.choice([0.01, 0.1]), "measure": 1500}
        words += sets(**{f"{mesh}__{key}": value for key, value in keys.items()})
    return ["manycore", *words, *cores_at("cluster__cpu", r), "--until", f"{r.randint(2000, 10000)}cycles"], None


def cmp(r):
    words = sets(width=r.randint(1, 3), height=r.randint(1, 3), cores_per_cluster=r.randint(1, 3),
                 workload=r.choice(["radix", "lu"]), model=r.choice(["timed", "timed", "untimed"]),
                 l1_size=r.choice(["512", "4KiB"]), l2=r.choice(["cluster", "private", "none"]),
                 l2_size=r.choice(["2KiB", "64KiB"]), llc_size=r.choice(["4KiB", "1MiB"]),
                 prefetcher=r.choice(["none", "next_line", "stride"]), replacement=r.choice(["lru", "random"]),
                 cluster__cpu__misses=r.choice([1, 2, 8]), cluster__cpu__write_buffer=r.choice([1, 8]),
                 responses__vcs=r.choice([1, 8]), forwards__link_delay=r.choice([1, 9]))
    return ["cmp", *words, "--until", f"{r.randint(20000, 60000)}cycles"], None


def noc(r):
    torus = r.random() < 0.3
    words = sets(width=r.randint(1, 6), height=r.randint(2, 6), topology="torus" if torus else "mesh",
                 routing=r.choice(["xy", "yx"] + ([] if torus else ["odd_even", "west_first", "source"])),
                 vcs=r.choice([4, 8] if torus else [1, 2, 8]), vc_buffer=r.randint(1, 6), packet_flits=r.randint(1, 8),
                 traffic=r.choice(["uniform", "tornado", "neighbor", "hotspot", "all_to_all"]),
                 load=r.choice([0.01, 0.1, 0.3, 0.9]), warmup=r.randint(0, 100), measure=r.randint(50, 400), drain=300,
                 model=r.choice(["timed", "timed", "timed", "untimed"]), noc__tiles=r.choice([1, 1, 2]),
                 noc__phits=r.choice([1, 1, 4]), noc__link_delay=r.randint(0, 3), noc__credit_delay=r.randint(0, 2))
    return ["noc", *words, *(["--until", f"{r.randint(20, 400)}cycles"] if r.random() < 0.3 else [])], None


def topologies(r):
    grid = {"width": r.randint(2, 4), "height": r.randint(2, 4), "tiles": r.choice([1, 2, 5])}
    phased = r.choice(["xy", "xy_yx", "adaptive_xy_yx", "valiant", "min_adapt", "ugal"])
    tree = {"radix": r.randint(2, 3), "levels": r.randint(2, 3)}
    ring = [{"from": at, "to": (at + 1) % 4, "one_way": "on"} for at in range(4)]
    return [
        {"topology": "mesh", "sides": "3 2 2", "routing": phased},
        {"topology": "torus", "sides": "3 2 2", "routing": phased},
        {"topology": "flattened_butterfly", "scaled_links": "on", "routing": phased, **grid},
        {"width": 4, "height": 2, "tiles": 4, "tile_width": 2, "edge_links": "on"},
        {"chiplet_width": 2, "chiplet_phits": r.randint(1, 4), "routing": "romm", **grid, "width": 4},
        {"routing": "source", "failed_links": [[0, 1]], **grid},
        {"topology": "butterfly", **tree},
        {"topology": "fat_tree", "routing": r.choice(["minimal", "adaptive_nca"]), **tree},
        {"topology": "dragonfly", "group_routers": 2, "routing": r.choice(["minimal", "valiant", "ugal"])},
        {"topology": "graph", "routing": "source", "links": ring},
        {"topology": "graph", "routing": "least_delay", "nodes": "0 2 2", "links": [[0, 1, 5, 2], [1, 2, 1, 7, 2]]}]


def studies(r, number=None):
    """The other topologies, at random or by number, with their routings, the router's options and closed loops."""
    nets = topologies(r)
    net = r.choice(nets) if number is None else nets[number % len(nets)]
    options = [{"vc_allocator": r.choice(["islip", "pim", "wavefront", "rr_wavefront"])},
               {"switch_allocator": "separable_output_first", "switch_arbiter": "matrix"},
               {"speculation": r.choice(["ranked", "separate"])}, {"input_speedup": 2, "output_speedup": 2},
               {"internal_speedup": r.choice([0.7, 1.7]), "output_buffer": 2}, {"source_vc": "random"},
               {"pipelined": "off", "switch_delay": 2, "routing_delay": 2, "crossbar_delay": 2}, {"buffers": "dynamic"},
               {"wait_for_tail_credit": "on"}, {"hold_switch": "on"}, {"burst_on": 5, "burst_off": 5}, {"subnets": 2},
               {"subnets": 3, "class_queues": "on", "patterns": [{"traffic": "uniform", "load": 0.1, "class": 1}]},
               {"packet_kinds": [{"flits": 1, "reply_flits": 4}], "outstanding": 2}]
    for option in r.sample(options, r.randint(0, 5)):
        net |= option
    net |= {"type": "noc", "traffic": "uniform", "load": r.choice([0.05, 0.6]), "warmup": 20, "measure": 100,
            "drain": 100}
    return [], json.dumps({"format": 1, "clock": "1GHz", "components": {"net": net}}, indent=1)


def classes(r):
    """Flows of several classes, with every flit logged."""
    width, height = r.randint(2, 5), r.randint(1, 4)
    flows = [{"from": r.randrange(width * height), "to": r.randrange(width * height), "load": r.choice([0.02, 0.1]),
              "flits": r.randint(1, 6), "class": r.randint(0, 2), "periodic": r.choice(["on", "off"])}
             for _ in range(r.randint(1, 10))]
    net = {"type": "noc", "width": width, "height": height, "traffic": "table", "flows": flows, "warmup": 20,
           "measure": 300, "drain": 200, "arbitration": r.choice(["round_robin", "priority", "guaranteed"]),
           "vc_delay": r.randint(0, 2), "routing_delay": r.randint(0, 2), "trace_flits": "on"}
    return [], json.dumps({"format": 1, "clock": "1GHz", "components": {"net": net}}, indent=1)


def large(r):
    """Meshes whose tiles have several patches, or list their packets."""
    if r.random() < 0.5:
        words = sets(width=r.randint(8, 10), height=r.randint(8, 10), cores_per_cluster=1, workload="compute")
        return ["manycore", *words, "--until", f"{r.randint(800, 1500)}cycles"], None
    words = sets(width=r.randint(12, 16), height=r.randint(12, 16), topology=r.choice(["mesh", "torus"]), vcs=20,
                 load=r.choice([0.002, 0.05]), warmup=20, measure=r.randint(20, 100), drain=50,
                 noc__link_delay=r.randint(0, 3), noc__credit_delay=r.randint(0, 2))
    return ["noc", *words, *(["--until", f"{r.randint(20, 200)}cycles"] if r.random() < 0.5 else [])], None


def others(r):
    return r.choice([
        ["noc-stress", *sets(width=r.randint(2, 4), height=r.randint(1, 4), model=r.choice(["timed", "untimed"]))],
        ["ahb", *sets(model=r.choice(["bfm", "atlm", "tlm", "rom"]), contention=r.random() / 2, transfers=100)],
        ["simple-bus", *sets(wait_states=r.randint(0, 3), polling_priority=r.choice([3, 5])), "--until", "2000ns"],
        ["phold", *sets(processes=r.randint(1, 40), population=r.randint(1, 8)), "--until", "30cycles"],
    ]), None


# Seeds take these in turn, so that a short run meets the first few.
FAMILIES = [manycore, cmp, noc, buses, mpsoc, large, virt, classes, others, cmp, manycore, noc, buses, studies]


def draw(seed, networks_only=False):
    r = random.Random(seed)
    words, text = studies(r, seed) if networks_only else FAMILIES[seed % len(FAMILIES)](r)
    common = sets(lookahead=r.choice(LOOKAHEADS), power=r.choice(["off", "on"]),
                  power__sampling=r.choice(["exact", "switcher"]))
    return [*words, *common, "--seed", str(r.getrandbits(32))], text
