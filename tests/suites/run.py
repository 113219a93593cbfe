#!/usr/bin/env python3
"""Runs the built programs of riscv-tests and riscv-arch-test that lie anywhere under a folder.

usage: tests/suites/run.py WEFT FOLDER

rv32*-[pv]-* and rv64*-[pv]-*, and the benchmarks *.riscv, must exit with 0. A NAME.elf with a NAME.reference_output
beside it must print that signature: build it with this folder's model_test.h. A program that asks for an extension
which the cores lack is counted apart, and so are the privileged tests that allow more than one signature. Take the
references of those from QEMU with -singlestep, since it checks the right to execute only once a block.
"""
import collections
import concurrent.futures
import os
import re
import subprocess
import sys
from pathlib import Path

# The mtval of an ebreak, the reserved bits of pmpcfg, and code that is overwritten with no fence.i.
OPEN_TO_CHOICE = re.compile(r"ebreak|CFG-reg|pmp64-(NAPOT|TOR)-RWX")


def suite_of(path: Path) -> str | None:
    if re.fullmatch(r"rv(32|64)\w+-[pv]-[\w-]+", path.name):
        return "riscv-tests"
    if path.suffix == ".riscv":
        return "benchmarks"
    if path.suffix == ".elf" and path.with_suffix(".reference_output").is_file():
        return "riscv-arch-test"
    return None


def verdict_of(weft: str, path: Path) -> str:
    words = [weft, "run", "virt", "--workers", "1", "--until", "1s", "--elf", str(path)]
    run = subprocess.run(words, capture_output=True, text=True, errors="replace", check=False)
    right = run.returncode == 0 and ", finished," in run.stderr
    if right and path.suffix == ".elf":
        right = run.stdout.split() == path.with_suffix(".reference_output").read_text().lower().split()
    if right:
        return "passed"
    if run.returncode == 0 and path.suffix == ".elf" and OPEN_TO_CHOICE.search(path.name):
        return "differ where the specification allows it"
    if "extensions that the core lacks" in run.stderr:
        return "need other extensions"
    print(f"{path} failed: {run.stderr.splitlines()[0] if run.returncode else 'no exit, or a wrong signature'}")
    return "failed"


def main() -> int:
    if len(sys.argv) != 3:
        print(__doc__, file=sys.stderr)
        return 2
    weft, folder = sys.argv[1], Path(sys.argv[2])
    programs = [path for path in sorted(folder.rglob("*")) if suite_of(path) and path.is_file()]
    if not programs:
        print(f"{folder} holds no built program of riscv-tests or riscv-arch-test", file=sys.stderr)
        return 2
    with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
        verdicts = list(pool.map(lambda path: verdict_of(weft, path), programs))
    for (suite, verdict), count in sorted(collections.Counter(zip(map(suite_of, programs), verdicts)).items()):
        print(f"{suite}: {count} {verdict}")
    return int("failed" in verdicts)


if __name__ == "__main__":
    sys.exit(main())
