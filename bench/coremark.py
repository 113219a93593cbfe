"""One core on CoreMark with timed caches, beside QEMU and riscv-vp, which time none."""

import re
import shutil
from collections.abc import Callable
from functools import partial

from harness import Bench, BenchError, Run, command

PEERS = {
    "coremark": "CoreMark for rv32imac and virt, with semihosting; 1,000 to 2,000 iterations of the performance run",
    "riscv-vp": "riscv-vp's tiny32-vp; needs coremark-vp",
    "coremark-vp": "the same CoreMark, linked for tiny32-vp and its system calls",
}

# CoreMark's own values for its performance run.
CRCS = {"seedcrc": "e9f5", "crclist": "e714", "crcmatrix": "1fd7", "crcstate": "8e3a"}
WEFT = "Weft"
PIPELINES = ("simple", "five-stage", "cv32e40p", "ibex", "ibex-3", "vexriscv", "biriscv", "biriscv-dual")
QEMU = "qemu-system-riscv32"


def iterations(name: str, run: Run) -> int:
    """Of a run that gave the right CRCs. QEMU prints the guest's output on standard error."""
    text = run.stdout + run.stderr
    count = re.search(r"^Iterations\s*: (\d+)", text, re.M)
    if not count or not all(re.search(rf"{key}\s*: 0x{crc}", text) for key, crc in CRCS.items()):
        raise BenchError(f"{name} did not give CoreMark's CRCs:\n{text[-1000:]}")
    return int(count[1])


def contenders(bench: Bench) -> dict[str, Callable[[], Run]]:
    elf = bench.peers["coremark"]
    found: dict[str, Callable[[], Run]] = {
        WEFT: partial(bench.run, "virt", "--elf", elf),
        "Weft, write-through": partial(bench.run, "virt", "--elf", elf, "--set", "cpu.write_policy=through"),
    }
    if shutil.which(QEMU):
        for flags in (list[str](), ["-icount", "shift=0"]):
            found[" ".join([QEMU, *flags])] = partial(command, [
                QEMU, "-M", "virt", "-bios", "none", "-nographic", "-nic", "none", "-semihosting", *flags,
                "-kernel", elf])
    if "riscv-vp" in bench.peers and "coremark-vp" in bench.peers:
        found["riscv-vp --use-dmi --tlm-global-quantum=1000000"] = partial(command, [
            bench.peers["riscv-vp"], "--intercept-syscalls", "--use-dmi", "--tlm-global-quantum=1000000",
            bench.peers["coremark-vp"]])
    return found


def pipelines(bench: Bench) -> None:
    runs = bench.medians({
        name: partial(bench.run, "virt", "--elf", bench.peers["coremark"], pipeline=name) for name in PIPELINES})
    rates = {name: iterations(name, run) / run.seconds for name, run in runs.items()}
    bench.table("The same with each pipeline", ("pipeline", "CPI", "seconds", "MIPS", "speed lost, %"),
                [(name, run.result["components"]["cpu[0]"]["cpi"], run.seconds,
                  run.result["instructions"] / run.seconds / 1e6, 100 * (1 - rates[name] / rates["simple"]))
                 for name, run in runs.items()])


def main(bench: Bench) -> None:
    if "coremark" not in bench.peers:
        print("\nSkipped: give a built CoreMark with --peer coremark=FILE; see docs/cpu.md.")
        return
    runs = bench.medians(contenders(bench))
    rates = {name: iterations(name, run) / run.seconds for name, run in runs.items()}
    instructions = runs[WEFT].result["instructions"] / iterations(WEFT, runs[WEFT])
    bench.table("CoreMark on one core and one worker, start-up included",
                ("simulator", "seconds", "iterations a second", "MIPS", "Weft's speed over it"),
                [(name, runs[name].seconds, rate, rate * instructions / 1e6, rates[WEFT] / rate)
                 for name, rate in rates.items()])
    pipelines(bench)
