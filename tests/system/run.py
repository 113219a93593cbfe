#!/usr/bin/env python3
"""Boots the firmware that Debian has, and the kernels that were built under a folder.

usage: tests/system/run.py WEFT FOLDER [CHECK...]

FOLDER holds Linux's `Image`, built as docs/system.md says, and a built `xv6`. All the checks are the default:
firmware, linux, large (64 cores), same (one result), study (regions and checkpoints) and xv6.
"""
import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
U_BOOT = Path("/usr/lib/u-boot")
COUNT = 100000
SQUARES = (COUNT - 1) * COUNT * (2 * COUNT - 1) // 6


class Failure(Exception):
    """A check did not hold."""


@dataclass(frozen=True)
class Checks:
    weft: str
    folder: Path
    scratch: Path

    def run(self, *words: str | Path, wants: tuple[str, ...] = ()) -> dict[str, Any]:
        results = self.scratch / "results.json"
        done = subprocess.run([self.weft, "run", "--workers", "1", "--until", "60s", "--json", results, *words],
                              capture_output=True, text=True, errors="replace", check=False)
        missing = [text for text in wants if text not in done.stdout]
        if done.returncode or missing:
            raise Failure(f"status {done.returncode}, without {missing}:\n{done.stdout[-1000:]}{done.stderr}")
        return {**json.loads(results.read_text()), "console": done.stdout}

    def script(self, text: str) -> Path:
        (self.scratch / "script").write_text(text)
        return self.scratch / "script"

    def system(self) -> list[str | Path]:
        """The flags for Linux, with `squares` on its disk."""
        root, disk, initrd = self.scratch / "root", self.scratch / "disk", self.scratch / "initrd"
        if not disk.exists():
            root.mkdir()
            for source, program in (("init.c", self.scratch / "init"), ("squares.c", root / "squares")):
                subprocess.run(["riscv64-linux-gnu-gcc", "-O2", "-fopenmp", "-static", HERE / source, "-o", program],
                               check=True, capture_output=True)
            initrd.write_bytes(subprocess.run(["cpio", "-o", "-H", "newc"], input=b"init", cwd=self.scratch,
                                              check=True, capture_output=True).stdout)
            subprocess.run(["mke2fs", "-t", "ext2", "-d", root, disk, "4M"], check=True, capture_output=True)
        return ["--kernel", self.folder / "Image", "--initrd", initrd, "--disk", disk, "--set", "ram=128MiB"]

    def boot(self, width: int, height: int, each: int, *words: str | Path) -> dict[str, Any]:
        cores = width * height * each
        return self.run("cmp", *self.system(), "--append", f"-- /disk/squares {COUNT}", "--set", f"width={width}",
                        "--set", f"height={height}", "--set", f"cores_per_cluster={each}", *words,
                        wants=("mounted the disk", f"{cores} threads: {SQUARES}", "reboot: Power down"))

    def firmware(self) -> str:
        script = self.script('wait Hit any key\ntype\nwait "=> "\ntype poweroff\n')
        self.run("virt", "--kernel", U_BOOT / "qemu-riscv64_smode/u-boot.bin", "--script", script,
                 wants=("OpenSBI v", "U-Boot 20", "poweroff ..."))
        self.run("virt", "--bios", U_BOOT / "qemu-riscv64/u-boot.bin", "--until", "300ms", wants=("Hit any key",))
        return "OpenSBI and U-Boot, in both its modes, reach their prompts"

    def linux(self) -> str:
        for size in ((1, 1, 1), (1, 1, 4), (2, 2, 4)):
            self.boot(*size)
        return "1, 4 and 16 cores mount the disk, give the right sum and power off"

    def large(self) -> str:
        self.boot(4, 4, 4)
        return "64 cores mount the disk, give the right sum and power off"

    def same(self) -> str:
        first = self.boot(2, 1, 2)
        # Workers that outnumber the processors take minutes.
        most = min(max(len(os.sched_getaffinity(0)), 2), 4)
        for workers in range(2, most + 1):
            other = self.boot(2, 1, 2, "--workers", str(workers))
            if any(other[key] != first[key] for key in ("digest", "result", "console")):
                raise Failure(f"{workers} workers give another result")
        for lookahead in (100, 20000):
            other = self.boot(2, 1, 2, "--set", f"lookahead={lookahead}")
            if other["console"] != first["console"] or other["result"]["time_ps"] != first["result"]["time_ps"]:
                raise Failure(f"a lookahead of {lookahead} gives another result")
        return f"digest {first['digest']} on 1 to {most} workers; one console and time at three lookaheads"

    def study(self) -> str:
        small = ["--set", "width=1", "--set", "height=1"]
        self.system()
        region: list[str | Path] = ["--elf", self.scratch / "root/squares", "--region", "sum_of", "--fast-forward"]
        whole = self.boot(1, 1, 4, *region)
        words = ["cmp", *self.system(), "--append", f"-- /disk/squares {COUNT}", *small, *region]
        self.run(*words, "--save", self.scratch / "saved")
        answer = (f"4 threads: {SQUARES}", "reboot: Power down")
        again = self.run(*words, "--restore", self.scratch / "saved", wants=answer)
        if again["result"]["regions"] != whole["result"]["regions"]:
            raise Failure("the restored region differs from the unbroken run's")
        other = self.run(*words, "--restore", self.scratch / "saved", "--set", "dram=hbm2", wants=answer)
        times = [run["result"]["regions"]["sum_of"]["time_ps"] for run in (again, other)]
        return f"sum_of takes {times[0]} ps, unbroken or restored, and {times[1]} ps when restored with HBM2"

    def xv6(self) -> str:
        """It cannot power off, so it is interrupted."""
        xv6 = self.folder / "xv6"
        words: list[str | Path] = [self.weft, "run", "virt", "--bios", "none", "--kernel", xv6 / "kernel/kernel",
                                   "--disk", xv6 / "fs.img", "--workers", "1", "--until", "2000s", "--quiet",
                                   "--script", self.script('wait "$ "\ntype usertests -q\n')]
        with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, errors="replace") as child:
            verdict = next((line for line in child.stdout or () if "TESTS" in line or "panic" in line), "no verdict")
            child.send_signal(signal.SIGINT)
        if "ALL TESTS PASSED" not in verdict:
            raise Failure(verdict)
        return verdict.strip()


def main() -> int:
    known: dict[str, Callable[[Checks], str]] = {
        check.__name__: check
        for check in (Checks.firmware, Checks.linux, Checks.large, Checks.same, Checks.study, Checks.xv6)}
    if len(sys.argv) < 3 or not set(sys.argv[3:]) <= known.keys():
        print(__doc__, file=sys.stderr)
        return 2
    os.environ["PATH"] += ":/usr/sbin"
    status = 0
    with tempfile.TemporaryDirectory() as scratch:
        checks = Checks(sys.argv[1], Path(sys.argv[2]).resolve(), Path(scratch))
        for name in sys.argv[3:] or known:
            try:
                print(f"{name}: {known[name](checks)}", flush=True)
            except Failure as failure:
                print(f"{name} failed: {failure}", flush=True)
                status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
