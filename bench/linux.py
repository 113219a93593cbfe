"""Linux programs: CoreMark beside its bare-metal build, and GAP and NPB beside qemu-user."""

import shutil
import tempfile
from functools import partial
from pathlib import Path

from cmp import mips
from harness import Bench, BenchError, Run, command

PEERS = {
    "coremark-linux": "CoreMark's posix port, built by riscv64-linux-gnu-gcc -O2 -static; needs coremark",
    "gap": "a folder with some of GAP's six kernels, built by riscv64-linux-gnu-g++ -O2 -fopenmp",
    "npb": "a folder with some OpenMP programs of NPB-CPP, such as ep.S, built likewise",
}
GAP = ("bc", "bfs", "cc", "pr", "sssp", "tc")
NPB = ("bt", "cg", "ep", "ft", "is", "lu", "mg", "sp")
QEMU = "qemu-riscv64"
COMPILER = "riscv64-linux-gnu-gcc"
# All threads but one wait for nearly the whole run.
BARRIERS = """
int main(void)
{
#pragma omp parallel
    for (int round = 0; round < 10; round++) {
#pragma omp master
        for (volatile int i = 0; i < 1000000; i++)
            continue;
#pragma omp barrier
    }
}
"""


def coremark(bench: Bench) -> None:
    runs = bench.medians({
        "bare metal": partial(bench.run, "virt", "--elf", bench.peers["coremark"]),
        "Linux": partial(bench.run, "virt", "--elf", bench.peers["coremark-linux"], args="0 0 0x66 2000"),
    })
    if not all("0x8e3a" in run.stdout for run in runs.values()):
        raise BenchError("CoreMark did not give its CRCs")
    bench.table("CoreMark on one core of virt", ("build", "seconds", "MIPS", "of bare metal's"),
                [(name, run.seconds, mips(run), mips(run) / mips(runs["bare metal"])) for name, run in runs.items()])


def on_qemu(threads: int, elf: Path, arguments: str) -> Run:
    return command([QEMU, "-L", "/usr/riscv64-linux-gnu", "-E", f"OMP_NUM_THREADS={threads}", elf, *arguments.split()])


def suite(bench: Bench, title: str, programs: list[Path], arguments: str, verdict: str) -> None:
    """One run each, since the large ones are long. qemu-user takes all the host's cores, so times are processors'."""
    rows = []
    if not any(elf.exists() for elf in programs):
        raise BenchError(f"there is no {programs[0]}, nor another of its suite")
    for elf in filter(Path.exists, programs):
        row: list[object] = [elf.name]
        for side in (2, 8):
            run = bench.run("cmp", elf=elf, args=arguments, width=side, height=side)
            if verdict not in run.stdout.split():
                raise BenchError(f"{elf.name} failed its own check:\n{run.stdout[-1000:]}")
            peer = on_qemu(4 * side * side, elf, arguments).processor_seconds if shutil.which(QEMU) else ""
            row += [run.processor_seconds, run.result["instructions"] / run.processor_seconds / 1e6, peer]
        rows.append(row)
    bench.table(f"{title} on cmp and one worker, in processor seconds",
                ("program", "16 cores, s", "MIPS", "qemu-user, s", "256 cores, s", "MIPS", "qemu-user, s"), rows)


def barrier(bench: Bench) -> None:
    with tempfile.TemporaryDirectory() as folder:
        source, elf = Path(folder, "barriers.c"), Path(folder, "barriers")
        source.write_text(BARRIERS)
        command([COMPILER, "-O2", "-fopenmp", "-static", source, "-o", elf])
        runs = bench.medians({
            policy: partial(bench.run, "cmp", "--env", f"OMP_WAIT_POLICY={policy}", elf=elf, width=16, height=16)
            for policy in ("active", "passive")})
    bench.table("OpenMP barriers on 1,024 cores, spinning and sleeping", ("policy", "seconds", "instructions"),
                [(policy, run.seconds, run.result["instructions"]) for policy, run in runs.items()])


def main(bench: Bench) -> None:
    peers = bench.peers
    if shutil.which(COMPILER):
        barrier(bench)
    else:
        print(f"\nThe barriers are skipped: install {COMPILER}.")
    if "coremark" in peers and "coremark-linux" in peers:
        coremark(bench)
    if "gap" in peers:
        suite(bench, "GAP, -g 12", [peers["gap"] / name for name in GAP], "-g 12 -n 1 -v", "PASS")
    if "npb" in peers:
        suite(bench, "NPB, class S", [peers["npb"] / f"{name}.S" for name in NPB], "", "SUCCESSFUL")
    for name in PEERS.keys() - peers.keys():
        print(f"\n{name} is skipped: give it with --peer {name}=PATH.")
