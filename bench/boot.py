"""Booting Linux, timed and fast-forwarded, beside QEMU; and CoreMark under that kernel."""

import shutil
import tempfile
from functools import partial
from pathlib import Path

from harness import Bench, BenchError, Run, command

PEERS = {
    "kernel": "the Image of a Linux kernel, built as docs/system.md says",
    "coremark-rv64": "CoreMark for bare-metal RV64GC, with 2,000 iterations; needs kernel and coremark-linux",
}
COMPILER = "riscv64-linux-gnu-gcc"
QEMU = "qemu-system-riscv64"
INIT = Path(__file__).resolve().parent.parent / "tests/system/init.c"
# A region that never opens, since the machine powers off first.
FAST = ("--fast-forward", "--span", "never=100s:101s")


def initial_disk(folder: Path, programs: list[Path]) -> Path:
    command([COMPILER, "-O2", "-static", INIT, "-o", folder / "init"])
    for program in programs:
        shutil.copy(program, folder / "program")
    command(["sh", "-c", "ls init program | cpio -o -H newc > initrd"], cwd=folder)
    return folder / "initrd"


def on_qemu(kernel: Path, initrd: Path, harts: int, *arguments: str) -> Run:
    return command(["timeout", 60, QEMU, "-M", "virt", "-m", "256M", "-smp", harts, "-nic", "none", "-display", "none",
                    "-monitor", "none", "-serial", "stdio", "-kernel", kernel, "-initrd", initrd, *arguments])


def boots(bench: Bench, kernel: Path, initrd: Path) -> None:
    weft = partial(bench.run, "cmp", "--kernel", kernel, "--initrd", initrd, width=1, height=1, ram="256MiB")
    runs = bench.medians({
        "QEMU, -icount shift=0, 1 hart": partial(on_qemu, kernel, initrd, 1, "-icount", "shift=0"),
        "QEMU, no -icount, 4 harts": partial(on_qemu, kernel, initrd, 4),
        "cmp, 4 cores, timed": weft,
        "cmp, 4 cores, fast-forwarded": partial(weft, *FAST),
    })
    if not all("reboot: Power down" in run.stdout for run in runs.values()):
        raise BenchError("a boot did not reach its end")
    peer = next(iter(runs.values()))
    bench.table("From reset to power-off, with 256 MiB", ("machine", "seconds", "times the first"),
                [(name, run.seconds, run.seconds / peer.seconds) for name, run in runs.items()])


def coremark(bench: Bench, kernel: Path, initrd: Path) -> None:
    """The boot is taken out by one that runs nothing."""
    boot = partial(bench.run, "virt", "--kernel", kernel, "--initrd", initrd, ram="64MiB")
    runs = bench.medians({"bare": partial(bench.run, "virt", "--elf", bench.peers["coremark-rv64"]),
                          "short": boot, "long": partial(boot, "--append", "-- /program 0 0 0x66 4000")})
    if not all("0x8e3a" in runs[name].stdout for name in ("bare", "long")):
        raise BenchError("CoreMark did not give its CRCs")
    bare = runs["bare"].result["instructions"] / runs["bare"].seconds / 1e6
    linux = ((runs["long"].result["instructions"] - runs["short"].result["instructions"]) /
             (runs["long"].seconds - runs["short"].seconds) / 1e6)
    bench.table("CoreMark on one core of virt", ("system", "MIPS", "of bare metal's"),
                [("bare metal", bare, 1.0), ("Linux", linux, linux / bare)])


def main(bench: Bench) -> None:
    peers = bench.peers
    if "kernel" not in peers or not all(map(shutil.which, (COMPILER, QEMU, "cpio"))):
        print(f"\nSkipped: give --peer kernel=PATH, and install {COMPILER}, {QEMU} and cpio.")
        return
    with tempfile.TemporaryDirectory() as folder:
        boots(bench, peers["kernel"], initial_disk(Path(folder), []))
        if "coremark-rv64" in peers and "coremark-linux" in peers:
            coremark(bench, peers["kernel"], initial_disk(Path(folder), [peers["coremark-linux"]]))
        else:
            print("\nCoreMark is skipped: give --peer coremark-rv64=PATH and --peer coremark-linux=PATH.")
