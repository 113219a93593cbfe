"""What the benchmark areas share: running Weft and its peers, tables and plots.

An area is a module in this folder with a docstring, `PEERS` (name: what its path must be) and `main(bench)`.
"""

import json
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

Key = TypeVar("Key")
Argument = str | int | float | Path


class BenchError(Exception):
    """A program under measurement failed, or gave a wrong answer."""


@dataclass(frozen=True)
class Run:
    """One finished command. `seconds` is the whole process, start-up included."""

    seconds: float
    peak_bytes: int
    stdout: str
    stderr: str
    json: dict[str, Any]
    processor_seconds: float = 0.0

    @property
    def result(self) -> dict[str, Any]:
        """Weft's `result` object."""
        return dict(self.json["result"])

    @property
    def wall(self) -> float:
        """Weft's `host.wall_s`."""
        return float(self.json["host"]["wall_s"])


def command(argv: Sequence[Argument], statuses: Iterable[int] = (0,), cwd: Path | None = None) -> Run:
    """Runs and times any program."""
    words = [str(word) for word in argv]
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        began = time.perf_counter()
        try:
            child = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=out, stderr=err, cwd=cwd)
        except OSError as error:
            raise BenchError(f"{words[0]}: {error.strerror}") from error
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - began
        child.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        err.seek(0)
        stdout, stderr = out.read().decode(errors="replace"), err.read().decode(errors="replace")
    if child.returncode not in statuses:
        raise BenchError(f"{' '.join(words)} ended with status {child.returncode}:\n{stderr[-2000:]}")
    return Run(seconds, usage.ru_maxrss * 1024, stdout, stderr, {}, usage.ru_utime + usage.ru_stime)


def host_cores() -> int:
    """The cores that this process may use, not counting second hardware threads."""
    siblings = set()
    for cpu in os.sched_getaffinity(0):
        listing = Path(f"/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list")
        siblings.add(listing.read_text() if listing.exists() else str(cpu))
    return len(siblings)


def cell(value: object) -> str:
    """Whole numbers with separators, others to three figures."""
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:#.3g}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def quoted(text: str) -> str:
    """A gnuplot string."""
    return "'" + text.replace("'", "''") + "'"


@dataclass(frozen=True)
class Bench:
    """One run of the benchmarks. `peers` are the paths that the user gave."""

    weft: Path
    peers: Mapping[str, Path]
    folder: Path
    repeats: int

    def run(self, platform: Argument, *arguments: Argument, workers: Argument = 1, ranks: int = 0,
            **settings: Argument) -> Run:
        """`weft run`, with a --set for each keyword; under mpirun if `ranks` is given."""
        with tempfile.TemporaryDirectory() as scratch:
            results = Path(scratch) / "results.json"
            sets = [word for name, value in settings.items() for word in ("--set", f"{name}={value}")]
            done = command([*self.mpirun(ranks), self.weft, "run", platform, "--workers", workers, "--json", results,
                            *sets, *arguments])
            return replace(done, json=json.loads(results.read_text()))

    @staticmethod
    def mpirun(ranks: int) -> list[Argument]:
        """The words that start a program on so many ranks; none for 0."""
        root: list[Argument] = ["--allow-run-as-root"] if os.geteuid() == 0 else []
        return ["mpirun", *root, "--oversubscribe", "-n", ranks] if ranks else []

    def medians(self, contenders: Mapping[Key, Callable[[], Run]]) -> dict[Key, Run]:
        """Runs the contenders in turn, several times, so that all meet the same host. Keeps each one's median run."""
        runs: dict[Key, list[Run]] = {key: [] for key in contenders}
        for _ in range(self.repeats):
            for key, contender in contenders.items():
                runs[key].append(contender())
        return {key: sorted(own, key=lambda run: run.seconds)[len(own) // 2] for key, own in runs.items()}

    def table(self, title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Prints a Markdown table."""
        lines = [list(header), *([cell(value) for value in row] for row in rows)]
        widths = [max(3, *(len(line[column]) for line in lines)) for column in range(len(header))]
        lines.insert(1, ["-" * width for width in widths])
        print(f"\n### {title}\n")
        for line in lines:
            print("| " + " | ".join(text.ljust(width) for text, width in zip(line, widths)) + " |", flush=True)

    def plot(self, name: str, title: str, axes: tuple[str, str],
             curves: Mapping[str, Sequence[tuple[float, float]]], log: str = "") -> None:
        """Draws NAME.svg with gnuplot. `log` names the logarithmic axes: "x", "y" or "xy"."""
        if not shutil.which("gnuplot"):
            print(f"\n{name}.svg was not drawn: install gnuplot (Debian's gnuplot-nox).")
            return
        self.folder.mkdir(parents=True, exist_ok=True)
        picture = self.folder / f"{name}.svg"
        script = [
            "set terminal svg size 720,440 font 'sans-serif,13' noenhanced background 'white'",
            f"set output {quoted(str(picture))}",
            f"set title {quoted(title)}; set xlabel {quoted(axes[0])}; set ylabel {quoted(axes[1])}",
            "set grid; set key outside right top Left reverse",
            f"set logscale {log}" if log else "",
            "" if "y" in log else "set yrange [0:*]",
            "plot " + ", ".join(f"'-' with linespoints lw 2 title {quoted(label)}" for label in curves),
        ]
        for points in curves.values():
            script += [*(f"{x} {y}" for x, y in points), "e"]
        subprocess.run(["gnuplot"], input="\n".join(script) + "\n", text=True, check=True)
        print(f"\nPlot: {picture}")
