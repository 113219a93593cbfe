"""Strong and weak scaling from one core to all, `auto` against fixed choices, MPI ranks, and a busy host."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from math import isqrt
from shutil import which

from harness import Argument, Bench, BenchError, Run, host_cores

PEERS: dict[str, str] = {}


@dataclass(frozen=True)
class Load:
    """A platform, and its settings at `scale` times its size."""

    platform: str
    cycles: int
    settings: Callable[[int], dict[str, Argument]]

    def run(self, bench: Bench, workers: Argument, scale: int = 1, ranks: int = 0) -> Run:
        return bench.run(self.platform, "--until", f"{self.cycles}cycles", workers=workers, ranks=ranks,
                         **self.settings(scale))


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


MESH = Load("noc", 8000, partial(mesh, 50, 0.04))
STRONG = {
    "PHOLD, 1,024 processes": Load("phold", 500, lambda scale: {"processes": 1024 * scale}),
    "mpsoc, 39 cores": Load("mpsoc", 4_000_000, partial(mpsoc, 39)),
    "mpsoc, 256 cores": Load("mpsoc", 2_000_000, partial(mpsoc, 256)),
    "manycore, 1,024 cores": Load("manycore", 150_000, partial(manycore, 16)),
    "noc, 50x50": MESH,
}
# Sizes for each worker. Weak scaling stops where a platform reaches 4,096 cores.
WEAK = {
    "PHOLD, 1,024 processes": (STRONG["PHOLD, 1,024 processes"], 1024),
    "mpsoc, 32 cores": (Load("mpsoc", 2_000_000, partial(mpsoc, 32)), 128),
    "manycore, 256 cores": (Load("manycore", 200_000, partial(manycore, 8)), 16),
    "noc, 32x32": (Load("noc", 10_000, partial(mesh, 32, 0.06)), 128),
}
TINY = {
    "mpsoc, 9 cores": Load("mpsoc", 15_000_000, partial(mpsoc, 9)),
    "manycore, 16 cores": Load("manycore", 6_000_000, partial(manycore, 2)),
    "noc, 4x4": Load("noc", 1_000_000, partial(mesh, 4, 0.2)),
    "noc, 8x8": Load("noc", 200_000, partial(mesh, 8, 0.2)),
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


def strong(bench: Bench, counts: list[int]) -> None:
    rows: list[list[object]] = []
    curves = {}
    choices: list[Argument] = [*counts, "auto"]
    for name, load in (STRONG | TINY).items():
        contenders: dict[Argument, Callable[[], Run]] = {choice: partial(load.run, bench, choice) for choice in choices}
        runs = bench.medians(contenders | {"apart": partial(side_by_side, load, bench, counts[-1])})
        one_digest(name, list(runs.values()))
        speedups = [runs[1].wall / runs[count].wall for count in counts]
        rows.append([name, runs[1].wall, *speedups[1:], counts[-1] * runs[1].wall / runs["apart"].wall,
                     runs["auto"].wall / min(runs[count].wall for count in counts)])
        if name in STRONG:
            curves[name] = [(float(count), speedup) for count, speedup in zip(counts, speedups)]
    bench.table("Strong scaling: speed-up over one worker",
                ["platform", "1 worker, s", *(f"{count} workers" for count in counts[1:]),
                 f"{counts[-1]} separate runs", "auto's time / best"], rows)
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
    runs = bench.medians({ranks: partial(MESH.run, bench, 1, ranks=ranks) for ranks in (0, 2)})
    one_digest("the mesh on two ranks", list(runs.values()))
    bench.table("MPI: the 50x50 mesh, one worker a rank", ["1 rank, s", "2 ranks, s", "speed-up"],
                [[runs[0].wall, runs[2].wall, runs[0].wall / runs[2].wall]])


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
