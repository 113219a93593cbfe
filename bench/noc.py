"""The network-on-chip: accuracy against BookSim2, and speed beside BookSim2, Noxim and CNSim."""

import csv
import re
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from harness import Argument, Bench, BenchError, Run, command, host_cores

PEERS = {
    "booksim": "BookSim2's built `booksim`",
    "noxim": "Noxim's built `noxim`, in its source tree",
    "cnsim": "a Release build of CNSim's `ChipletNetworkSim`",
}

CURVES = Path(__file__).resolve().parent.parent / "tests/components/noc/booksim.csv"
# Side: the load, and the cycles for Weft and for a peer. Both loads make about 1.3 flit-hops a router a cycle.
MESHES = {8: (0.2, 150_000, 4_000), 50: (0.04, 6_000, 300)}
BOOKSIM_ROUTER = """
    topology=mesh; n=2; num_vcs=8; vc_buf_size=4; packet_size=5; routing_function=dim_order;
    vc_allocator=separable_input_first; sw_allocator=separable_input_first; alloc_iters=1; routing_delay=0;
    vc_alloc_delay=1; sw_alloc_delay=1; st_final_delay=1; credit_delay=1; wait_for_tail_credit=0; traffic=uniform;
    injection_rate_uses_flits=1; sim_type=throughput; warmup_periods=1; max_samples=2;
"""


def rate(run: Run) -> float:
    """Millions of flit-hops a second, over the whole command."""
    return float(run.result["noc"]["flit_hops"]) / run.seconds / 1e6


def figure(run: Run, label: str) -> float:
    """The last number that a peer printed after `label`."""
    found = re.findall(re.escape(label) + r"\s*([0-9.e+-]+)", run.stdout)
    if not found:
        raise BenchError(f"the peer printed no '{label}':\n{run.stdout[-500:]}")
    return float(found[-1])


def booksim(bench: Bench, side: int, load: float, cycles: int) -> Run:
    with tempfile.NamedTemporaryFile("w") as config:
        config.write(f"{BOOKSIM_ROUTER} k={side}; injection_rate={load}; sample_period={cycles // 2};\n")
        config.flush()
        return command([bench.peers["booksim"], config.name], statuses=(0, 255))


def noxim(bench: Bench, side: int, load: float, cycles: int) -> Run:
    program = bench.peers["noxim"].resolve()
    example = (program.parent.parent / "config_examples/default_configMeshNoHUB.yaml").read_text()
    with tempfile.NamedTemporaryFile("w") as config:
        config.write(re.sub(r"(?m)^reset_time:.*", "reset_time: 2", example))  # its long reset moves no flits
        config.flush()
        return command([program, "-config", config.name, "-dimx", side, "-dimy", side, "-vc", 8, "-buffer", 4,
                        "-size", 5, 5, "-pir", load / 5, "poisson", "-sim", cycles, "-warmup", 0], cwd=program.parent)


def cnsim(bench: Bench, side: int, load: float, cycles: int, threads: int = 1) -> Run:
    """It raises the load until the mesh saturates, so it is stopped after one step, and timed by its own clock."""
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "mesh.ini").write_text(
            f"[Network]\ntopology=SingleChipMesh\nscale={side}\nvc_number=8\nbuffer_size=5\n"
            f"[Simulation]\ninjection_increment={load}\nsimulation_time={cycles}\nthreads={threads}\n"
            "timeout_threshold=100000\n[Files]\noutput_file=out.csv\nlog_file=log.txt\n")
        program = bench.peers["cnsim"]
        with subprocess.Popen([program, "mesh.ini"], stdout=subprocess.PIPE, text=True, cwd=scratch) as peer:
            printed = next((line for line in peer.stdout or () if line.startswith("Time elapsed")), "")
            peer.kill()
    return Run(figure(Run(0, 0, printed, "", {}), "Time elapsed:"), 0, printed, "", {})


def peer_rate(name: str, run: Run, side: int, load: float, cycles: int) -> float:
    """Credits a peer with every hop of every flit that it was offered, delivered or not."""
    if name == "BookSim2":
        hops = load * side * side * cycles * figure(run, "Hops average =")
    else:
        hops = load * side * side * cycles * (2 * side / 3 + 1)
    return hops / run.seconds / 1e6


def accuracy(bench: Bench) -> None:
    with CURVES.open() as file:
        points = list(csv.DictReader(line for line in file if not line.startswith("#")))
    errors: dict[str, list[float]] = {}
    saturated = []
    for point in points:
        settings: dict[str, Argument] = {key: point[key] for key in ("topology", "vcs", "vc_buffer", "traffic", "load")}
        name = f"{point['topology']}, {point['vcs']} VCs of {point['vc_buffer']}, {point['traffic']}"
        if float(point["latency"]):
            ours = bench.run("noc", **settings, measure=100_000).result["noc"]  # type: ignore[arg-type]
            errors.setdefault(name, []).append(100 * abs(ours["latency_mean"] / float(point["latency"]) - 1))
        else:
            settings |= {"warmup": point["warmup"], "measure": point["measure"], "drain": 0}
            accepted = bench.run("noc", **settings).result["noc"]["accepted"]  # type: ignore[arg-type]
            theirs = float(point["accepted"])
            saturated.append([name, point["load"], theirs, accepted, 100 * (accepted / theirs - 1)])
    errors["all"] = [error for curve in errors.values() for error in curve]
    bench.table("Mean latency below saturation, against BookSim2", ["8x8", "points", "mean error, %", "worst, %"],
                [[name, len(curve), sum(curve) / len(curve), max(curve)] for name, curve in errors.items()])
    bench.table("Accepted load at saturation", ["8x8", "offered", "BookSim2", "Weft", "error, %"], saturated)


def mesh(bench: Bench, side: int, load: float, cycles: int, workers: int = 1, model: str = "timed") -> Run:
    return bench.run("noc", workers=workers, width=side, height=side, load=load, warmup=0, measure=cycles, model=model)


# The peer, how to run it, and how many times the slowest peers' cycles it gets.
RIVALS: dict[str, tuple[str, Callable[[Bench, int, float, int], Run], int]] = {
    "BookSim2": ("booksim", booksim, 1),
    "Noxim": ("noxim", noxim, 1),
    "CNSim": ("cnsim", cnsim, 4),
    "CNSim, two threads": ("cnsim", partial(cnsim, threads=2), 4),
}


def speed(bench: Bench) -> None:
    rows = []
    for side, (load, cycles, peer_cycles) in MESHES.items():
        contenders: dict[str, Callable[[], Run]] = {
            "Weft": partial(mesh, bench, side, load, cycles),
            "Weft, untimed": partial(mesh, bench, side, load, 10 * cycles, model="untimed"),
        }
        if side > 8 and host_cores() > 1:
            contenders["Weft, two workers"] = partial(mesh, bench, side, load, cycles, workers=2)
        lengths = {name: peer_cycles * longer for name, (key, _, longer) in RIVALS.items() if key in bench.peers}
        contenders |= {name: partial(RIVALS[name][1], bench, side, load, length) for name, length in lengths.items()}
        rates = {name: peer_rate(name, run, side, load, lengths[name]) if name in lengths else rate(run)
                 for name, run in bench.medians(contenders).items()}
        rows += [[f"{side}x{side} at {load}", name, value, value / rates["Weft"],
                  value / rates["BookSim2"] if "BookSim2" in rates else "-"] for name, value in rates.items()]
    bench.table("Uniform traffic", ["mesh", "simulator", "M flit-hops/s", "times Weft", "times BookSim2"], rows)


def sizes(bench: Bench) -> None:
    runs = bench.medians({
        "50x50, uniform": partial(mesh, bench, 50, 0.04, 6_000),
        "256x256, uniform": partial(mesh, bench, 256, 0.008, 1_000),
        "noc-stress, 8x8, 100 rounds": partial(bench.run, "noc-stress", width=8, height=8, rounds=100),
        "noc-stress, 50x50, first 20,000 cycles": partial(bench.run, "noc-stress", "--until", "20000cycles"),
    })
    bench.table("Sizes, on one worker", ["run", "flits", "seconds", "ns a flit-hop", "MiB"],
                [[name, run.result["noc"]["flits"], run.seconds, 1000 / rate(run), run.peak_bytes >> 20]
                 for name, run in runs.items()])


def main(bench: Bench) -> None:
    accuracy(bench)
    speed(bench)
    sizes(bench)
