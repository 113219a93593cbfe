"""How load time and memory grow with a platform's size and a run's length, and how soon too much is refused.

It needs GNU time (Debian's `time`).
"""

import re
import resource
from collections.abc import Iterator, Sequence
from dataclasses import replace

from harness import Bench, BenchError, Run, command

ADDRESS_SPACE = 2 << 30
HUGE = ("1000000", "4294967297", "1e18")

# Each platform at its usual size, and at about ten times that.
SIZES: dict[str, tuple[dict[str, int], dict[str, int]]] = {
    "mpsoc": ({"cores": 256}, {"cores": 2560}),
    "manycore": ({"width": 10, "height": 10}, {"width": 32, "height": 32}),
    "noc": ({"width": 50, "height": 50}, {"width": 158, "height": 158}),
    "noc-stress": ({"width": 50, "height": 50}, {"width": 158, "height": 158}),
    "phold": ({"processes": 1024}, {"processes": 10240}),
}

# Each platform with settings that keep it going, and the cycles of its shorter run.
LENGTHS: dict[str, tuple[Sequence[str], int]] = {
    "mpsoc": (["workload=compute"], 500_000),
    "virt": (["elf=builtin:radix", "cores=4"], 200_000),
    "manycore": (["workload=compute"], 200_000),
    "noc": (["load=0.9", "measure=1e9"], 3_000),
    "noc-stress": (["width=8", "height=8", "rounds=10000"], 5_000),
    "ahb": (["transfers=1e9"], 1_000_000),
    "simple-bus": ([], 200_000),
    "phold": ([], 20),
}


def run_for(bench: Bench, platform: str, settings: Sequence[str], cycles: int) -> Run:
    sets = [word for setting in settings for word in ("--set", setting)]
    # A child of Python starts with Python's own peak, which would hide a small run's. One of GNU time does not.
    done = command(["time", "--format=%M", bench.weft, "run", platform, "--workers", 1, "--quiet", "--until",
                    f"{cycles}cycles", *sets])
    return replace(done, peak_bytes=int(done.stderr.split()[-1]) * 1024)


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def load(bench: Bench, platform: str, size: dict[str, int]) -> Run:
    """The quickest of three, in CPU time. On a busy host, a long run loses more wall time than a short one."""
    runs = []
    for _ in range(3):
        before = children_seconds()
        done = run_for(bench, platform, [f"{name}={value}" for name, value in size.items()], 1)
        runs.append(replace(done, seconds=children_seconds() - before))
    return min(runs, key=lambda run: run.seconds)


def sizes(bench: Bench) -> Iterator[list[object]]:
    for platform, pair in SIZES.items():
        small, large = (load(bench, platform, size) for size in pair)
        yield [platform, small.seconds, large.seconds / small.seconds, small.peak_bytes >> 20,
               large.peak_bytes / small.peak_bytes]


def lengths(bench: Bench) -> Iterator[list[object]]:
    for platform, (settings, cycles) in LENGTHS.items():
        short, long = (run_for(bench, platform, settings, cycles * factor) for factor in (1, 10))
        yield [platform, cycles, short.peak_bytes >> 20, long.peak_bytes / short.peak_bytes]


def refusals(bench: Bench) -> Iterator[list[object]]:
    """Gives each numeric param a huge value. That may be valid, but must not crash or take long to refuse."""
    for platform, (settings, _) in LENGTHS.items():
        described = command([bench.weft, "describe", platform]).stdout.split("\n\n")[1]
        refused: dict[str, float] = {}
        for name in re.findall(r"^  (\w+) \(.*default \d", described, re.MULTILINE):
            for value in HUGE:
                sets = [word for setting in (*settings, f"{name}={value}") for word in ("--set", setting)]
                done = command(["prlimit", f"--as={ADDRESS_SPACE}", bench.weft, "run", platform, "--workers", 1,
                                "--until", "2cycles", *sets], statuses=(0, 2))
                if "error:" in done.stderr:
                    refused[f"{name}={value}"] = done.seconds
        if not refused:
            raise BenchError(f"{platform} refused nothing")
        slowest = max(refused, key=refused.__getitem__)
        yield [platform, len(refused), slowest, refused[slowest]]


def main(bench: Bench) -> None:
    bench.table("Loading a platform, and one of ten times its size",
                ["platform", "CPU seconds", "growth", "MiB", "growth"], sizes(bench))
    bench.table("Memory of a run, and of one ten times as long", ["platform", "cycles", "MiB", "growth"],
                lengths(bench))
    bench.table("Huge params under a 2 GiB address space", ["platform", "refusals", "the slowest", "seconds"],
                refusals(bench))
