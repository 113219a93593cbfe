"""Real programs on cmp, beside the same executables on the written-through manycore of release 0.1.0."""

import statistics
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

from harness import Argument, Bench, BenchError, Run

PEERS = {
    "splash": "a folder with Splash-3's RADIX, FFT, LU, OCEAN (the contiguous two) and BARNES, built by weft-cc -O2",
    "weft-0.1.0": "the weft command of that release",
}
SPLASH = {"RADIX": "-n262144", "FFT": "-m16", "LU": "-n256", "OCEAN": "-n130", "BARNES": ""}
# Its parameters, a line each: 2,048 bodies, and otherwise those of Splash-3's own inputs.
BARNES_INPUT = "\n2048\n123\n\n0.025\n0.05\n1.0\n2.0\n5.0\n0.075\n0.25\n{threads}\n"


def mips(run: Run) -> float:
    return float(run.result["instructions"]) / run.seconds / 1e6


def splash_run(bench: Bench, platform: str, program: str, side: int) -> Run:
    threads = 4 * side * side
    with tempfile.NamedTemporaryFile("w") as text:
        text.write(BARNES_INPUT.format(threads=threads))
        text.flush()
        given: dict[str, Argument] = {"input": Path(text.name)} if program == "BARNES" else {
            "args": f"{SPLASH[program]} -p{threads}"}
        return bench.run(platform, workers=1, ranks=0, elf=bench.peers["splash"] / program, width=side, height=side,
                         **given)


def splash(bench: Bench, side: int, programs: list[str]) -> None:
    sides = {"cmp": bench}
    if "weft-0.1.0" in bench.peers:
        sides["manycore"] = replace(bench, weft=bench.peers["weft-0.1.0"])
    rows: list[list[object]] = []
    ratios = []
    for program in programs:
        runs = bench.medians({name: partial(splash_run, own, name, program, side) for name, own in sides.items()})
        new, old = runs["cmp"], runs.get("manycore")
        ratios += [old.seconds / new.seconds] if old else []
        beside: list[object] = [old.seconds, ratios[-1]] if old else ["", ""]
        rows.append([f"{program} {SPLASH[program]}", new.seconds, mips(new), *beside])
    if ratios:
        rows.append(["geometric mean", "", "", "", statistics.geometric_mean(ratios)])
    bench.table(f"Splash-3 on {4 * side * side} cores and one worker, start-up included",
                ("program", "cmp, seconds", "MIPS", "manycore of 0.1.0, seconds", "ratio"), rows)


def own_programs(bench: Bench) -> None:
    """One run each, since the large ones are long."""
    rows = []
    for side in (2, 8, 32):
        for workload in ("lu", "radix"):
            run = bench.run("cmp", workload=workload, width=side, height=side)
            if "correct" not in run.stdout:
                raise BenchError(f"{workload} on {4 * side * side} cores printed {run.stdout!r}")
            rows.append((workload, 4 * side * side, run.seconds, mips(run), run.peak_bytes >> 20))
    bench.table("cmp: the shipped workloads, on one worker", ("workload", "cores", "seconds", "MIPS", "MiB"), rows)


def main(bench: Bench) -> None:
    if "splash" in bench.peers:
        splash(bench, 2, list(SPLASH))
        splash(bench, 8, ["RADIX", "LU"])
    else:
        print("\nSplash-3 is skipped: give its executables with --peer splash=FOLDER.")
    own_programs(bench)
