#!/usr/bin/env python3
"""tools/layers passes a small sound tree, and names each fault that is planted in it."""

import json
import subprocess
import tempfile
import unittest
from pathlib import Path

CHECK = Path(__file__).resolve().parents[2] / "tools/layers"
SOUND = {
    "engine/include/weft/weft.h": '__attribute__((visibility("default"))) int weft_open(void);\n',
    "engine/kernel/kernel.h": "#include <weft/weft.h>\nint secret(void);\n",
    "engine/kernel/kernel.c": '#include "kernel.h"\nint secret(void) { return 1; }\n'
                              "int weft_open(void) { return secret(); }\n",
    "engine/model/model.h": '#include "engine/kernel/kernel.h"\n',
    "engine/ports/port.h": '#include "engine/model/model.h"\n',
    "components/one/one.h": "#include <weft/weft.h>\n",
    "components/one/deep/one.c": '#include "components/one/one.h"\nint one(void) { return weft_open(); }\n',
    "components/two/two.h": "int two(void);\n",
    "components/two/two.c": '#include "two.h"\nint two(void) { return 2; }\n',
    "platforms/loader.h": '#include "engine/model/model.h"\n',
    "tools/tool.h": '#include "platforms/loader.h"\n#include "components/two/two.h"\n',
    "tests/fixture.h": "",
}
ONE = "components/one/deep/one.c"


def check(file: str, planted: str, build: bool = False) -> tuple[int, str]:
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        for path, text in SOUND.items():
            (root / path).parent.mkdir(parents=True, exist_ok=True)
            (root / path).write_text(planted + "\n" + text if path == file else text)
        command: list[str | Path] = [CHECK, "--root", root]
        if build:
            folder = root / "build"
            folder.mkdir()
            cc = "cc -I.. -I../engine/include -fvisibility=hidden"
            subprocess.run([*cc.split(), "-shared", "-fPIC", "../engine/kernel/kernel.c", "-o", "libweft.so"],
                           cwd=folder, check=True)
            (folder / "compile_commands.json").write_text(json.dumps(
                [{"file": f"../{path}", "command": f"{cc} -c ../{path}"} for path in SOUND if path.endswith(".c")]))
            command.append(folder)
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        return done.returncode, done.stderr


class Layers(unittest.TestCase):
    def test_a_sound_tree_passes(self) -> None:
        self.assertEqual(check("", "", build=True), (0, ""))

    def test_includes_are_named_with_their_place(self) -> None:
        for file, header, why in [
            (ONE, '"components/two/two.h"', "the family one"),
            (ONE, "<components/two/two.h>", "the family one"),
            (ONE, '"../../two/two.h"', "the family one"),
            (ONE, '"engine/ports/port.h"', "the family one"),
            (ONE, '"platforms/loader.h"', "components lies beneath platforms"),
            ("platforms/loader.h", '"tools/tool.h"', "platforms lies beneath tools"),
            ("engine/ports/port.h", '"components/one/one.h"', "engine/ports lies beneath components"),
            ("engine/model/model.h", '"engine/ports/port.h"', "engine/model lies beneath engine/ports"),
            ("engine/kernel/kernel.c", '"engine/model/model.h"', "engine/kernel lies beneath engine/model"),
            ("engine/include/weft/weft.h", '"engine/kernel/kernel.h"', "engine/include lies beneath engine/kernel"),
            ("tools/tool.h", '"tests/fixture.h"', "tests/fixture.h is in no layer"),
        ]:
            with self.subTest(file=file, header=header):
                status, said = check(file, f"#include {header}")
                self.assertEqual(status, 1)
                self.assertIn(f"{file}:1: error: includes {header[1:-1]}, but {why}", said)

    def test_the_build_finds_what_includes_do_not_show(self) -> None:
        for planted, why in [
            ('#define OTHER "components/two/two.h"\n#include OTHER', "does not compile against the public headers"),
            ("int secret(void); int peek(void) { return secret(); }", "needs what the library does not export"),
            ("int two(void); int peek(void) { return two(); }", "needs what the library does not export"),
            ("int weft_open(void) __attribute__((visibility(\"default\"))); int weft_open(void) { return 0; }",
             "implements the public weft_open"),
        ]:
            with self.subTest(planted=planted):
                status, said = check(ONE, planted, build=True)
                self.assertEqual(status, 1)
                self.assertIn(f"components/one: error: it {why}", said)


if __name__ == "__main__":
    unittest.main()
