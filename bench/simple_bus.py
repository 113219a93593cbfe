"""The simple bus beside Accellera's SystemC example."""

import re
from collections.abc import Callable

from harness import Bench, BenchError, Run, command

PEERS = {"simple_bus": "Accellera's simple_bus example, changed to take its length in nanoseconds as an argument"}

NANOSECONDS = 3_000_000


def check_same_words(ours: Run, theirs: Run) -> None:
    expected = [[int(word, 16) for word in words.split(", ")] for words in re.findall(r"= \((.*)\)", theirs.stdout)]
    if [[int(word) for word in line.split(",")[1:]] for line in ours.stdout.splitlines()] != expected:
        raise BenchError(f"the two monitors saw different words; does the example run for {NANOSECONDS} ns?")


def main(bench: Bench) -> None:
    contenders: dict[str, Callable[[], Run]] = {"Weft": lambda: bench.run("simple-bus", "--until", f"{NANOSECONDS}ns")}
    if "simple_bus" in bench.peers:
        contenders["Accellera"] = lambda: command([bench.peers["simple_bus"], NANOSECONDS])
    runs = bench.medians(contenders)
    if "Accellera" in runs:
        check_same_words(runs["Weft"], runs["Accellera"])
    bench.table(f"{NANOSECONDS:,} cycles of the example's own setting, on one thread",
                ["simulator", "seconds", "M cycles a second", "time against Weft"],
                ([name, run.seconds, NANOSECONDS / run.seconds / 1e6, run.seconds / runs["Weft"].seconds]
                 for name, run in runs.items()))
