#!/usr/bin/env python3
"""Writes the C file that builds the component lists, the shipped descriptions and the firmware into the library."""

import argparse
from pathlib import Path


def byte_array(name: str, data: bytes) -> str:
    """The zero byte at the end lets a text file be used as a string."""
    data += b"\0"
    rows = (",".join(map(str, data[at:at + 32])) for at in range(0, len(data), 32))
    return f"static _Alignas(16) const unsigned char {name}[] = {{\n" + ",\n".join(rows) + "};\n"


def file_table(name: str, files: dict[str, Path]) -> str:
    arrays = "".join(byte_array(f"{name}_{n}", path.read_bytes()) for n, path in enumerate(files.values()))
    rows = "".join(f'    {{"{key}", {name}_{n}, sizeof {name}_{n} - 1}},\n' for n, key in enumerate(files))
    return f"{arrays}const builtin_file {name}[] = {{\n{rows}    {{0}},\n}};\n"


def family_table(families: list[str]) -> str:
    lists = "".join(f"extern const weft_component *const {name}_components[];\n" for name in families)
    rows = "".join(f"    {name}_components,\n" for name in families)
    return f"{lists}const weft_component *const *const builtin_families[] = {{\n{rows}    NULL,\n}};\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path)
    parser.add_argument("--families", nargs="*", default=[])
    parser.add_argument("--platforms", nargs="*", type=Path, default=[])
    parser.add_argument("--presets", nargs="*", type=Path, default=[])
    parser.add_argument("--files", nargs="*", type=Path, default=[])
    arguments = parser.parse_args()
    arguments.output.write_text(
        '#include "platforms/loader/builtin.h"\n'
        + family_table(arguments.families)
        + file_table("builtin_platforms", {path.stem: path for path in arguments.platforms})
        + file_table("builtin_presets", {path.stem: path for path in arguments.presets})
        + file_table("builtin_files", {path.name: path for path in arguments.files})
    )


if __name__ == "__main__":
    main()
