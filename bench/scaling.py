"""Strong and weak scaling, `auto` against fixed choices, the projection, MPI ranks, and a busy host."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from math import isqrt
from pathlib import Path
from shutil import which

import cmp
from harness import Argument, Bench, BenchError, Run, host_cores

PEERS = {"splash": cmp.PEERS["splash"]}


@dataclass(frozen=True)
class Load:
    """A platform, and its settings at `scale` times its size. With no `cycles`, its program runs to the end."""

    platform: str
    cycles: int | None
    settings: Callable[[int], dict[str, Argument]]

    def run(self, bench: Bench, workers: Argument, scale: int = 1, ranks: int = 0, flags: Sequence[str] = ()) -> Run:
        until = ["--until", f"{self.cycles}cycles"] if self.cycles else []
        return bench.run(self.platform, *until, *flags, workers=workers, ranks=ranks, **self.settings(scale))


def rectangle(side: int, scale: int) -> dict[str, int]:
    """A mesh of `scale` times side x side, as square as it can be."""
    across = max(n for n in range(1, isqrt(scale) + 1) if scale % n == 0)
    return {"width": side * across, "height": side * scale // across}


def mesh(side: int, load: float, scale: int) -> dict[str, Argument]:
    """The load falls as the paths grow, which keeps each router as busy."""
    shape = rectangle(side, scale)
    return {**shape, "load": load * 2 * side / sum(shape.values()), "measure": 10**9}


def mpsoc(cores: int, scale: int) -> dict[str, Argument]:
    return {"workload": "compute", "cores": min(cores * scale, 4096)}


def manycore(side: int, scale: int) -> dict[str, Argument]:
    return {"workload": "compute", **rectangle(side, scale)}


def program(platform: str, side: int, elf: str | Path, arguments: str) -> Load:
    """On side x side clusters of four cores."""
    chosen: dict[str, Argument] = {"elf": elf} if isinstance(elf, Path) else {"workload": elf}
    return Load(platform, None, lambda scale: {**rectangle(side, scale), **chosen, "args": arguments})


MESH = Load("noc", 14_000, partial(mesh, 50, 0.04))
STRONG = {
    "PHOLD, 1,024 processes": Load("phold", 2000, lambda scale: {"processes": 1024 * scale}),
    "noc, 50x50": MESH,
    "cmp, 64 cores, radix": program("cmp", 4, "radix", "-n 131072 -b 16"),
    "cmp, 64 cores, lu": program("cmp", 4, "lu", "-n 384"),
    "cmp, 256 cores, radix": program("cmp", 8, "radix", "-n 131072 -b 8"),
    "cmp, 256 cores, lu": program("cmp", 8, "lu", "-n 256 -b 8"),
    "cmp, 1,024 cores, radix": program("cmp", 16, "radix", "-n 32768 -b 8"),
    "cmp, 1,024 cores, lu's start": replace(program("cmp", 16, "lu", "-n 256 -b 8"), cycles=400_000),
    "manycore, 64 cores, radix": program("manycore", 4, "radix", "-n 32768 -b 16"),
    "manycore, 64 cores, lu": program("manycore", 4, "lu", "-n 160 -b 8"),
    "manycore, 1,024 cores, compute (light)": Load("manycore", 150_000, partial(manycore, 16)),
}
SPLASH = {"RADIX": "-n262144 -r256 -p64", "LU": "-n256 -p64", "FFT": "-m16 -p64"}
# Sizes for each worker. Weak scaling stops where a platform reaches 4,096 cores.
WEAK = {
    "PHOLD, 1,024 processes": (STRONG["PHOLD, 1,024 processes"], 1024),
    "mpsoc, 32 cores, compute (light)": (Load("mpsoc", 2_000_000, partial(mpsoc, 32)), 128),
    "manycore, 256 cores, compute (light)": (Load("manycore", 200_000, partial(manycore, 8)), 16),
    "noc, 32x32": (Load("noc", 10_000, partial(mesh, 32, 0.06)), 128),
}
TINY = {
    "cmp, 16 cores, radix": program("cmp", 2, "radix", "-n 262144"),
    "mpsoc, 39 cores, compute (light)": Load("mpsoc", 20_000_000, partial(mpsoc, 39)),
    "noc, 4x4": Load("noc", 2_000_000, partial(mesh, 4, 0.2)),
    "noc, 8x8": Load("noc", 600_000, partial(mesh, 8, 0.2)),
}


def worker_counts() -> list[int]:
    cores = host_cores()
    return sorted({cores, *(2**power for power in range(cores.bit_length()))})


def one_digest(name: str, runs: list[Run]) -> None:
    if len({run.json["digest"] for run in runs}) > 1:
        raise BenchError(f"{name} gave different results")


def side_by_side(load: Load, bench: Bench, count: int) -> Run:
    """The slowest of so many separate runs at once, which shows what the host gives workers that never meet."""
    with ThreadPoolExecutor(count) as pool:
        return max(pool.map(lambda _: load.run(bench, 1), range(count)), key=lambda run: run.wall)


def all_loads(bench: Bench) -> dict[str, Load]:
    splash = {f"cmp, 64 cores, Splash-3 {name}": program("cmp", 4, bench.peers["splash"] / name, arguments)
              for name, arguments in SPLASH.items() if "splash" in bench.peers}
    return STRONG | splash | TINY


def strong_row(bench: Bench, name: str, load: Load, counts: list[int]) -> tuple[list[object], list[float]]:
    """A row of the table, and the speed-up on each of `counts`."""
    choices: list[Argument] = [*counts, "auto"]
    contenders: dict[Argument, Callable[[], Run]] = {choice: partial(load.run, bench, choice) for choice in choices}
    runs = bench.medians(contenders | {"apart": partial(side_by_side, load, bench, counts[-1])})
    profiled = load.run(bench, 1, flags=["--profile"])
    one_digest(name, [*runs.values(), profiled])
    speedups = [runs[1].wall / runs[count].wall for count in counts]
    apart = counts[-1] * runs[1].wall / runs["apart"].wall
    return [name, runs[1].wall, *speedups[1:], apart, speedups[-1] / apart,
            runs["auto"].wall / min(runs[count].wall for count in counts),
            profiled.json["host"]["profile"]["projection"]["speedup"].get(str(counts[-1]), "-")], speedups


def strong(bench: Bench, counts: list[int]) -> None:
    """Efficiency is the speed-up on all cores over that of as many separate runs."""
    rows: list[list[object]] = []
    curves = {}
    for name, load in all_loads(bench).items():
        row, speedups = strong_row(bench, name, load, counts)
        rows.append(row)
        if name in STRONG:
            curves[name] = [(float(count), speedup) for count, speedup in zip(counts, speedups)]
    bench.table("Strong scaling: speed-up over one worker",
                ["platform", "1 worker, s", *(f"{count} workers" for count in counts[1:]),
                 f"{counts[-1]} separate runs", "efficiency", "auto's time / best", f"projected for {counts[-1]}"],
                rows)
    bench.plot("strong-scaling", "Strong scaling", ("workers", "speed-up over one worker"), curves)


def weak(bench: Bench, counts: list[int]) -> None:
    """Compares rates of work, since a larger platform does not do exactly proportionally more."""
    rows: list[list[object]] = []
    curves = {}
    for name, (load, most) in WEAK.items():
        runs = bench.medians({count: partial(load.run, bench, count, count) for count in counts if count <= most})
        rates = {count: work_of(run) / run.wall / count for count, run in runs.items()}
        curves[name] = [(float(count), rate / rates[1]) for count, rate in rates.items()]
        rows.append([name, *(rates[count] / rates[1] if count in rates else "-" for count in counts[1:])])
    bench.table("Weak scaling: work a second on each worker, over that of one alone",
                ["platform for each worker", *(f"{count} workers" for count in counts[1:])], rows)
    bench.plot("weak-scaling", "Weak scaling", ("workers", "efficiency"), curves)


def work_of(run: Run) -> float:
    return float(run.result.get("instructions") or run.result.get("events") or run.result["noc"]["flit_hops"])


def across_ranks(bench: Bench) -> None:
    runs = bench.medians({"one": partial(MESH.run, bench, 1), "two": partial(MESH.run, bench, 1, ranks=2),
                          "apart": partial(side_by_side, MESH, bench, 2)})
    one_digest("the mesh on two ranks", list(runs.values()))
    one, two, apart = (run.wall for run in runs.values())
    bench.table("MPI: the 50x50 mesh, one worker a rank", ["1 rank, s", "2 ranks, s", "speed-up", "efficiency"],
                [[one, two, one / two, apart / two / 2]])


@contextmanager
def confined(cpus: list[int], busy: bool) -> Iterator[None]:
    """Keeps the runs on these CPUs, and perhaps a busy loop on the last."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, cpus[-1:])
    loop = subprocess.Popen([sys.executable, "-c", "while True: pass"]) if busy else None
    os.sched_setaffinity(0, cpus)
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)
        if loop:
            loop.kill()
            loop.wait()


def under_load(bench: Bench) -> None:
    cpus = sorted(os.sched_getaffinity(0))
    rows: list[list[object]] = []
    cases: list[tuple[str, int, list[Argument]]] = [("one CPU", 1, [8]), ("two CPUs, one busy", 2, [2, 8, "auto"])]
    for name, cpu_count, choices in cases:
        with confined(cpus[:cpu_count], busy=cpu_count > 1):
            runs = bench.medians({choice: partial(MESH.run, bench, choice) for choice in [1, *choices]})
        rows += [[name, choice, runs[choice].wall / runs[1].wall] for choice in choices]
    bench.table("A crowded host: the 50x50 mesh", ["host", "workers", "time / one worker's"], rows)


def main(bench: Bench) -> None:
    counts = worker_counts()
    strong(bench, counts)
    if len(counts) > 1:
        weak(bench, counts)
        under_load(bench)
        if which("mpirun"):
            across_ranks(bench)
