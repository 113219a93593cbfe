"""Every topology and every option of the router, beside BookSim2 on the same file."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from harness import Bench, Run, command
from noc import BOOKSIM_ROUTER, rate

PEERS = {"booksim": "BookSim2's built `booksim`"}

BLOCKS = "k=4; c=4; x=4; y=4; xr=2; yr=2;"
REPLIES = "use_read_write=1; read_reply_size=4; write_request_size=4; " + " ".join(
    f"{kind}_{part}_begin_vc={first}; {kind}_{part}_end_vc={first + 3};"
    for kind in ("read", "write") for part, first in (("request", 0), ("reply", 4)))
# What each changes in an 8x8 mesh of BOOKSIM_ROUTER at a load of 0.2. All have about 64 nodes.
STUDIES = {
    "mesh": "",
    "3D torus": "topology=torus; k=4; n=3;",
    "concentrated mesh": f"topology=cmesh; {BLOCKS} routing_function=dor; injection_rate=0.1;",
    "flattened butterfly": f"topology=flatfly; {BLOCKS} routing_function=ran_min;",
    "butterfly": "topology=fly; k=4; n=3; routing_function=dest_tag;",
    "fat tree": "topology=fattree; k=4; n=3; routing_function=nca;",
    "dragonfly": "topology=dragonflynew; k=2; n=1; routing_function=min; num_vcs=2; vc_buf_size=256;",
    "anynet": "topology=anynet; routing_function=min; injection_rate=0.1;",
    "Valiant": "routing_function=valiant; injection_rate=0.1;",
    "escape VCs": "routing_function=min_adapt;",
    "UGAL on a flattened butterfly": f"topology=flatfly; {BLOCKS} routing_function=ugal;",
    "waiting for the tail's credit": "wait_for_tail_credit=1;",
    "speculation": "speculative=1;",
    "input speed-up": "input_speedup=2;",
    "output speed-up": "output_speedup=2; output_buffer_size=4;",
    "internal speed-up": "internal_speedup=1.5;",
    "unpipelined stages": "routing_delay=2; st_final_delay=2;",
    "shared buffers": "buffer_policy=shared;",
    "dynamic buffers": "buffer_policy=dynamic;",
    "holding the switch": "hold_switch_for_packet=1;",
    "preferring empty VCs": "vc_prioritize_empty=1; vc_busy_when_full=1;",
    "oldest first": "priority=age;",
    "output-first allocators": "vc_allocator=separable_output_first; sw_allocator=separable_output_first;",
    "matrix arbiters": "vc_allocator=separable_input_first(matrix); sw_allocator=separable_input_first(matrix);",
    "iSLIP": "vc_allocator=islip; sw_allocator=islip;",
    "iSLIP, two passes": "vc_allocator=islip(2); sw_allocator=islip(2);",
    "PIM": "vc_allocator=pim; sw_allocator=pim;",
    "wavefront": "vc_allocator=wavefront; sw_allocator=wavefront;",
    "16 VCs": "num_vcs=16;",
    "two subnets": "subnets=2;",
    "two classes": "classes=2; injection_rate=0.1;",
    "replies": REPLIES,
    "BookSim2's defaults": "num_vcs=16; vc_buf_size=8; packet_size=1; vc_allocator=islip; sw_allocator=islip; "
                           "routing_delay=1; credit_delay=0;",
}
# A ring of 16 routers with chords, and four nodes at each.
ANYNET = "".join(f"router {at} {' '.join(f'node {4 * at + i}' for i in range(4))} router {(at + 1) % 16} "
                 f"router {(at + 4) % 16} router {(at + 8) % 16}\n" for at in range(16))
CYCLES, PEER_CYCLES = 80_000, 2_000  # so that both take about as long


def write_study(folder: Path, changes: str) -> Path:
    (folder / "anynet").write_text(ANYNET)
    (folder / "study").write_text(f"{BOOKSIM_ROUTER} k=8; injection_rate=0.2; sample_period={PEER_CYCLES // 2}; "
                                  f"network_file={folder / 'anynet'}; {changes}\n")
    return folder / "study"


def main(bench: Bench) -> None:
    rows = []
    for name, changes in STUDIES.items():
        with tempfile.TemporaryDirectory() as scratch:
            file = write_study(Path(scratch), changes)
            contenders: dict[str, Callable[[], Run]] = {"Weft": partial(bench.run, file, warmup=0, measure=CYCLES)}
            if "booksim" in bench.peers:
                contenders["BookSim2"] = partial(command, [bench.peers["booksim"], file], statuses=(0, 255))
            runs = bench.medians(contenders)
        speeds = {key: cycles / runs[key].seconds for key, cycles in zip(runs, (CYCLES, PEER_CYCLES))}
        rows.append([name, rate(runs["Weft"]), speeds["Weft"] / speeds["BookSim2"] if "BookSim2" in runs else "-"])
    bench.table("Topologies and options, on one worker", ["network", "M flit-hops/s", "times BookSim2"], rows)
