#!/usr/bin/env python3
"""Writes seeded BookSim2 configurations over the keys that Weft imports, and compares the two simulators on them.

Each is run at full load for its saturation throughput, and at 40% of that for its latency. One run is noisy, so each
simulator repeats it with further seeds until its own mean is steady. BookSim2's figures are kept in FOLDER, so a second
comparison runs only Weft. The exit status is 1 if a bound is missed.
"""

import argparse
import hashlib
import json
import math
import random
import re
import statistics
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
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
# From this seed on, networks are also larger, and each configuration has one of FURTHER.
WIDER = 200
LARGER: list[tuple[Keys, int, dict[str, int]]] = [
    ({"topology": "fattree", "k": 3, "n": 3}, 27, {"nca": 1, "anca": 1}),
    ({"topology": "mesh", "k": 6, "n": 2}, 36, {"dor": 1, "romm": 2, "min_adapt": 2}),
    ({"topology": "flatfly", "k": 4, "n": 2, "c": 4, "x": 4, "y": 4, "xr": 2, "yr": 2}, 64, {"ran_min": 1, "ugal": 2}),
    ({"topology": "dragonflynew", "k": 2, "n": 1}, 72, {"min": 2}),
]
FURTHER: list[Keys] = [
    {"subnets": 2}, {"subnets": 3, "classes": 2}, {"subnets": 2, "read_reply_subnet": 1, "write_reply_subnet": 1},
    {"classes": 2, "priority": "class", "class_priority": "{0,1}"}, {"traffic": "hotspot({{0,5},{3,1}})"},
    {"buffer_policy": "limited", "max_held_slots": 3}, {"internal_speedup": 2.0},
    {"speculative": 1, "st_prepare_delay": 0, "sw_allocator": "islip", "spec_sw_allocator": "islip"},
]
LIMITS = {"throughput": 5, "latency": 3}  # percent
MEAN_LATENCY_LIMIT = 1


def draw(seed: int) -> tuple[Keys, int]:
    """A configuration, and its nodes."""
    chance = random.Random(seed)
    network, nodes, routings = chance.choice(NETWORKS + LARGER * (seed >= WIDER))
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
    if seed >= WIDER:
        keys |= FURTHER[seed % len(FURTHER)]
    if keys["topology"] != "dragonflynew" and "classes" not in keys and (
            chance.random() < 0.1 or "read_reply_subnet" in keys):
        vcs = int(str(keys["num_vcs"]))
        keys |= {"use_read_write": 1, "read_reply_size": 4, "write_request_size": 4, "num_vcs": 2 * vcs}
        keys |= {f"{kind}_{end}_vc": first + last * (vcs - 1) for last, end in enumerate(("begin", "end"))
                 for kind, first in (("read_request", 0), ("write_request", 0), ("read_reply", vcs),
                                     ("write_reply", vcs))}
    return keys, nodes


@dataclass(frozen=True)
class Estimate:
    """A mean over seeds, with its standard error as a share of it."""

    mean: float
    error: float
    failures: int


Pair = tuple[Estimate | None, Estimate | None]  # BookSim2's and Weft's


def estimate(run: Callable[[int], float], error: float, seeds: range) -> Estimate | None:
    """Takes a number of seeds in that range, until the standard error is that small. A run that fails gives NaN."""
    values: list[float] = []
    found = None
    for seed in range(seeds.stop):
        value = run(seed)
        values += [] if math.isnan(value) else [value]
        if len(values) >= 4:
            mean = statistics.fmean(values)
            found = Estimate(mean, statistics.stdev(values) / math.sqrt(len(values)) / mean, seed + 1 - len(values))
        if found.error <= error and seed + 1 >= seeds.start if found else seed + 1 - len(values) == 3:
            break
    return found


def ask_booksim(program: Path, file: Path, seed: int) -> dict[str, float]:
    """Over all classes. There are no figures if it fails or deadlocks."""
    lines = []
    with subprocess.Popen([program, file.name, f"seed={seed}", "deadlock_warn_timeout=3000"], cwd=file.parent,
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as peer:
        for line in peer.stdout or ():
            lines.append(line)
            if "Possible network deadlock" in line:
                peer.kill()
    overall = "".join(lines).partition("Overall Traffic Statistics")[2]
    flits, packets, latencies = ([float(found) for found in re.findall(label + r" average = ([\d.]+)", overall)]
                                 for label in ("Accepted flit rate", "Accepted packet rate", "Packet latency"))
    if not flits:
        return {}
    return {"accepted": sum(flits), "latency_mean": sum(a * b for a, b in zip(packets, latencies)) / sum(packets)}


def run_booksim(program: Path, file: Path, statistic: str, seed: int) -> float:
    kept = file.parent / f"{hashlib.sha256(file.read_bytes()).hexdigest()[:16]}-{seed}.json"
    if not kept.exists():
        kept.write_text(json.dumps(ask_booksim(program, file, seed)))
    return float(json.loads(kept.read_text()).get(statistic, math.nan))


def run_weft(program: Path, file: Path, statistic: str, window: int, seed: int) -> float:
    done = subprocess.run([program, "run", file, "--workers=1", "--quiet", "--json=/dev/stdout", f"--seed={seed}",
                           f"--set=measure={window}", *["--set=noc.drain=0"] * (statistic == "accepted")],
                          check=True, capture_output=True)
    return float(json.loads(done.stdout)["result"]["noc"][statistic])


def write(file: Path, keys: Keys) -> Path:
    file.write_text("".join(f"{key} = {value};\n" for key, value in keys.items()))
    return file


def compare_throughput(given: argparse.Namespace, file: Path, window: int, most: int) -> Pair:
    """Queues grow at full load, so both take the same window. If Weft's runs scatter, BookSim2 takes all its seeds."""
    ours = estimate(partial(run_weft, given.weft, file, "accepted", window), 0.006, range(4, most))
    least = most if ours and ours.error > 0.012 else 4
    return estimate(partial(run_booksim, given.booksim, file, "accepted"), 0.008, range(least, most)), ours


def compare(given: argparse.Namespace, seed: int) -> dict[str, Pair]:
    keys, nodes = draw(seed)
    full, light = given.folder / f"{seed}-full.cfg", given.folder / f"{seed}-light.cfg"
    period = 16000 // nodes * (4 if nodes < 16 else 1) + 300
    keys |= {"sim_type": "throughput", "injection_rate": "1.0", "sample_period": period}
    throughputs = compare_throughput(given, write(full, keys), period, 40)
    accepted = throughputs[0]
    if not accepted:
        return {}
    if accepted.error > 0.01 and not accepted.failures:  # it is still filling, or it jams at a random time
        throughputs = compare_throughput(given, write(full, keys | {"sample_period": 8 * period}), 8 * period, 12)
    for share in 0.4, 0.3, 0.2, 0.1:
        load = share * accepted.mean / int(str(keys.get("classes", 1)))
        keys |= {"sim_type": "latency", "injection_rate": f"{load:.4f}", "sample_period": 2 * period}
        theirs = partial(run_booksim, given.booksim, write(light, keys), "latency_mean")
        latency = estimate(theirs, 0.005, range(4, 4))
        if not latency or (latency.error < 0.005 and latency.mean < period):
            break
        # An uneven pattern can fill one link so soon. BookSim2's latency then scatters or is huge, and Weft says why.
        if run_weft(given.weft, light, "saturated", 16 * period, 0):
            continue
        latency = estimate(theirs, 0.005, range(4, 40))
        if latency and latency.error > 0.008:  # too few packets, or a link that is nearly full
            write(light, keys | {"sample_period": 16 * period})
            latency = estimate(theirs, 0.005, range(4, 16))
        if not latency or latency.error < 0.008:
            break
    if share < 0.4:
        print(f"{seed}: a link is nearly full at 40% of the throughput, so the load is {share:.0%}", flush=True)
    ours = estimate(partial(run_weft, given.weft, light, "latency_mean", 16 * period), 0.003, range(4, 20))
    return {"throughput": throughputs, "latency": (latency, ours)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("booksim", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--weft", type=Path, required=True)
    parser.add_argument("--seeds", type=int, nargs="+", default=range(240), help="the configurations; 0 to 239")
    given = parser.parse_args()
    given.booksim = given.booksim.resolve()
    given.folder.mkdir(exist_ok=True)
    (given.folder / "anynet").write_text(ANYNET)
    errors: dict[str, list[float]] = {name: [] for name in LIMITS}
    for seed in given.seeds:
        found = compare(given, seed)
        for name in LIMITS:
            theirs, ours = found.get(name, (None, None))
            if not theirs or not ours:
                print(f"{seed}: no {name}, since {'Weft' if theirs else 'BookSim2'} fails or deadlocks", flush=True)
                errors[name] += [math.inf] if theirs else []
                continue
            error = 100 * (ours.mean / theirs.mean - 1)
            errors[name] += [] if theirs.failures else [abs(error)]
            if theirs.failures:
                print(f"{seed}: no steady {name}, since BookSim2 fails or deadlocks with {theirs.failures} seeds; "
                      f"against the others, {error:+.1f}%", flush=True)
            elif abs(error) > LIMITS[name] / 2:
                print(f"{seed}: {name} {ours.mean:.4g} against {theirs.mean:.4g}, {error:+.1f}% with a standard error "
                      f"of {100 * math.hypot(ours.error, theirs.error):.1f}%", flush=True)
    for name, sizes in errors.items():
        print(f"{name}: {sum(size <= LIMITS[name] for size in sizes)} of {len(sizes)} within {LIMITS[name]}%; "
              f"mean {statistics.fmean(sizes):.2f}%, worst {max(sizes):.1f}%")
    return int(any(max(sizes) > LIMITS[name] for name, sizes in errors.items()) or
               statistics.fmean(errors["latency"]) > MEAN_LATENCY_LIMIT)


if __name__ == "__main__":
    sys.exit(main())
