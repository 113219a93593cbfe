#!/usr/bin/env python3
"""Writes C that compiles only while today's headers keep all that a release's declared: pin.py OUTPUT HEADER..."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

# These may gain members at their end: older binaries reach them through an abi.c, or only read the engine's own.
MAY_GROW = {
    "weft_arbiter_setup", "weft_behaviour", "weft_component", "weft_initiator_setup", "weft_observer",
    "weft_probe_info", "weft_run_options", "weft_target_setup",
}
BLOCK = re.compile(r"^(?:typedef )?(struct|enum) (\w*) ?\{(.*?)\} ?\w*;", re.MULTILINE | re.DOTALL)


def require(condition: str, what: str) -> str:
    return f'_Static_assert({condition}, "{what} has changed");'


def members(body: str) -> Iterator[str]:
    for declaration in body.split(";")[:-1]:
        callback = re.search(r"\(\*(\w+)\)", declaration)
        yield from [callback[1]] if callback else re.findall(r"(\w+)(?:\[\w+\])?\s*(?:,|$)", declaration)


def pin_struct(name: str, body: str) -> Iterator[str]:
    old, new = f"struct old_{name}", f"struct {name}"
    yield f"{old} {{{body}}};"
    yield require(f"sizeof({new}) {'>=' if name in MAY_GROW else '=='} sizeof({old})", f"the size of {name}")
    for member in members(body):
        types = ", ".join(f"__typeof__((({each} *)0)->{member})" for each in (old, new))
        same_place = f"offsetof({old}, {member}) == offsetof({new}, {member})"
        yield require(f"{same_place} && __builtin_types_compatible_p({types})", f"{name}.{member}")


def pin_enum(body: str) -> Iterator[str]:
    yield f"enum {{{body.replace('WEFT_', 'OLD_')}}};"
    for name in re.findall(r"WEFT_(\w+)", body):
        yield require(f"(int)OLD_{name} == (int)WEFT_{name}", f"WEFT_{name}")


def pin_header(source: str) -> Iterator[str]:
    text = re.sub(r"/\*.*?\*/", "", source, flags=re.DOTALL)
    for kind, name, body in BLOCK.findall(text):
        yield from pin_struct(name, body) if kind == "struct" else pin_enum(body)
    # C allows a second declaration only if it agrees with the first.
    yield from re.findall(r"^(?:WEFT_API|typedef) [^;{]*;", text, re.MULTILINE)
    yield from (f"{head};" for head in re.findall(r"^static inline .*", text, re.MULTILINE))
    for name, value in re.findall(r"^#define (\w+)([ (].*)", text, re.MULTILINE):
        yield f"#ifndef {name}\n#error {name} is gone\n#endif"
        if value.startswith(" ") and "__attribute__" not in value:
            yield require(f"{name} == ({value.strip()})", name)


def main() -> None:
    pins = [pin for header in sys.argv[2:] for pin in pin_header(Path(header).read_text())]
    Path(sys.argv[1]).write_text("\n".join(["#include <weft/weft.h>", *pins, ""]))


if __name__ == "__main__":
    main()
