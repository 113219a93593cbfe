"""The engine alone: PHOLD, beside ROSS."""

import re
from functools import partial
from pathlib import Path
from tempfile import gettempdir

from harness import Bench, BenchError, Run, command

PEERS = {"ross": "the `phold` program of a Release build of ROSS"}
PROCESSES = 1024
WEFT_CYCLES = 1000
ROSS_CYCLES = 250


def run_ross(bench: Bench, program: Path, ranks: int) -> Run:
    """Sequential on one rank, conservative on more. ROSS's mean includes its lookahead of 1."""
    return command([*bench.mpirun(ranks if ranks > 1 else 0), program, f"--synch={1 if ranks == 1 else 2}",
                    f"--nlp={PROCESSES // ranks}", "--start-events=16", "--mean=2", "--lookahead=1", "--remote=0.25",
                    f"--end={ROSS_CYCLES}", "--extramem=20000"], cwd=Path(gettempdir()))


def ross_rate(run: Run) -> float:
    """By its own clock, which leaves out its start-up."""
    found = re.search(r"Event Rate \(events/sec\)\s+([0-9.]+)", run.stdout)
    if not found:
        raise BenchError("ROSS printed no event rate")
    return float(found[1])


def main(bench: Bench) -> None:
    contenders = {("weft", n): partial(bench.run, "phold", "--until", f"{WEFT_CYCLES}cycles", workers=n,
                                       processes=PROCESSES) for n in (1, 2)}
    if "ross" in bench.peers:
        contenders |= {("ross", n): partial(run_ross, bench, bench.peers["ross"], n) for n in (1, 2)}
    runs = bench.medians(contenders)
    rows: list[list[object]] = []
    for count in (1, 2):
        ours = runs["weft", count].result["events"] / runs["weft", count].wall
        theirs = ross_rate(runs["ross", count]) if "ross" in bench.peers else None
        rows.append([count, ours / 1e6, *((theirs / 1e6, ours / theirs) if theirs else ("-", "-"))])
    bench.table("PHOLD: 1,024 processes, 16 events each, a quarter sent to a random process",
                ["workers or ranks", "Weft, M events/s", "ROSS, M events/s", "ratio"], rows)
