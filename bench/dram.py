"""The DRAM controller against DRAMsim3, on the same traces.

Both run each trace for the same number of the DRAM's clocks. tests/components/memory/controller makes the same traces,
and holds DRAMsim3's figures from these tables.
"""

import configparser
import json
import tempfile
from collections.abc import Iterator
from dataclasses import astuple, dataclass
from pathlib import Path

from harness import Bench, command

PEERS = {"dramsim3": "DRAMsim3's folder, with dramsim3main.out and configs"}

CLOCKS = 100_000
LINE = 64


@dataclass(frozen=True)
class Preset:
    """A model, DRAMsim3's file for it, and what both have."""

    name: str
    config: str
    clock_ns: float
    refresh_clocks: int
    lines: int


PRESETS = (Preset("ddr3-1600", "DDR3_4Gb_x8_1600", 1.25, 6240, 1 << 27),
           Preset("ddr4-3200", "DDR4_8Gb_x8_3200", 0.625, 12480, 1 << 28),
           Preset("hbm2", "HBM2_8Gb_x128", 1.0, 3900, 1 << 24))
# The percentages of requests that jump to a random line, and that write.
PATTERNS = {"streaming": (0, 0), "random": (100, 0), "mixed": (25, 33), "random mixed": (100, 33), "writing": (0, 100)}
# Mean clocks between two requests. No channel keeps up with the last.
GAPS = (40, 12, 1)


@dataclass(frozen=True)
class Figures:
    """Requests answered, the mean latency of a read in clocks, and nanojoules."""

    requests: int
    latency: float
    energy: float


def split_mix(state: int) -> Iterator[int]:
    """The upper halves of weft_random_next()."""
    mask = (1 << 64) - 1
    while True:
        state = bits = (state + 0x9e3779b97f4a7c15) & mask
        bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9 & mask
        bits = (bits ^ bits >> 27) * 0x94d049bb133111eb & mask
        yield (bits ^ bits >> 31) >> 32


def make_trace(preset: Preset, jumps: int, writes: int, gap: int, seed: int = 1) -> str:
    """Enough requests to outlast the run."""
    draws = split_mix(seed)

    def below(count: int) -> int:
        return next(draws) * count >> 32

    rows, line, cycle = [], 0, 0
    while cycle < CLOCKS + 100:
        line = below(preset.lines) if below(100) < jumps else (line + 1) % preset.lines
        rows.append(f"0x{line * LINE:x} {'WRITE' if below(100) < writes else 'READ'} {cycle}\n")
        cycle += 1 + below(2 * gap - 1)
    return "".join(rows)


def run_weft(bench: Bench, preset: Preset, trace: Path) -> Figures:
    run = bench.run("dram", "--until", f"{CLOCKS}cycles", model=preset.name, trace=trace)
    player, dram = (run.result["components"][name] for name in ("player", "dram"))
    return Figures(player["reads"] + player["writes"], dram["read_latency_mean"] or 0.0, dram["energy_j"] * 1e9)


def run_peer(folder: Path, preset: Preset, trace: Path) -> Figures:
    """One channel. The file for DDR3 misspells tREFI, and DRAMsim3 leaves the clock's period out of its energies."""
    config = configparser.ConfigParser()
    config.read(folder / "configs" / f"{preset.config}.ini")
    config["system"]["channels"] = "1"
    config["timing"]["tREFI"] = str(preset.refresh_clocks)
    with (trace.parent / "peer.ini").open("w") as file:
        config.write(file)
    command([folder / "dramsim3main.out", "peer.ini", "-c", CLOCKS, "-t", trace], cwd=trace.parent)
    done = json.loads((trace.parent / "dramsim3.json").read_text())["0"]
    return Figures(done["num_reads_done"] + done["num_writes_done"], done["average_read_latency"],
                   done["total_energy"] * preset.clock_ns / 1000)


def compare(bench: Bench, preset: Preset, trace: Path) -> list[object]:
    ours, peer = run_weft(bench, preset, trace), bench.peers.get("dramsim3")
    shown = run_peer(peer, preset, trace) if peer else ours
    errors = [f"{own / other - 1:+.2%}" if peer and other else "" for own, other in zip(astuple(ours), astuple(shown))]
    return [shown.requests, shown.requests * LINE / CLOCKS / preset.clock_ns, errors[0], f"{shown.latency:.2f}",
            errors[1], shown.energy, errors[2]]


def main(bench: Bench) -> None:
    whose = "DRAMsim3's figures, and Weft's errors" if "dramsim3" in bench.peers else "Weft's figures"
    with tempfile.TemporaryDirectory() as scratch:
        trace = Path(scratch) / "requests.trace"
        for preset in PRESETS:
            rows = []
            for name, (jumps, writes) in PATTERNS.items():
                for gap in GAPS:
                    trace.write_text(make_trace(preset, jumps, writes, gap))
                    rows.append([name, gap, *compare(bench, preset, trace)])
            bench.table(f"{preset.name}: {whose}", ["trace", "gap", "requests", "GB/s", "error", "read latency, clocks",
                                                    "error", "nJ", "error"], rows)
