#!/usr/bin/env python3
"""Runs the commands that pages of the manual show, each page in an empty folder.

A fenced block marked `file=NAME` is saved under that name. In an `sh` block, every command of Weft's and of the
cross-compiler is run and must succeed.
Each line of a block marked `output` must be among those that the last `sh` block printed.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

BLOCK = re.compile(r"^```([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^(?:build/tools/)?((?:weft|weft-cc|riscv64-linux-gnu-gcc) .*)$", re.MULTILINE)


def run(command: str, folder: str, tools: Path) -> str:
    environment = os.environ | {"PATH": f"{tools}:{os.environ['PATH']}"}
    done = subprocess.run(["bash", "-eo", "pipefail", "-c", command.replace("build/tools/", "")], cwd=folder,
                          env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"`{command}` ended with status {done.returncode}:\n{done.stdout}")
    return done.stdout


def check_page(page: Path, tools: Path) -> int:
    count, printed = 0, ""
    with tempfile.TemporaryDirectory() as folder:
        for info, body in BLOCK.findall(page.read_text()):
            if name := re.search(r"file=(\S+)", info):
                Path(folder, name[1]).write_text(body)
            elif info in ("sh", "bash"):
                commands = COMMAND.findall(body.replace("\\\n", " "))
                printed = "".join(run(command, folder, tools) for command in commands)
                count += len(commands)
            elif "output" in info.split():
                for line in body.splitlines():
                    if line not in printed.splitlines():
                        sys.exit(f"{page} shows the line\n{line}\nbut the commands printed\n{printed}")
    if count == 0:
        sys.exit(f"{page} shows no command")
    return count


def main() -> None:
    tools = Path(sys.argv[1]).resolve().parent
    print(f"{sum(check_page(Path(page), tools) for page in sys.argv[2:])} passed, 0 failed")


if __name__ == "__main__":
    main()
