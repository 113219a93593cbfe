#!/usr/bin/env python3
"""Runs the built Linux programs of GAP, NPB-CPP, Splash-3 and STREAM that lie anywhere under a folder, on cmp.

usage: tests/suites/linux.py WEFT FOLDER [PROGRAM | CORES]...

Each runs on 1, 16 and 64 cores, and bfs and ep on 1,024 too; further words choose among these runs. A program must exit
with 0 and print its own verdict. Where it has no check of its own, its figures and pictures must be qemu-user's.
Splash-3 must be in its own tree, beside its inputs.
"""
import json
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Program:
    """`{}` in the arguments and the input is the number of cores."""

    name: str
    file: str  # how the executable's path ends
    verdict: str  # a pattern in its output
    arguments: str = ""
    typed: str = ""  # its standard input, or the name of a file beside it that holds that
    needs: tuple[str, ...] = ()  # files beside it that it opens
    figures: str = ""  # a pattern, for what must be as under qemu-user
    pictures: str = ""  # likewise, the files that it writes


WATER = "1.5e-16 512 2 6\n-1 3000 2 0\n{} 6.212752\n"
PROGRAMS = [
    *(Program(name, name, r"Verification: +PASS", "-g 10 -n 1 -v") for name in ("bc", "bfs", "cc", "pr", "sssp", "tc")),
    Program("stream", "stream", "Solution Validates"),
    *(Program(name, f"{name}.S", r"Verification += +SUCCESSFUL") for name in "bt cg ep ft is lu mg sp".split()),
    Program("fft", "FFT", "TEST PASSED", "-p{} -m12 -t"),
    Program("lu-contiguous", "contiguous_blocks/LU", "TEST PASSED", "-p{} -n64 -b8 -t"),
    Program("lu-scattered", "non_contiguous_blocks/LU", "TEST PASSED", "-p{} -n64 -b8 -t"),
    Program("radix", "RADIX", "PASSED: All keys in place", "-p{} -n16384 -r64 -t"),
    Program("cholesky", "CHOLESKY", "PASSED", "-p{} -t", "inputs/tk14.O"),
    *(Program(f"ocean-{name}", f"{folder}_partitions/OCEAN", "Total time", "-p{} -n34 -o", figures=r"residual norm.*")
      for name, folder in (("contiguous", "contiguous"), ("scattered", "non_contiguous"))),
    Program("barnes", "BARNES", "COMPUTETIME", typed="\n512\n123\n\n0.025\n0.05\n1.0\n2.0\n5.0\n0.075\n0.25\n{}\n"),
    Program("fmm", "FMM", "Finished FMM", "-o", "two cluster\nplummer\n8192\n1e-6\n{}\n2\n.025\n0.0\ncost zones\n",
            figures=r"Pos += .*"),
    *(Program(f"water-{name}", f"WATER-{name.upper()}", "Exited Happily", typed=WATER, needs=("random.in",),
              figures=r"XTT = \S+") for name in ("nsquared", "spatial")),
    Program("raytrace", "RAYTRACE", "Total time", "-p{} -m64 inputs/teapot.env",
            needs=("inputs/teapot.env", "inputs/teapot.geo"), pictures="*.rl"),
    Program("radiosity", "RADIOSITY", "Iterations to converge", "-p {} -batch -ae 5000 -bf 0.1 -en 0.05"),
    Program("volrend", "VOLREND", "Rendering", "{} inputs/head-scaleddown4 2", needs=("inputs/head-scaleddown4.den",),
            pictures="*_10??"),
]
SIDES = {1: 1, 16: 2, 64: 4, 1024: 16}
LARGEST = ("bfs", "ep")


def is_riscv(path: Path) -> bool:
    with path.open("rb") as file:
        header = file.read(20)
    return header[:4] == b"\x7fELF" and header[18:] == b"\xf3\0"


def prepare(program: Program, elf: Path, cores: int, folder: Path) -> Path:
    """Fills a working folder. Returns the file of the standard input."""
    for name in program.needs:
        (folder / name).parent.mkdir(exist_ok=True)
        shutil.copyfile(elf.parent / name, folder / name)
    if program.typed.startswith("inputs/"):
        return elf.parent / program.typed
    (folder / "typed").write_text(program.typed.format(cores))
    return folder / "typed"


def products(program: Program, output: str, folder: Path) -> list[str | bytes]:
    figures = re.findall(program.figures, output) if program.figures else []
    pictures = sorted(folder.rglob(program.pictures)) if program.pictures else []
    return [*figures, *(picture.read_bytes() for picture in pictures)]


def under_qemu(program: Program, elf: Path, cores: int) -> list[str | bytes]:
    words = ["qemu-riscv64", "-L", "/usr/riscv64-linux-gnu", str(elf), *program.arguments.format(cores).split()]
    with tempfile.TemporaryDirectory() as folder, prepare(program, elf, cores, Path(folder)).open() as typed:
        run = subprocess.run(words, stdin=typed, cwd=folder, capture_output=True, text=True, check=False)
        return products(program, run.stdout, Path(folder))


def host_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def passes(weft: str, program: Program, elf: Path, cores: int) -> bool:
    side = SIDES[cores]
    with tempfile.TemporaryDirectory() as name:
        folder, began = Path(name), host_seconds()
        settings = {"width": side, "height": side, "cores_per_cluster": cores // side**2,
                    "input": prepare(program, elf, cores, folder)}
        run = subprocess.run([weft, "run", "cmp", "--workers", "1", "--quiet", "--json", f"{folder}/results.json",
                              *(f"--set={key}={value}" for key, value in settings.items()), "--host-dir", name,
                              "--elf", str(elf), "--", *program.arguments.format(cores).split()],
                             capture_output=True, text=True, errors="replace", check=False)
        seconds = host_seconds() - began
        if run.returncode or not re.search(program.verdict, run.stdout):
            print(f"{program.name} failed on {cores} cores:\n{run.stdout[-300:]}{run.stderr[-600:]}", flush=True)
            return False
        instructions = json.loads((folder / "results.json").read_text())["result"]["instructions"]
        made = products(program, run.stdout, folder)
    compared = bool(program.figures or program.pictures)
    right = not compared or (bool(made) and made == under_qemu(program, elf, cores))
    verdict = "passed" if not compared else "passed, as under qemu-user" if right else "failed: not as under qemu-user"
    print(f"{program.name:17}{cores:5} cores{seconds:8.1f} CPU s{instructions / seconds / 1e6:7.0f} MIPS  {verdict}",
          flush=True)
    return right


def main() -> int:
    if len(sys.argv) < 3:
        print(__doc__, file=sys.stderr)
        return 2
    weft, folder = sys.argv[1], Path(sys.argv[2]).resolve()
    sizes = [int(word) for word in sys.argv[3:] if word.isdigit()] or list(SIDES)
    names = [word for word in sys.argv[3:] if not word.isdigit()] or [program.name for program in PROGRAMS]
    runs = [(program, cores) for cores in SIDES for program in PROGRAMS
            if cores in sizes and program.name in names and (cores < 1024 or program.name in LARGEST)]
    if not runs or set(names) - {program.name for program in PROGRAMS} or set(sizes) - set(SIDES):
        print(f"choose among {', '.join(program.name for program in PROGRAMS)} and {list(SIDES)}", file=sys.stderr)
        return 2
    executables = [path for path in sorted(folder.rglob("*")) if path.is_file() and os.access(path, os.X_OK)]
    passed = 0
    for program, cores in runs:
        elf = next((path for path in executables if path.match(program.file) and is_riscv(path)), None)
        if elf:
            passed += passes(weft, program, elf, cores)
        else:
            print(f"{program.name} failed: {folder} holds no {program.file} for RISC-V", flush=True)
    print(f"{passed} of {len(runs)} runs passed")
    return int(passed < len(runs))


if __name__ == "__main__":
    sys.exit(main())
