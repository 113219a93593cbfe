"""Power: what the accounts cost in run time, how near the estimates come, and radix sort on one core and two."""

import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from harness import Argument, Bench, BenchError, Run

PEERS: dict[str, str] = {}

RADIX: tuple[Argument, ...] = ("virt", "--elf", "builtin:radix")
LU: tuple[Argument, ...] = ("virt", "--elf", "builtin:lu", "--set", "args=-n 192")
LOADS: dict[str, tuple[Argument, ...]] = {
    "virt, radix": RADIX,
    "mpsoc, compute, 39 cores": ("mpsoc", "--set", "workload=compute", "--set", "cores=39", "--until", "15ms"),
    "mpsoc, memory, 39 cores": ("mpsoc", "--set", "workload=memory", "--set", "cores=39"),
    "manycore, radix, 16 cores": ("manycore", "--set", "args=-n 16384"),
    "noc, 8x8": ("noc", "--set", "measure=60000"),
    "ahb, rom": ("ahb", "--set", "model=rom", "--set", "transfers=300000"),
}


def setting(text: str) -> tuple[str, str]:
    return ("--set", text)


def energy(run: Run, key: str = "total_j") -> float:
    return float(run.result["energy"][key])


def percent(value: float, reference: float) -> str:
    return f"{100 * (value / reference - 1):+.2f}%"


def cost(bench: Bench) -> None:
    variants = {
        "off": setting("power=off"),
        "again": setting("power=off"),
        "on": setting("power=on"),
        "exact": setting("power=on") + setting("power.sampling=exact"),
        "switcher": setting("power=on") + setting("power.sampling=switcher"),
        "trace": setting("power=on") + setting("power.trace=on"),
    }
    rows = []
    for name, words in LOADS.items():
        runs = bench.medians({key: partial(bench.run, *words, *more) for key, more in variants.items()})
        if len({run.json["digest"] for run in runs.values()}) != 1:
            raise BenchError(f"power changed the digest of {name}")
        off = runs["off"].seconds
        rows.append([name, off, *(percent(runs[key].seconds, off) for key in variants if key != "off")])
    bench.table("What power costs in run time; `off again` shows the noise",
                ["load", "off (s)", "off again", "on", "exact", "switcher", "on, with a trace"], rows)


def estimates(bench: Bench) -> None:
    rows = []
    for name, words in (("radix", RADIX), ("lu", LU)):
        for policy in ("back", "through"):
            run = partial(bench.run, *words, *setting(f"cpu.write_policy={policy}"), power="on")
            exact, sampled, direct = run(), run(*setting("power.sampling=switcher")), run(*setting("cpu.dmi=on"))
            accesses = direct.result["components"]["cpu[0]"]["dmi_accesses"]
            rows.append([name, policy, 1000 * energy(exact), percent(energy(sampled), energy(exact)),
                         percent(energy(sampled, "wiring_j"), energy(exact, "wiring_j")),
                         percent(energy(direct), energy(exact)),
                         f"{accesses / exact.result['components']['xbar']['requests']:.0%}",
                         exact.wall / direct.wall])
    bench.table("Energy against the exact mode, on one core of virt",
                ["program", "write policy", "exact (mJ)", "switcher", "its wiring alone", "DMI",
                 "accesses by DMI", "DMI's speed-up"], rows)


def milliwatts(trace: Path) -> Sequence[tuple[float, float]]:
    rows = [line.split() for line in trace.read_text().splitlines() if line[0].isdigit()]
    return [(1000 * float(row[0]), 1000 * float(row[1])) for row in rows]


def experiment(bench: Bench) -> None:
    rows, curves = [], {}
    for threads, label in ((2, "two cores"), (1, "one core")):
        with tempfile.TemporaryDirectory() as scratch:
            trace = Path(scratch) / "power.dat"
            run = bench.run(*RADIX, "--power-trace", trace, *setting("power.points=256"), *setting("ram.latency=2"),
                            power="on", cores=2, ram="8MiB", args=f"-p {threads}")
            curves[label] = milliwatts(trace)
        rows.append([label, run.result["time_ps"] / 1e9, run.result["instructions"], 1000 * energy(run),
                     1000 * energy(run, "mean_w")])
    bench.table("Radix sort at 200 MHz and 250 pJ an instruction", ["sorted by", "ms", "instructions", "mJ", "mean mW"],
                rows)
    bench.plot("power-radix", "Radix sort of 262,144 keys", ("simulated time (ms)", "power (mW)"), curves)


def main(bench: Bench) -> None:
    cost(bench)
    estimates(bench)
    experiment(bench)
