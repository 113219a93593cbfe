"""The AHB's four models: figures 7 to 10 of Schirner and Doemer (ICCAD 2006), beside that paper's numbers."""

import csv
import tempfile
from functools import partial
from pathlib import Path

from harness import Argument, Bench, BenchError, Run

PEERS: dict[str, str] = {}

MODELS = ("bfm", "atlm", "tlm", "rom")
SIZES = (1, 4, 16, 64, 256, 1000)
TRANSFERS = 100_000

Spans = dict[str, list[tuple[int, int]]]


def nanoseconds_each(run: Run) -> float:
    """Host time for each transfer of the low-priority master."""
    return run.wall * 1e9 / int(run.result["components"]["low"]["completed"])


def transactions_a_second(run: Run) -> float:
    """Of both masters."""
    return int(run.result["components"]["bus"]["transactions"]) / run.wall


def time_against_size(bench: Bench, name: str, title: str, paper: str, **settings: Argument) -> None:
    runs = {}
    for size in SIZES:
        # Fewer transfers where each takes longer keep every run at about a tenth of a second.
        steps = {"bfm": 4 + size // 4, "atlm": 4 + size // 32}
        load = 1 + size // 64 if settings.get("base_load") else 1
        runs[size] = bench.medians({
            model: partial(bench.run, "ahb", model=model, min_bytes=size, max_bytes=size,
                           transfers=1_000_000 // (steps.get(model, 4) + 4 * (load - 1)), **settings)
            for model in MODELS})
    bench.table(f"{title}, in host nanoseconds a transfer", ["bytes", *MODELS, "rom / tlm speed", "rom / bfm speed"], (
        [size, *(nanoseconds_each(by_model[model]) for model in MODELS),
         transactions_a_second(by_model["rom"]) / transactions_a_second(by_model["tlm"]),
         nanoseconds_each(by_model["bfm"]) / nanoseconds_each(by_model["rom"])] for size, by_model in runs.items()))
    print(f"\nThe paper: {paper}")
    bench.plot(name, title, ("bytes", "host ns a transfer"),
               {model: [(size, nanoseconds_each(runs[size][model])) for size in SIZES] for model in MODELS}, log="xy")


def prediction_updates(bench: Bench) -> None:
    counts = bench.run("ahb", contention=0.5, transfers=TRANSFERS).result["components"]["bus"]["prediction_updates"]
    shares = [100 * count / sum(counts) for count in counts]
    paper = {0: "27.5", 1: "the most", 4: "1.1"}
    bench.table("Figure 9: prediction updates of the low-priority master at 50% contention",
                ["updates", "% of transfers", "the paper"],
                ([updates, share, paper.get(updates, "")] for updates, share in enumerate(shares[:8])))
    bench.plot("ahb-updates", "Figure 9: prediction updates", ("updates", "% of transfers"),
               {"rom": list(enumerate(shares[:8]))})


def spans_of(bench: Bench, model: str, contention: float) -> Spans:
    """Each master's transactions, as start and end."""
    spans: Spans = {"high": [], "low": []}
    with tempfile.TemporaryDirectory() as scratch:
        log = Path(scratch) / "transactions.csv"
        bench.run("ahb", "--transactions", log, model=model, contention=contention, transfers=TRANSFERS)
        with log.open(newline="") as file:
            rows = csv.reader(file)
            next(rows)
            for initiator, _, start, end, *_ in rows:
                spans[initiator].append((int(start), int(end)))
    return spans


def overlap(spans: Spans) -> float:
    """Of the time in which a master has a transfer under way, the share in which both have."""
    each = busy = until = 0
    for start, end in sorted(spans["high"] + spans["low"]):
        each += end - start
        busy += max(0, end - max(start, until))
        until = max(until, end)
    return each / busy - 1


def duration_error(spans: Spans, reference: Spans) -> float:
    """The high-priority master's mean error, in per cent, for as long as the other is at work in both runs."""
    errors = [abs((end - start) / (true_end - true_start) - 1)
              for (start, end), (true_start, true_end) in zip(spans["high"], reference["high"])
              if end <= spans["low"][-1][1] and true_end <= reference["low"][-1][1]]
    return 100 * sum(errors) / max(1, len(errors))


def accuracy(bench: Bench) -> None:
    rows = []
    for contention in (0, 0.1, 0.2, 0.3, 0.4, 0.45, 0.5):
        spans = {model: spans_of(bench, model, contention) for model in MODELS}
        if spans["rom"] != spans["bfm"]:
            raise BenchError(f"rom and bfm differ at a contention of {contention}")
        rows.append([100.0 * contention, 100 * overlap(spans["bfm"]),
                     *(duration_error(spans[model], spans["bfm"]) for model in MODELS[1:])])
    bench.table("Figure 10: error in the high-priority master's transfer times, in %",
                ["contention set", "measured", *MODELS[1:]], rows)
    print(f"\nrom has bfm's start and end for all {TRANSFERS:,} transfers of each row, and for the other master's."
          "\nThe paper: no error for rom; the others' grows in proportion, and tlm's is 45% at 45% contention.")
    bench.plot("ahb-error", "Figure 10: error against contention", ("measured contention, %", "mean error, %"),
               {model: [(row[1], row[2 + column]) for row in rows] for column, model in enumerate(MODELS[1:])})


def random_transfers(bench: Bench) -> None:
    rows = []
    for contention in (0, 0.25, 0.5):
        runs = bench.medians({model: partial(bench.run, "ahb", model=model, contention=contention,
                                             transfers=TRANSFERS * (1 if model == "bfm" else 3)) for model in MODELS})
        rates = {model: transactions_a_second(run) for model, run in runs.items()}
        rows.append([f"{contention:.0%}", *(rates[model] / 1e6 for model in MODELS), rates["rom"] / rates["tlm"]])
    bench.table("Random transfers of 1 to 200 bytes, in millions a second", ["contention", *MODELS, "rom / tlm"], rows)


def main(bench: Bench) -> None:
    time_against_size(bench, "ahb-one-master", "Figure 7: one master",
                      "rom is as fast as tlm at any size, and three orders of magnitude faster than bfm.",
                      contention=0)
    time_against_size(bench, "ahb-base-load", "Figure 8: a base load of 33%",
                      "rom is as fast as tlm, one order of magnitude faster than atlm and three faster than bfm.",
                      base_load=0.33)
    prediction_updates(bench)
    accuracy(bench)
    random_transfers(bench)
