#!/usr/bin/env python3
"""Runs, as they are, all the examples in BookSim2's source tree that BookSim2 itself can run."""

import argparse
import json
import subprocess
import sys
from pathlib import Path


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("booksim", type=Path, help="the built program, in its source tree")
    parser.add_argument("--weft", type=Path, required=True)
    given = parser.parse_args()
    booksim = given.booksim.resolve()
    files = sorted([*(booksim.parent / "examples").rglob("*"), *(booksim.parent.parent / "runfiles").iterdir()])
    passed = failed = 0
    for file in (file for file in files if file.is_file() and ";" in file.read_text()):
        name = file.relative_to(booksim.parent.parent)
        theirs = subprocess.run([booksim, file.name, "sim_type=throughput", "sample_period=1"], cwd=file.parent,
                                capture_output=True, text=True, check=False)
        if "Total run time" not in theirs.stdout:
            print(f"{name}: BookSim2 refuses it", flush=True)
            continue
        ours = subprocess.run([given.weft, "run", file, "--quiet", "--json=/dev/stdout"], capture_output=True,
                              text=True, check=False)
        passed, failed = passed + (ours.returncode == 0), failed + (ours.returncode != 0)
        found = {} if ours.returncode else json.loads(ours.stdout)["result"]["noc"]
        print(f"{name}: {ours.stderr}" if ours.returncode else
              f"{name}: accepted {found['accepted']:.4f}, latency {found['latency_mean']:.1f}", flush=True)
    print(f"{passed} ran, {failed} failed")
    return int(failed > 0 or not passed)


if __name__ == "__main__":
    sys.exit(main())
