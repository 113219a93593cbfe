#!/usr/bin/env python3
"""Lays the manual out as it is installed: the pages, an index that is made of README.md, and the examples.

    manual.py SOURCE FOLDER
"""

import re
import shutil
import sys
from pathlib import Path

PREFACE = """# The Weft manual

Commands that name `examples/` run from this folder. Those that name `bench/`, `tests/` or `tools/` need Weft's source.
"""


def installed(page: str) -> str:
    page = page.replace("](../examples/", "](examples/").replace("build/tools/weft", "weft")
    # What else lies outside the manual is in the source only.
    return re.sub(r"\[([^]]*)\]\(\.\./[^)]*\)", r"\1", page)


def index_of(readme: str) -> str:
    rows = [line for line in readme.partition("## The manual")[2].splitlines() if line.startswith("|")]
    return PREFACE + "\n" + "\n".join(rows).replace("](docs/", "](") + "\n"


def main() -> None:
    source, folder = map(Path, sys.argv[1:])
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(source / "docs", folder)
    shutil.copytree(source / "examples", folder / "examples", ignore=shutil.ignore_patterns("meson.build"))
    for page in folder.glob("*.md"):
        page.write_text(installed(page.read_text(encoding="utf-8")), encoding="utf-8")
    (folder / "README.md").write_text(index_of((source / "README.md").read_text(encoding="utf-8")), encoding="utf-8")


if __name__ == "__main__":
    main()
