#!/usr/bin/env python3
"""Runs random platforms plainly and under --chaos, and reports any difference, refusal or hang.

A platform with cores is also restored from a checkpoint, in chaos, and must give the unbroken fast-forward.
With --other, the chaos runs use other builds of Weft in turn, which compares compilers and their options.
"""

import argparse
import json
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from platforms import LOOKAHEADS, draw

RUNS_A_PLATFORM = 4
PATIENCE = 120
WITH_CORES = ("cmp", "manycore", "mpsoc", "virt")


def outcome(weft, words, folder):
    results = folder / "results.json"
    files = {flag: folder / flag for flag in ["transactions", "vcd"] + ["power-trace"] * ("power=on" in words)}
    line = [weft, "run", *words, "--quiet", "--json", results, *(f"--{flag}={path}" for flag, path in files.items())]
    try:
        done = subprocess.run(line, capture_output=True, timeout=PATIENCE, check=False)
    except subprocess.TimeoutExpired:
        return {"failure": "it hung"}
    if done.returncode not in (0, 1, 3):
        return {"failure": f"status {done.returncode}: {done.stderr.decode(errors='replace')}"}
    written = json.loads(results.read_text())
    return {"status": done.returncode, "digest": written["digest"], "result": written["result"],
            "console": done.stdout, **{flag: path.read_bytes() for flag, path in files.items()}}


def timing_of(found):
    """What the lookahead must not change. The statistics also cover one lookahead after a stop."""
    return {key: found[key] for key in ("status", "console", "transactions")} | {"time": found["result"]["time_ps"]}


def check_restored(seed, weft, words, folder):
    """Whether a run in chaos from a checkpoint differs from the unbroken fast-forward, which has two spans."""
    words, checkpoint = words[:words.index("--until")] + words[words.index("--until") + 2:], folder / "checkpoint"
    words += ["--fast-forward", "--span", f"one={3000 + seed % 500}:4000", "--span", "two=60000:61000",
              "--until", "70000cycles"]
    unbroken = outcome(weft, [*words, "--workers", "1"], folder)
    saved = outcome(weft, [*words, "--save", checkpoint], folder)
    restored = outcome(weft, [*words, "--restore", checkpoint, "--chaos", str(seed + 1)], folder)
    problem = unbroken.get("failure") or saved.get("failure") or restored.get("failure")
    if not problem:
        restored["console"] = saved["console"] + restored["console"]
        problem = ", ".join(key for key, value in unbroken.items() if restored[key] != value)
    if problem:
        print(f"platform {seed}, restored: {problem}\n  {weft} run {shlex.join(words)}", flush=True)
    return bool(problem)


def check_platform(seed, weft, others, folder, networks_only):
    """Returns how many runs differed."""
    words, text = draw(seed, networks_only)
    if text:
        (folder / "platform.yaml").write_text(text)
        words = [str(folder / "platform.yaml"), *words]
    restores = words[0] in WITH_CORES and "--until" in words
    failures = int(restores and check_restored(seed, weft, words, folder))
    if seed % 2:
        words = [words[0], "--span", f"middle={seed % 97}:{100 + seed * 37 % 900}", *words[1:]]
    expected = outcome(weft, [*words, "--workers", "1"], folder)
    if "failure" in expected:
        print(f"platform {seed}: {expected['failure']}\n  {weft} run {shlex.join(words)}", flush=True)
        return RUNS_A_PLATFORM
    for run in range(RUNS_A_PLATFORM):
        program, chaos = others[run % len(others)], [*words, "--chaos", str(seed * RUNS_A_PLATFORM + run + 1)]
        # DMI holds a memory for one lookahead when it withdraws a grant.
        varies = run == 0 and words[0] in WITH_CORES and not any(word.endswith("dmi=on") for word in words)
        chaos += ["--set", f"lookahead={LOOKAHEADS[seed % 3 * 2]}"] if varies else []
        actual, view = outcome(program, chaos, folder), timing_of if varies else dict
        problem = actual.get("failure") or ", ".join(key for key, value in view(expected).items()
                                                     if view(actual)[key] != value)
        if problem:
            print(f"platform {seed}: {problem}\n  {program} run {shlex.join(chaos)}", flush=True)
            failures += 1
    if failures and text:
        print(json.dumps(json.loads(text)))
    return failures


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("weft")
    parser.add_argument("--runs", type=int, default=120)
    parser.add_argument("--first", type=int, default=0, help="the first platform's seed")
    parser.add_argument("--networks", action="store_true", help="networks alone; 44 runs meet every topology")
    parser.add_argument("--other", action="append", metavar="WEFT")
    options = parser.parse_args()
    seeds = range(options.first, options.first + max(1, options.runs // RUNS_A_PLATFORM))
    with tempfile.TemporaryDirectory() as folder:
        failed = sum(check_platform(seed, options.weft, options.other or [options.weft], Path(folder),
                                    options.networks) for seed in seeds)
    print(f"{len(seeds) * RUNS_A_PLATFORM - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
