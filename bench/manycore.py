"""Clustered many-core runs: scaling and memory."""

from functools import partial

from harness import Argument, Bench, BenchError, Run, host_cores

CORES_PER_CLUSTER = 4
# Every size of `compute` simulates this many core cycles in all.
CORE_CYCLES = 150_000_000


def cores_of(side: int) -> int:
    return side * side * CORES_PER_CLUSTER


def chip(bench: Bench, side: int, workers: int, *arguments: Argument, **settings: Argument) -> Run:
    """A square chip."""
    return bench.run("manycore", *arguments, workers=workers, ranks=0, width=side, height=side,
                     cores_per_cluster=CORES_PER_CLUSTER, **settings)


def compute(bench: Bench, side: int, workers: int, **settings: Argument) -> Run:
    return chip(bench, side, workers, "--until", f"{CORE_CYCLES // cores_of(side)}cycles", workload="compute",
                **settings)


def checked(bench: Bench, workload: str, arguments: str, side: int, workers: int, **settings: Argument) -> Run:
    run = chip(bench, side, workers, workload=workload, args=arguments, **settings)
    if "correct" not in run.stdout:
        raise BenchError(f"{workload} on {cores_of(side)} cores printed {run.stdout!r}")
    return run


def mips(run: Run) -> float:
    return float(run.result["instructions"]) / run.wall / 1e6


def scaling(bench: Bench) -> None:
    """The meshes' cost for each miss grows with their side, so `compute` is timed on both kinds."""
    many = min(2, host_cores())
    rows = []
    for model, sides in (("timed", (2, 16, 32)), ("untimed", (2, 16))):
        runs = bench.medians({(side, workers): partial(compute, bench, side, workers, model=model)
                              for side in sides for workers in (1, many) if side < 32 or workers == many})
        for (side, workers), run in runs.items():
            alone = runs.get((side, 1))
            if alone and alone.json["digest"] != run.json["digest"]:
                raise BenchError(f"compute on {cores_of(side)} cores depends on the number of workers")
            rows.append((model, cores_of(side), workers, mips(run), alone.wall / run.wall if alone else "",
                         mips(run) / max(mips(runs[2, 1]), mips(runs[2, many])), run.peak_bytes >> 20))
    bench.table("manycore: compute",
                ("meshes", "cores", "workers", "MIPS", "against 1 worker", "against the best of 16 cores", "MiB"), rows)


def programs(bench: Bench) -> None:
    """One run each, since the large ones are long."""
    rows = []
    for workload, arguments, side, workers in (("radix", "-n 32768", 2, 1), ("lu", "-n 128", 2, 1),
                                               ("radix", "-n 16384 -b 8", 16, host_cores()),
                                               ("lu", "-n 128 -b 16", 16, host_cores())):
        run = checked(bench, workload, arguments, side, workers)
        rows.append((f"{workload} {arguments}", cores_of(side), workers, run.result["time_ps"] // 1_000_000, run.wall,
                     mips(run), run.result["noc"]["flit_hops"] / run.wall / 1e6, run.peak_bytes >> 20))
    bench.table("manycore: whole programs",
                ("workload", "cores", "workers", "simulated us", "seconds", "MIPS", "M flit-hops/s", "MiB"), rows)


def main(bench: Bench) -> None:
    scaling(bench)
    programs(bench)
