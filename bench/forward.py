"""Fast-forward beside one timed core, and a sweep from a checkpoint beside one from reset."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from cmp import mips
from harness import Argument, Bench, BenchError, Run, command

PEERS = {
    "coremark-threads": "CoreMark's posix port with -DMULTITHREAD=256 -DUSE_PTHREAD, built as coremark-linux is",
    "bfs": "GAP's bfs, built by riscv64-linux-gnu-g++ -O2 -fopenmp",
}
SIDES = (2, 8)
ITERATIONS = 2048
SIZES = "l2_size=32KiB:4MiB:x2"
SEARCH = "DOBFS"


def speed(bench: Bench) -> None:
    """Every hart runs CoreMark in a thread of its own, and none of them spins."""
    timed = "one timed core of virt"
    contenders: dict[str, Callable[[], Run]] = {timed: partial(bench.run, "virt", "--elf", bench.peers["coremark"])}
    for side in SIDES:
        harts = 4 * side * side
        contenders[f"fast-forward, {harts} harts of cmp"] = partial(
            bench.run, "cmp", "--fast-forward", elf=bench.peers["coremark-threads"], width=side, height=side,
            args=f"M{harts} 0 0 0x66 {ITERATIONS // harts}")
    runs = bench.medians(contenders)
    if not all("0x8e3a" in run.stdout for run in runs.values()):
        raise BenchError("CoreMark did not give its CRCs")
    bench.table("CoreMark on one worker, start-up included", ("run", "instructions", "seconds", "MIPS", "of the first"),
                [(name, run.result["instructions"], run.seconds, mips(run), mips(run) / mips(runs[timed]))
                 for name, run in runs.items()])


def sweep(bench: Bench) -> None:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "bfs.ckpt")
        common: list[Argument] = ["cmp", "--quiet", "--elf", bench.peers["bfs"], "--set", "args=-g 13 -n 1",
                                  "--region", SEARCH]
        study: list[Argument] = [bench.weft, "sweep", *common, "--until-region", SEARCH, "--vary", SIZES,
                                 "--metric", f"regions.{SEARCH}.time_ps"]
        runs = bench.medians({
            "sweep from reset": partial(command, study),
            "save": partial(command, [bench.weft, "run", *common, "--warm", 100000, "--save", file]),
            "sweep from the checkpoint": partial(command, [*study, "--restore", file]),
        })
        size = file.stat().st_size
    reset, save, restored = (run.seconds for run in runs.values())
    bench.table(f"Eight sizes of the second level under bfs -g 13, on 16 cores; the checkpoint has {size:,} bytes",
                ("command", "seconds", "times faster"),
                [("sweep from reset", reset, 1.0), ("sweep from the checkpoint", restored, reset / restored),
                 ("the same and its --save", save + restored, reset / (save + restored))])


def main(bench: Bench) -> None:
    if "coremark" in bench.peers and "coremark-threads" in bench.peers:
        speed(bench)
    else:
        print("\nThe speed is skipped: give --peer coremark=FILE and --peer coremark-threads=FILE.")
    if "bfs" in bench.peers:
        sweep(bench)
    else:
        print("\nThe sweep is skipped: give --peer bfs=FILE.")
