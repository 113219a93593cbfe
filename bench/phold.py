"""The engine alone: PHOLD, beside ROSS and ROOT-Sim."""

import re
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

from harness import Bench, BenchError, Run, command

PEERS = {
    "ross": "the `phold` program of a Release build of ROSS",
    "rootsim": "ROOT-Sim's test/integration/phold.c, with NUM_LPS 1024, NUM_THREADS 2, lookahead 1, start_events 16",
    "rootsim-serial": "the same, with `serial` true",
}
PROCESSES = 1024
WEFT_CYCLES = 1000
ROSS_CYCLES = 250
# It ends at time 1,000, and each of its 16 events a process recurs every 2 on average.
ROOTSIM_EVENTS = PROCESSES * 16 * 1000 / 2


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


def run_rootsim(program: Path) -> Run:
    with TemporaryDirectory() as scratch:
        return command([program], cwd=Path(scratch))


def rate(name: str, run: Run) -> float:
    """Millions of events a second."""
    if name == "ROSS":
        return ross_rate(run) / 1e6
    return (ROOTSIM_EVENTS if name == "ROOT-Sim" else float(run.result["events"])) / run.seconds / 1e6


def main(bench: Bench) -> None:
    contenders = {("Weft", n): partial(bench.run, "phold", "--until", f"{WEFT_CYCLES}cycles", workers=n,
                                       processes=PROCESSES) for n in (1, 2)}
    if "ross" in bench.peers:
        contenders |= {("ROSS", n): partial(run_ross, bench, bench.peers["ross"], n) for n in (1, 2)}
    contenders |= {("ROOT-Sim", n): partial(run_rootsim, bench.peers[key])
                   for n, key in ((1, "rootsim-serial"), (2, "rootsim")) if key in bench.peers}
    rates = {key: rate(key[0], run) for key, run in bench.medians(contenders).items()}
    bench.table("PHOLD: 1,024 processes, 16 events each, a quarter sent to a random process",
                ["simulator", "workers, threads or ranks", "M events/s", "Weft's speed over it"],
                [[name, count, value, rates["Weft", count] / value] for (name, count), value in rates.items()])
