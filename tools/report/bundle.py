#!/usr/bin/env python3
"""Writes the C file that holds the report's page: usage OUTPUT HEAD STYLE SCRIPT..."""

import sys
from pathlib import Path


def c_string(name: str, text: str) -> str:
    return f"const unsigned char {name}[] = {{{','.join(map(str, text.encode()))},0}};\n"


def main() -> None:
    head, style, *scripts = (Path(name).read_text(encoding="utf-8") for name in sys.argv[2:])
    Path(sys.argv[1]).write_text('#include "tools/report/parts.h"\n'
                                 + c_string("report_head", head.replace("<style></style>", f"<style>\n{style}</style>"))
                                 + c_string("report_script", "'use strict';\n" + "\n".join(scripts)))


if __name__ == "__main__":
    main()
