#!/usr/bin/env python3
"""Runs Netrace files on an 8x8 mesh, and checks by a reading of its own that every packet arrives, and that none is
created before its cycle or before all that it depends on have arrived."""

import argparse
import bz2
import csv
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

NODES, PERIOD = 64, 1000  # ps
HEADER, REGION, PACKET = 72, 24, struct.Struct("<QIIBBBBB")


def read_packets(file: Path) -> list[tuple[int, int, tuple[int, ...]]]:
    """Each one's cycle and id, and the ids of those that wait for it."""
    data = file.read_bytes()
    data = bz2.decompress(data) if data.startswith(b"BZh") else data
    notes, regions = struct.unpack_from("<II", data, 56)
    packets, at = [], HEADER + notes + REGION * regions
    while at < len(data):
        cycle, number, *_, heirs = PACKET.unpack_from(data, at)
        packets.append((cycle, number, struct.unpack_from(f"<{heirs}I", data, at + PACKET.size)))
        at += PACKET.size + 4 * heirs
    return packets


def check(weft: Path, file: Path) -> bool:
    with tempfile.NamedTemporaryFile("r") as log:
        subprocess.run([weft, "run", "noc", "--set=traffic=trace", f"--set=trace={file}", "--quiet",
                        f"--transactions={log.name}"], check=True)
        with open(log.name) as rows:
            times = {int(row["index"]) // NODES: (int(row["start_ps"]), int(row["end_ps"]))
                     for row in csv.DictReader(rows)}
    packets = read_packets(file)
    row_of = {number: row for row, (_, number, _) in enumerate(packets)}
    needs = [(row, row_of[heir]) for row, (_, _, heirs) in enumerate(packets) for heir in heirs if heir in row_of]
    if sorted(times) != list(range(len(packets))):
        print(f"{file.name}: {len(times)} of {len(packets)} packets arrived")
        return False
    early = sum(times[heir][0] < times[row][1] for row, heir in needs)
    early += sum(times[row][0] < cycle * PERIOD for row, (cycle, _, _) in enumerate(packets))
    print(f"{file.name}: all {len(packets)} packets arrived; {len(needs)} dependencies; {early} too early")
    return not early


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("weft", type=Path)
    parser.add_argument("files", type=Path, nargs="+")
    given = parser.parse_args()
    return int(not all([check(given.weft, file) for file in given.files]))


if __name__ == "__main__":
    sys.exit(main())
