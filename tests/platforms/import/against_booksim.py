#!/usr/bin/env python3
"""Writes seeded BookSim2 configurations over the keys that Weft imports, and compares the two simulators on them.

Each is run at full load for its saturation throughput, and at 40% of that for its latency. BookSim2's figures are kept
in FOLDER, so a second comparison runs only Weft.
"""

import argparse
import json
import math
import random
import re
import subprocess
from pathlib import Path

Keys = dict[str, object]

# The keys of a topology, its nodes, and its routing functions with the VCs that each divides between its phases.
NETWORKS: list[tuple[Keys, int, dict[str, int]]] = [
    ({"topology": "mesh", "k": 4, "n": 2}, 16, {"dor": 1, "xy_yx": 2, "romm": 2, "valiant": 2, "min_adapt": 2}),
    ({"topology": "mesh", "k": 4, "n": 2}, 16, {"dor": 1, "adaptive_xy_yx": 2}),
    ({"topology": "mesh", "k": 2, "n": 4}, 16, {"dor": 1, "valiant": 2}),
    ({"topology": "torus", "k": 4, "n": 2}, 16, {"dim_order": 2}),
    ({"topology": "torus", "k": 3, "n": 3}, 27, {"dim_order": 2}),
    ({"topology": "cmesh", "k": 4, "n": 2, "c": 4, "x": 4, "y": 4, "xr": 2, "yr": 2}, 64,
     {"dor": 1, "dor_no_express": 1, "xy_yx_no_express": 2}),
    ({"topology": "flatfly", "k": 4, "n": 2, "c": 1, "x": 4, "y": 4}, 16, {"ran_min": 1, "xyyx": 2, "ugal": 2}),
    ({"topology": "flatfly", "k": 2, "n": 2, "c": 4, "x": 2, "y": 2, "xr": 2, "yr": 2}, 16,
     {"ran_min": 1, "valiant": 2, "adaptive_xyyx": 2}),
    ({"topology": "fly", "k": 2, "n": 4}, 16, {"dest_tag": 1}),
    ({"topology": "fattree", "k": 4, "n": 2}, 16, {"nca": 1, "anca": 1}),
    ({"topology": "dragonflynew", "k": 1, "n": 1}, 6, {"min": 2}),
    ({"topology": "anynet", "network_file": "anynet"}, 7, {"min": 1}),
]
ANYNET = """router 0 node 0 node 1 router 1 3 router 2
router 1 node 2 router 2 2 router 3 4
router 2 node 3 node 4
router 3 node 5 node 6
"""
ALLOCATORS = ["separable_input_first", "separable_output_first", "separable_input_first(matrix)", "islip", "islip(2)",
              "separable_output_first(matrix)", "wavefront", "rr_wavefront", "pim"]
# BookSim2 fails an assertion under load if an allocator takes more than a cycle, so none does here.
EXTRAS: list[Keys] = [
    {"wait_for_tail_credit": 1}, {"speculative": 1, "st_prepare_delay": 0}, {"input_speedup": 2},
    {"output_speedup": 2},
    {"internal_speedup": 1.5}, {"hold_switch_for_packet": 1}, {"vc_busy_when_full": 1}, {"vc_prioritize_empty": 1},
    {"st_final_delay": 2}, {"output_speedup": 2, "output_buffer_size": 2}, {"buffer_policy": "shared"},
    {"buffer_policy": "dynamic"},
    {"priority": "age"}, {"packet_size": "{{1,5}}", "packet_size_rate": "{{3,1}}"}, {"classes": 2},
    {"injection_process": "on_off", "burst_alpha": 0.2, "burst_beta": 0.2},
]


def draw(seed: int) -> tuple[Keys, int]:
    """A configuration, and its nodes."""
    chance = random.Random(seed)
    network, nodes, routings = chance.choice(NETWORKS)
    routing = chance.choice(list(routings))
    patterns = ["uniform", "uniform", "randperm(3)"] + ["transpose", "bitcomp", "shuffle"] * (nodes in (16, 64))
    keys = network | {
        "routing_function": routing, "num_vcs": max(2, routings[routing] * chance.choice([1, 2, 4])),
        "vc_buf_size": chance.choice([2, 4, 8]), "packet_size": chance.choice([1, 2, 4]),
        "vc_allocator": chance.choice(ALLOCATORS), "sw_allocator": chance.choice(ALLOCATORS),
        "routing_delay": chance.choice([0, 0, 1, 2]), "st_prepare_delay": chance.choice([0, 0, 0, 1]),
        "credit_delay": chance.choice([0, 1, 2]), "traffic": chance.choice(patterns),
        "injection_rate_uses_flits": 1, "warmup_periods": 1, "max_samples": 2, "latency_thres": "-1.0"}
    for extra in chance.sample(EXTRAS, chance.choice([0, 1, 2, 2])):
        keys |= extra
    if keys["topology"] != "dragonflynew" and "classes" not in keys and chance.random() < 0.1:
        vcs = int(str(keys["num_vcs"]))
        keys |= {"use_read_write": 1, "read_reply_size": 4, "write_request_size": 4, "num_vcs": 2 * vcs}
        keys |= {f"{kind}_{end}_vc": first + last * (vcs - 1) for last, end in enumerate(("begin", "end"))
                 for kind, first in (("read_request", 0), ("write_request", 0), ("read_reply", vcs),
                                     ("write_reply", vcs))}
    return keys, nodes


def run_booksim(program: Path, file: Path, keys: Keys, label: str) -> list[float]:
    """A figure for each class, or none if it fails or deadlocks."""
    kept = file.with_suffix(".json")
    if not kept.exists():
        file.write_text("".join(f"{key} = {value};\n" for key, value in keys.items()))
        printed = subprocess.run(["timeout", "30", program, file.name], cwd=file.parent, capture_output=True, text=True,
                                 check=False)
        overall = printed.stdout.partition("Overall Traffic Statistics")[2]
        kept.write_text(json.dumps([float(found) for found in re.findall(label + r" average = ([\d.]+)", overall)]))
    return list(json.loads(kept.read_text()))


def run_weft(program: Path, file: Path, *settings: str) -> dict[str, float]:
    results = file.with_suffix(".weft")
    subprocess.run([program, "run", file, "--workers=1", "--quiet", f"--json={results}",
                    *(f"--set={setting}" for setting in settings)], check=True, capture_output=True)
    return dict(json.loads(results.read_text())["result"]["noc"])


def compare(given: argparse.Namespace, seed: int) -> tuple[float, float] | None:
    """The errors of the saturation throughput and of the latency, in percent."""
    keys, nodes = draw(seed)
    full, light = given.folder / f"{seed}-full.cfg", given.folder / f"{seed}-light.cfg"
    period = 16000 // nodes * (4 if nodes < 16 else 1) + 300
    keys |= {"sim_type": "throughput", "injection_rate": "1.0", "sample_period": period}
    accepted = run_booksim(given.booksim, full, keys, "Accepted flit rate")
    if not accepted:
        return None
    keys |= {"sim_type": "latency", "injection_rate": f"{0.4 * min(accepted):.4f}", "sample_period": 2 * period}
    latencies = run_booksim(given.booksim, light, keys, "Packet latency")
    if not latencies or not given.weft:
        return None
    throughput = run_weft(given.weft, full, f"measure={period}", "noc.drain=0")["accepted"]
    ours = run_weft(given.weft, light, f"measure={4 * period}")
    latency = math.nan if ours["saturated"] else ours["latency_mean"]  # a permutation can overload one link so soon
    return 100 * (throughput / sum(accepted) - 1), 100 * (latency * len(latencies) / sum(latencies) - 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("booksim", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--weft", type=Path, help="without it, only BookSim2 runs")
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--count", type=int, default=200)
    given = parser.parse_args()
    given.folder.mkdir(exist_ok=True)
    (given.folder / "anynet").write_text(ANYNET)
    errors = []
    for seed in range(given.first, given.first + given.count):
        found = compare(given, seed)
        if found:
            errors.append(found)
        if found and (abs(found[0]) > 5 or abs(found[1]) > 3):
            print(f"{seed}: throughput {found[0]:+.1f}%, latency {found[1]:+.1f}%", flush=True)
    for name, limit, sizes in zip(("throughput", "latency"), (5, 3), zip(*errors)):
        sizes = tuple(abs(size) for size in sizes if not math.isnan(size))
        print(f"{name}: {sum(size <= limit for size in sizes)} of {len(sizes)} within {limit}%; "
              f"mean {sum(sizes) / len(sizes):.2f}%, worst {max(sizes):.1f}%")


if __name__ == "__main__":
    main()
