"""The crossbar platform: scaling over workers, memory, and the fast model against the cycle-level one."""

import re
from functools import partial

from harness import Bench, BenchError, Run, host_cores

PEERS: dict[str, str] = {}

# Table 1 of Viaud, Pêcheux and Greiner, in cycles a second on a 2.6 GHz Pentium 4: cycle-accurate, then TLM/T.
PAPER = {9: (11_600, 163_000), 15: (4_400, 101_000), 25: (2_100, 91_000), 39: (1_150, 74_000)}
CYCLES = 1_000_000
MODELS = ("cycle", "tlmt")


def compute(bench: Bench, cores: int, cycles: int, workers: int) -> Run:
    return bench.run("mpsoc", "--until", f"{cycles}cycles", workers=workers, workload="compute", cores=cores)


def scaling(bench: Bench) -> None:
    counts = sorted({1, host_cores(), *(2**power for power in range(host_cores().bit_length()))})
    rows = []
    for cores, cycles in ((39, 10_000_000), (256, 4_000_000), (1024, 4_000_000)):
        runs = bench.medians({workers: partial(compute, bench, cores, cycles, workers) for workers in counts})
        if len({run.json["digest"] for run in runs.values()}) > 1:
            raise BenchError(f"{cores} cores give different digests on different numbers of workers")
        instructions = runs[1].result["instructions"]
        density = 1000 * runs[1].result["components"]["xbar"]["requests"] / instructions
        if density < 1:
            raise BenchError(f"compute made only {density:.2f} transactions in 1,000 instructions")
        rows += [(cores, workers, density, instructions / run.wall / 1e6, runs[1].wall / run.wall,
                  run.peak_bytes / 2**20) for workers, run in runs.items()]
    bench.table("mpsoc, compute", ("cores", "workers", "transactions in 1,000 instructions", "MIPS", "speed-up", "MiB"),
                rows)


def dates(run: Run) -> dict[tuple[str, str], int]:
    lines = re.findall(r"^cpu (\d+) irq (\d+) at (\d+)$", run.stdout, re.MULTILINE)
    return {(core, irq): int(date) for core, irq, date in lines}


def table_one(bench: Bench) -> None:
    rows = []
    for cores, (paper_slow, paper_fast) in PAPER.items():
        runs = bench.medians({model: partial(bench.run, "mpsoc", "--until", f"{CYCLES}cycles", cores=cores, model=model)
                              for model in MODELS})
        slow, fast = (runs[model] for model in MODELS)
        reference, measured = dates(slow), dates(fast)
        if reference.keys() != measured.keys():
            raise BenchError(f"the models take different interrupts with {cores} cores")
        error = max(abs(measured[key] - date) for key, date in reference.items())
        rows.append((cores, CYCLES / slow.wall, CYCLES / fast.wall, slow.wall / fast.wall, paper_slow, paper_fast,
                     paper_fast / paper_slow, len(reference), error))
    bench.table("mpsoc, irq: cycles a second on one worker",
                ("cores", "cycle", "tlmt", "speed-up", "paper: cycle", "paper: TLM/T", "paper: speed-up", "interrupts",
                 "worst error, cycles"), rows)


def by_workload(bench: Bench) -> None:
    """The fast model pays for transactions and the clocked one for cycles, so their ratio follows the traffic."""
    cases: dict[str, tuple[str, ...]] = {
        "irq": (),
        "irq, timer at a quarter of its rate": ("--set", "timer.clock=50MHz", "--set", "timer.latency=100ns"),
        "compute": ("--set", "workload=compute"),
        "memory": ("--set", "workload=memory"),
    }
    rows = []
    for name, settings in cases.items():
        runs = bench.medians({model: partial(bench.run, "mpsoc", "--until", f"{CYCLES}cycles", *settings, cores=39,
                                             model=model) for model in MODELS})
        result = runs["tlmt"].result
        rows.append((name, result["instructions"], result["components"]["xbar"]["requests"],
                     runs["cycle"].wall / runs["tlmt"].wall))
    bench.table("mpsoc, 39 cores: tlmt against cycle", ("workload", "instructions", "transactions", "speed-up"), rows)


def saturation(bench: Bench) -> None:
    rows = []
    for cores in (1, 9, 15, 25, 39, 256):
        slow, fast = (bench.run("mpsoc", workload="memory", cores=cores, model=model).result for model in MODELS)
        rows.append((cores, 100 * fast["components"]["xbar"]["utilisation"], slow["time_ps"] // 1000,
                     fast["time_ps"] // 1000, 100 * abs(fast["time_ps"] / slow["time_ps"] - 1)))
    bench.table("mpsoc, memory: finishing times", ("cores", "busiest bank, %", "cycle, ns", "tlmt, ns", "error, %"),
                rows)


def main(bench: Bench) -> None:
    scaling(bench)
    table_one(bench)
    by_workload(bench)
    saturation(bench)
