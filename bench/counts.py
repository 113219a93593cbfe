"""Many workers and ranks on any host, in counts and not in seconds. Instructions need valgrind."""

import os
import re
from shutil import which

from harness import Argument, Bench, BenchError, Run, command

PEERS: dict[str, str] = {}

LOADS: dict[str, list[Argument]] = {
    "32x32 mesh, a flit-hop": ["noc", "--set", "width=32", "--set", "height=32", "--set", "load=0.06",
                               "--set", "measure=1000000", "--until", "1000cycles"],
    "PHOLD of 4,096, an event": ["phold", "--set", "processes=4096", "--until", "40cycles"],
}
WORKERS = (1, 8, 128)
LARGE: dict[str, list[Argument]] = {
    "cmp, 1,024 cores": ["cmp", "--set", "width=16", "--set", "height=16", "--until", "100000cycles"],
    "256x256 mesh": ["noc", "--set", "width=256", "--set", "height=256", "--set", "load=0.008", "--until", "400cycles"],
}


def work_of(run: Run) -> int:
    return int(run.result.get("events") or run.result["noc"]["flit_hops"])


def instructions(bench: Bench, words: list[Argument], workers: int) -> int:
    """On one CPU, so that no worker spins. Start-up is included."""
    run = command(["taskset", "-c", min(os.sched_getaffinity(0)), "valgrind", "--tool=callgrind",
                   "--callgrind-out-file=/dev/null", bench.weft, "run", *words, "--workers", workers])
    found = re.search(r"Collected : (\d+)", run.stderr)
    if not found:
        raise BenchError("callgrind printed no count")
    return int(found[1])


def many_workers(bench: Bench) -> None:
    rows: list[list[object]] = []
    for name, words in LOADS.items():
        run = bench.run(*words, "--profile", workers=WORKERS[-1])
        scans = [worker["scans"] for worker in run.json["host"]["profile"]["workers"]]
        costs = [instructions(bench, words, workers) / work_of(run) for workers in WORKERS]
        rows.append([name, *costs, costs[-1] / costs[0], max(scans) * len(scans) / sum(scans)])
    bench.table("Host instructions, by workers",
                ["for", *(str(workers) for workers in WORKERS), "ratio", "most scans / mean"], rows)


def round_messages(bench: Bench) -> None:
    rows: list[list[object]] = []
    for ranks in (2, 4, 8, 16):
        host = bench.run("noc", "--until", "300cycles", ranks=ranks, width=16, height=16).json["host"]
        rows.append([ranks, host["round_messages"] / host["rounds"]])
    bench.table("A horizon round between ranks", ["ranks", "messages"], rows)


def rank_memory(bench: Bench) -> None:
    """mpirun's peak is that of its largest child."""
    rows: list[list[object]] = []
    for name, words in LARGE.items():
        alone, spread = (command([*bench.mpirun(ranks), bench.weft, "run", *words, "--workers", 1]).peak_bytes
                         for ranks in (0, 4))
        rows.append([name, alone >> 20, spread >> 20, spread / alone])
    bench.table("Memory of the largest of four ranks", ["platform", "one process, MiB", "a rank, MiB", "share"], rows)


def main(bench: Bench) -> None:
    if which("valgrind"):
        many_workers(bench)
    if which("mpirun"):
        round_messages(bench)
        rank_memory(bench)
