"""Turns the experiments' CSV files into tables and figures, and keeps those of the manual up to date.

A table is a function marked @table. It takes the rows of a CSV file and returns the cells to show. A figure is a
function marked @figure. A page of the manual asks for them by name, with paths relative to itself:

    <!-- table peer from performance/peer.csv -->
    <!-- end -->

    <!-- figure sweep from performance/sweep.csv -->

`make manual` writes each table between its two comments, and each figure beside its CSV file.
"""

import argparse
import math
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

Row = dict[str, str]
"""The cells of a table's row, by the titles of their columns. A missing cell stays empty."""
Table = Callable[[pd.DataFrame], Iterator[Row]]
Drawing = Callable[[pd.DataFrame], Figure | None]

TABLES: dict[str, Table] = {}
FIGURES: dict[str, Drawing] = {}


def table(function: Table) -> Table:
    TABLES[function.__name__] = function
    return function


def figure(function: Drawing) -> Drawing:
    FIGURES[function.__name__] = function
    return function


# Cells.


def count(number: float) -> str:
    """Writes 100000 as 10⁵, 64000000 as 6.4·10⁷, and 5120 as 5,120."""
    if number == 0 or number % 1000:
        return f"{number:,.0f}"
    mantissa, exponent = f"{number:.9e}".split("e")
    power = "10" + str(int(exponent)).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))
    mantissa = mantissa.rstrip("0").rstrip(".")
    return power if mantissa == "1" else f"{mantissa}·{power}"


def shown(number: float, form: str) -> str:
    return "" if math.isnan(number) else format(number, form)


def three_digits(number: float) -> str:
    """Writes 2273.1 as 2,270, and 0.09049 as 0.0905."""
    return f"{float(f'{number:.3g}'):,g}"


def spread(runs: pd.Series, form: str, unit: str = "") -> str:
    """The median of the runs, and their range."""
    return f"{runs.median():{form}}{unit} ({runs.min():{form}} to {runs.max():{form}})"


def groups(rows: pd.DataFrame, *columns: str) -> Iterator[tuple[Any, pd.DataFrame]]:
    """The rows with equal values in those columns, in the order of the file."""
    yield from rows.groupby(list(columns), sort=False)


def records(rows: pd.DataFrame) -> Iterator[Any]:
    yield from rows.itertuples()


STATISTICS: dict[str, Callable[[list[float]], float]] = {"geometric mean": geometric_mean, "least": min, "most": max}


def summary(first_title: str, ratios: list[dict[str, float]], form: str, *statistics: str) -> Iterator[Row]:
    """The rows that close a table: each has one statistic of the ratios above, and its name in the first column."""
    columns = pd.DataFrame(ratios).dropna(axis="columns", how="all")
    if columns.empty:
        return
    for name in statistics:
        cells = {str(title): STATISTICS[name](list(column.dropna())) for title, column in columns.items()}
        yield {first_title: name} | {title: f"{value:{form}}" for title, value in cells.items()}


# Tables of peer.sh and single-rank.sh.

KERNELS = {"avx512": "AVX-512", "avx2": "AVX2", "portable": "portable"}


@table
def peer(rows: pd.DataFrame) -> Iterator[Row]:
    """Rates in 10⁹ items/s per rank, with their range. The peer's is that of its best variant in the cell."""
    layouts = {"pairs": "On pairs / peer", "packed": "Packed / peer", "sum": "Plain sum / peer"}
    layouts = {variant: title for variant, title in layouts.items() if variant in set(rows.variant)}
    ratios: list[dict[str, float]] = []
    for (batch_size, k), cell in groups(rows, "batch_size", "k"):
        rates = {variant: runs.rate / 1e9 for (variant,), runs in groups(cell, "variant")}
        row = {"b": count(batch_size), "k": count(k), "Peer": "aborts"}
        row |= {"Tarn on pairs": spread(rates["pairs"], ".3g"), "Tarn, packed": spread(rates["packed"], ".3g")}
        peers = [runs for variant, runs in rates.items() if variant not in layouts]
        if peers:
            best = max(peers, key=lambda runs: runs.median())
            ratios.append({title: rates[layout].median() / best.median() for layout, title in layouts.items()})
            row["Peer"] = spread(best, ".3g")
            row |= {title: f"{ratio:.2f}" for title, ratio in ratios[-1].items()}
        yield row
    yield from summary("b", ratios, ".2f", "geometric mean", "least")


@table
def steady_state(rows: pd.DataFrame) -> Iterator[Row]:
    """The steady state: Tarn's rate in 10⁹ items/s, then its share of a plain sum, with the range of that share."""
    sums = rows[rows.part == "sum"]
    for (kernel, keys, kind, stride, buffer), case in groups(sums, "kernel", "keys", "type", "stride", "buffer"):
        weights = [f"{kind}s"]
        if keys == "id":
            weights.append("keys by ID")
        if stride != {"double": 8, "float": 4}[kind]:
            weights.append(f"{stride:.0f} bytes apart")
        if buffer == "fresh":
            weights.append("just written")
        row = {"Kernel": KERNELS[kernel], "Weights": ", ".join(weights)}
        for (batch_size,), runs in groups(case, "batch_size"):
            rate = runs.median_rate.median() / 1e9
            row[f"b = {count(batch_size)}"] = f"{rate:.2f}, {spread(100 * runs.share, '.0f', '%')}"
        yield row


@table
def uniform(rows: pd.DataFrame) -> Iterator[Row]:
    """Uniform sampling."""
    for (batch_size,), runs in groups(rows[rows.part == "uniform"], "batch_size"):
        yield {
            "b": count(batch_size),
            "Insertions per batch": f"{(runs.insertions / runs.batches).median():.1f}",
            "Microseconds per batch": spread(runs.batch_us, ".2f"),
        }


# Tables of calls.sh.

KEYS = {"jump": "Jump keys", "id": "Keys by ID"}


def cases(rows: pd.DataFrame, part: str) -> Iterator[tuple[str, dict[str, pd.Series]]]:
    """Each case of a part that has one kind of keys, with the runs of each program."""
    for (case,), cell in groups(rows[rows.part == part], "case"):
        yield case, {program: runs.value for (program,), runs in groups(cell, "program")}


@table
def feeding(rows: pd.DataFrame) -> Iterator[Row]:
    """Nanoseconds an item."""
    for (case,), cell in groups(rows[rows.part == "feeding"], "case"):
        yield {"Way": case} | {KEYS[keys]: spread(runs.value, ".3g") for (keys,), runs in groups(cell, "keys")}


@table
def speed_of_feeding(rows: pd.DataFrame) -> Iterator[Row]:
    """The speed against whole batches without payloads on one thread."""
    for case, runs in cases(rows, "speed"):
        yield {"Way": case, "Speed": spread(runs["tarn"], ".2f")}


@table
def tracker(rows: pd.DataFrame) -> Iterator[Row]:
    """The scan of a tracker."""
    for case, runs in cases(rows, "tracker"):
        yield {"Bits of an ID": "64" if "64" in case else "32", "Nanoseconds per ID": spread(runs["tarn"], ".2f")}


@table
def candidates(rows: pd.DataFrame) -> Iterator[Row]:
    """Nanoseconds a candidate."""
    for case, runs in cases(rows, "candidate"):
        yield {"1,000 batches": case, "Nanoseconds per candidate": spread(runs["tarn"], ".0f")}


@table
def local_snapshots(rows: pd.DataFrame) -> Iterator[Row]:
    """Milliseconds a snapshot on one rank."""
    titles = {"rand": "`rand`", "numpy": "NumPy"}
    ratios = []
    for (case,), cell in groups(rows[rows.part == "snapshot"], "case"):
        n, k = (count(int(word)) for word in case.split())
        times = {
            titles.get(program, KEYS[keys]): runs.value.median() / 1e3
            for (program, keys), runs in groups(cell, "program", "keys")
        }
        jump = times.get(KEYS["jump"], math.nan)
        over = {KEYS["id"]: "By ID / jump", titles["rand"]: "`rand` / jump"}
        ratios.append({title: times[other] / jump for other, title in over.items() if other in times})
        row = {"n": n, "k": k} | {title: three_digits(time) for title, time in times.items()}
        yield row | {title: shown(ratio, ".1f") for title, ratio in ratios[-1].items()}
    yield from summary("n", ratios, ".1f", "geometric mean")


@table
def against_rand(rows: pd.DataFrame) -> Iterator[Row]:
    """Milliseconds for a long stream."""
    for case, runs in cases(rows, "stream"):
        weights, k = case.rsplit(maxsplit=1)
        times = {"Tarn": spread(runs["tarn"], ".3g"), "`rand`": spread(runs["rand"], ".3g")}
        ratio = runs["rand"].median() / runs["tarn"].median()
        yield {"Input": weights, "k": count(int(k))} | times | {"Times as fast": f"{ratio:.1f}"}


@table
def collectives(rows: pd.DataFrame) -> Iterator[Row]:
    """The all-reductions of a batch."""
    for case, runs in cases(rows, "collectives"):
        yield {"k": count(int(case.split()[1])), "Collectives per batch": spread(runs["tarn"], ".3f")}


@table
def reading(rows: pd.DataFrame) -> Iterator[Row]:
    """Milliseconds to read a sample."""
    calls = {"gather_ms": "tarn_gather_sample", "local_ms": "tarn_local_sample", "part_ms": "tarn_checkpoint_save"}
    for case, runs in cases(rows, "reading"):
        column, ranks = case.split()
        yield {"Call": f"`{calls[column]}`", "Ranks": ranks, "Milliseconds": spread(runs["tarn"], ".0f")}


@table
def files(rows: pd.DataFrame) -> Iterator[Row]:
    """Milliseconds to write and read files."""
    titles = {"plain_sync": "Plain write", "save": "Save", "load": "Load"}
    by_k: dict[int, Row] = {}
    for case, runs in cases(rows, "files"):
        step, k = case.split("_ms ")
        row = by_k.setdefault(int(k), {"k": count(int(k))})
        row[titles.get(step, f".{step}")] = f"{runs['tarn'].median():,.1f}"
    yield from by_k.values()


@table
def weights(rows: pd.DataFrame) -> Iterator[Row]:
    """The time of a batch against that of ordinary weights."""
    rates = rows[rows.part == "weights"].groupby(["case", "keys"], sort=False).value.median()
    for case in rates.index.unique("case"):
        if case.startswith("ordinary"):
            continue
        usual = "ordinary floats" if case.startswith("floats") else "ordinary"
        ratios = {title: f"{rates[usual, keys] / rates[case, keys]:.2f}" for keys, title in KEYS.items()}
        yield {"Weights": case} | ratios


# Tables of resample.sh.


def ratio_of_medians(above: pd.Series, below: pd.Series) -> str:
    return f"{above.median() / below.median():.2f}"


@table
def equalizing(rows: pd.DataFrame) -> Iterator[Row]:
    """Equalizing on one rank, in nanoseconds an item."""
    for (size, scheme), runs in groups(rows[rows.part == "equalize"], "k", "scheme"):
        row = {"Size": count(size), "Scheme": scheme}
        row |= {"Tarn": spread(runs.item_ns, ".3g"), "Usual loop": spread(runs.usual_ns, ".3g")}
        yield row | {"Times as fast": ratio_of_medians(runs.usual_ns, runs.item_ns)}


@table
def thinning(rows: pd.DataFrame) -> Iterator[Row]:
    """Thinning on one rank, in nanoseconds an item."""
    for (size, scheme), runs in groups(rows[rows.part == "thin"], "k", "scheme"):
        row = {"Size": count(size), "Scheme": scheme, "Tarn": spread(runs.item_ns, ".3g")}
        if runs.fries_ns.notna().all():
            row["FRIES"] = spread(runs.fries_ns, ".3g")
            row["Times as fast"] = ratio_of_medians(runs.fries_ns, runs.item_ns)
        yield row


@table
def moving(rows: pd.DataFrame) -> Iterator[Row]:
    """A move on two ranks, in milliseconds."""
    for (size, items, placement, _), runs in groups(
        rows[rows.part == "move"], "record_size", "batch_size", "placement", "tilt"
    ):
        yield {
            "Bytes of a record": count(size),
            "b": count(items),
            "Placement": placement.replace("-", " "),
            "Copies sent": f"{(runs.most_sent / runs.k).median():.1%}",
            "`tarn_move`": spread(runs.move_us / 1e3, ".3g"),
            "By hand": spread(runs.exchange_us / 1e3, ".3g"),
            "Tarn / by hand": ratio_of_medians(runs.move_us, runs.exchange_us),
        }


# Tables of frames.sh.


def way_of(run: Any) -> str:
    if run.way == "threads":
        return f"{run.threads} thread{'s' if run.threads > 1 else ''}"
    if run.way == "grid":
        return "a grid of " + " × ".join([f"{run.batch_size ** (1 / run.dimensions):.0f}"] * int(run.dimensions))
    return f"{run.way}, with payloads of {run.payload_size} bytes" if run.payload_size else str(run.way)


def by_way(rows: pd.DataFrame) -> Iterator[tuple[Any, pd.DataFrame]]:
    yield from groups(rows.assign(title=[way_of(run) for run in records(rows)]), "title")


@table
def threaded_frames(rows: pd.DataFrame) -> Iterator[Row]:
    """Milliseconds for a frame that threads feed, and its time against that of one batch."""
    for (keys, threads), runs in groups(
        rows[rows.way == "threads"].sort_values("keys", ascending=False, kind="stable"), "keys", "threads"
    ):
        row = {"Keys": KEYS[keys], "Threads": count(threads)}
        row |= {"Feeding": spread(runs.feed_us / 1e3, ".3g"), "Select": spread(runs.select_us / 1e3, ".3g")}
        yield row | {"Frame / one batch": f"{runs.ratio.median():.2f}"}


@table
def frames(rows: pd.DataFrame) -> Iterator[Row]:
    """Nanoseconds an item of a frame, and of one packed batch."""
    for (way,), of_way in by_way(rows[rows.way != "threads"]):
        for (keys,), runs in groups(of_way, "keys"):
            row = {"Way": way, "Keys": KEYS[keys], "Frame": spread(runs.item_ns, ".3g")}
            yield row | {"Packed batch": spread(runs.plain_ns, ".3g"), "Frame / batch": f"{runs.ratio.median():.2f}"}


def times_by_order(rows: pd.DataFrame) -> pd.DataFrame:
    """Median nanoseconds an item, with a row for each case and a column for each order."""
    case = ["shape", "phase", "keys", "k"]
    return rows.drop(columns=["run", "program", "ratio", "slowest"]).groupby(case, sort=False).median()


def slowest_over_fastest(times: pd.DataFrame) -> pd.Series:
    return times.max(axis="columns") / times.min(axis="columns")


@table
def cliffs(rows: pd.DataFrame) -> Iterator[Row]:
    """The slowest order over the fastest at the worst k, and the range of nanoseconds an item in all orders and k."""
    titles = {"frame": "Frames", "stream": "Later batches", "jump": "jump keys", "id": "by ID"}
    for (shape,), of_shape in groups(rows, "shape"):
        row = {"Weights": shape}
        for (phase, keys), runs in groups(of_shape, "phase", "keys"):
            times = times_by_order(runs)
            least, most = times.min().min(), times.max().max()
            row[f"{titles[phase]}, {titles[keys]}"] = (
                f"{slowest_over_fastest(times).max():.1f} ({least:.2f} to {most:.2f})"
            )
        yield row


@table
def loads(rows: pd.DataFrame) -> Iterator[Row]:
    """Nanoseconds an item at the best and the worst k."""
    calls = {
        "load_ns": "load",
        "into_empty_ns": "absorb into an empty sampler",
        "into_full_ns": "absorb into a full one",
    }
    times = rows.groupby("k")[list(calls)].median()
    for column, call in calls.items():
        best, worst = times[column].min(), times[column].max()
        row = {"Call": call, "At its best k": three_digits(best), "At its worst k": three_digits(worst)}
        yield row | {"That k": f"{times[column].idxmax():,}", "Worst / best load": f"{worst / times.load_ns.min():.2f}"}


# The table of recipes.sh.


@table
def recipes(rows: pd.DataFrame) -> Iterator[Row]:
    """The mean cost of a call."""
    for (call,), runs in groups(rows, "call"):
        row = {"Call": call, "Microseconds": spread(runs.microseconds, ",.0f")}
        yield row | {"Collectives": f"{runs.collectives.median():.1f}", "KiB": f"{runs.bytes.max() / 1024:,.0f}"}


# Tables beside an earlier release, which are not in the manual.


def old_and_new(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    return rows[rows.program == "old"], rows[rows.program == "new"]


@table
def frames_against_release(rows: pd.DataFrame) -> Iterator[Row]:
    """The new milliseconds, and how many times as fast they are as the old."""
    for (way,), of_way in by_way(rows):
        for (keys,), runs in groups(of_way, "keys"):
            old, new = old_and_new(runs)
            row = {"Way": way, "Keys": keys}
            for title, column in {"Frame": "frame_us", "Feeding": "feed_us", "Select": "select_us"}.items():
                row[title] = shown(new[column].median() / 1e3, ".3g")
                row[f"{title}: old / new"] = shown(old[column].median() / new[column].median(), ".2f")
            yield row | {"Frame / one batch": f"{new.ratio.median():.2f}"}


@table
def cliffs_against_release(rows: pd.DataFrame) -> Iterator[Row]:
    """The slowest order over the fastest at the worst k, and the new speed over the old in all orders and k."""
    for (shape, phase, keys), runs in groups(rows, "shape", "phase", "keys"):
        old, new = map(times_by_order, old_and_new(runs))
        worst, gains = slowest_over_fastest(new), (old / new).to_numpy().ravel()
        row = {"Weights": shape, "Phase": phase, "Keys": keys, "Old": f"{slowest_over_fastest(old).max():.1f}"}
        row |= {"New": f"{worst.max():.1f}", "Slowest order": str(new.iloc[int(worst.argmax())].idxmax())}
        yield row | {"Speed, geometric mean": f"{geometric_mean(gains):.2f}", "Speed, least": f"{gains.min():.2f}"}


@table
def loads_against_release(rows: pd.DataFrame) -> Iterator[Row]:
    """Nanoseconds an item at the best and the worst k."""
    for (program,), runs in groups(rows, "program"):
        yield from ({"Program": program} | row for row in loads(runs))


@table
def against_release(rows: pd.DataFrame) -> Iterator[Row]:
    """The new speed over the old, by medians. Rates are 10⁹ items/s on a rank."""
    for (series,), of_series in groups(rows, "series"):
        ratios = []
        for (batch_size, k, keys), cell in groups(of_series, "batch_size", "k", "keys"):
            old, new = (cell[cell.program == program].rate / 1e9 for program in ("old", "new"))
            ratios.append({"New / old": new.median() / old.median()})
            row = {"Series": series, "b": count(batch_size), "k": count(k), "Keys": keys}
            row |= {"Old": spread(old, ".3g"), "New": spread(new, ".3g")}
            yield row | {"New / old": f"{ratios[-1]['New / old']:.2f}"}
        for row in summary("b", ratios, ".2f", "geometric mean", "least"):
            yield {"Series": series} | row


# The table of fortran_arrays.f90.


@table
def fortran_arrays(rows: pd.DataFrame) -> Iterator[Row]:
    """Nanoseconds an item, and for an interior its multiple of a whole array."""
    titles = {
        "whole": "Whole array",
        "interior": "Interior, halo of 1",
        "component": "`atoms%energy`",
        "for_each": "`for_each`",
        "offers": "Offers",
    }
    for (keys, shape), runs in groups(rows, "keys", "shape"):
        row = {"Shape": shape.removesuffix("x1").replace("x", " × "), "Keys": keys}
        for run in records(runs):
            ratio = f" ({run.ratio_to_whole:.1f})" if run.way == "interior" else ""
            row[titles[run.way]] = f"{run.ns_per_item:.2f}{ratio}"
        yield row


# Tables of scaling.sh. A run's "items" is b in weak scaling, b·p in strong scaling, and else the history.

SERIES = ("experiment", "items", "k")

# Section 6.2 of the paper.
PAPER_DEPTHS = {
    "pivots1": {1000: 1.9, 10_000: 4.3, 100_000: 7.3},
    "pivots8": {1000: 1.1, 10_000: 1.8, 100_000: 2.7},
}


def of(rows: pd.DataFrame, *experiments: str) -> pd.DataFrame:
    return rows[rows.experiment.isin(experiments)]


def on_most_ranks(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.nlargest(1, "ranks", keep="all")


GAIN = "pivots8 / auto"


def gain_of_auto(runs: pd.DataFrame) -> float:
    times = {run.method: float(run.batch_us) for run in records(runs)}
    return times.get("pivots8", math.nan) / times.get("auto", math.nan)


def times_by_method(runs: pd.DataFrame) -> Row:
    return {run.method: f"{run.batch_us:.1f}" for run in records(runs)} | {GAIN: shown(gain_of_auto(runs), ".2f")}


def longest_steady_run(rows: pd.DataFrame, method: str, k: int) -> Any:
    """Counts do not depend on the batch size, and all runs share a seed, so the longest tells most. May be None."""
    runs = on_most_ranks(of(rows, "weak", "strong"))
    runs = runs[(runs.method == method) & (runs.k == k)]
    return max(records(runs), key=lambda run: run.batches, default=None)


@table
def batch_times(rows: pd.DataFrame) -> Iterator[Row]:
    """Microseconds per batch on the most ranks."""
    runs = on_most_ranks(of(rows, "weak", "strong"))
    runs = runs.sort_values(list(SERIES), ascending=[False, True, True], kind="stable")
    order = ["auto", "pivots1", "pivots8", "gather"]
    for (experiment, items, k), cell in groups(runs, *SERIES):
        times = times_by_method(cell)
        ordered = {method: times[method] for method in order if method in times} | times
        yield {"Scaling": experiment, "b or b·p": count(items), "k": count(k)} | ordered
    gains = [{GAIN: gain_of_auto(cell)} for _, cell in groups(runs, *SERIES)]
    if len(gains) > 1:
        yield from summary("Scaling", gains, ".2f", "geometric mean", "least", "most")


@table
def histories(rows: pd.DataFrame) -> Iterator[Row]:
    """Microseconds per batch after other numbers of batches."""
    for (history,), runs in groups(rows[rows.experiment == "history"], "history"):
        yield {"History": count(history)} | times_by_method(runs)


@table
def auto_behind(rows: pd.DataFrame) -> Iterator[Row]:
    """The time of `auto` over that of the best other method of fixed size."""
    for title, column in [("select", "select_us"), ("the whole batch", "batch_us")]:
        ratios = []
        for _, cell in groups(of(rows, "weak", "strong", "history"), *SERIES, "ranks"):
            auto = cell[cell.method == "auto"][column]
            others = cell[~cell.method.isin(["auto", "variable"])][column]
            if len(auto) and len(others):
                ratios.append(auto.min() / others.min())
        if ratios:
            yield {
                "Time of": title,
                "Settings": str(len(ratios)),
                "Above 1.1": str(sum(ratio > 1.1 for ratio in ratios)),
                "Worst": f"{max(ratios):.2f}",
            }


@table
def depths(rows: pd.DataFrame) -> Iterator[Row]:
    """Mean rounds of a selection from an empty reservoir, and in the last column after the history."""
    for run in records(of(rows, "empty").sort_values(["ranks", "method", "k"])):
        steady = longest_steady_run(rows, run.method, run.k)
        # The paper's program also selects in a batch without candidates, and counts one round for it.
        with_idle = 1 + run.selections / run.batches * (run.depth - 1)
        yield {
            "Method": run.method,
            "Ranks": count(run.ranks),
            "k": count(run.k),
            "Collectives per batch": f"{run.collectives:.2f}",
            "Depth": shown(run.depth, ".2f"),
            "With idle batches as 1": shown(with_idle, ".2f"),
            "Paper": str(PAPER_DEPTHS.get(run.method, {}).get(run.k, "")),
        } | ({f"Depth on {steady.ranks:,} ranks": shown(steady.depth, ".2f")} if steady else {})


@table
def insertions(rows: pd.DataFrame) -> Iterator[Row]:
    """Insertions per rank from an empty reservoir."""
    first = {(run.ranks, run.k): run.insertions for run in records(of(rows, "first"))}
    for run in records(of(rows[rows.method == "auto"], "empty")):
        items = run.ranks * run.batch_size * run.batches
        bound = run.k / run.ranks * (1 + math.log(items / run.k))
        later = run.insertions - first[run.ranks, run.k]
        yield {
            "Ranks": count(run.ranks),
            "k": count(run.k),
            "First batch": f"{first[run.ranks, run.k]:,.0f}",
            "Later batches": f"{later:,.0f}",
            "Bound": f"{bound:,.0f}",
            "All / bound": f"{run.insertions / bound:.2f}",
            "Busiest rank / mean": f"{run.max_insertions / run.insertions:.2f}",
        }


@table
def steady_insertions(rows: pd.DataFrame) -> Iterator[Row]:
    """Insertions per rank in the longest run after the history."""
    for k in sorted(set(rows.k)):
        if run := longest_steady_run(rows, "auto", k):
            growth = k / run.ranks * math.log(1 + run.batches / (run.history + run.warmup))
            yield {
                "Ranks": count(run.ranks),
                "k": count(k),
                "Batches": count(run.batches),
                "Insertions": f"{run.insertions:.3g}",
                "Growth of the bound": f"{growth:.3g}",
                "Ratio": f"{run.insertions / growth:.2f}",
            }


@table
def gathers(rows: pd.DataFrame) -> Iterator[Row]:
    """A gather to rank 0."""
    for (k, ranks), runs in groups(rows.sort_values(["k", "ranks"]), "k", "ranks"):
        yield {
            "Ranks": count(ranks),
            "k": count(k),
            "Milliseconds": three_digits(runs.gather_ms.median()),
            "All-reductions": f"{runs.collectives.median():,.0f}",
            "Bytes sent / sample's": f"{runs.sent_ratio.median():,.1f}",
        }


@table
def snapshots(rows: pd.DataFrame) -> Iterator[Row]:
    """A reset and one batch."""
    columns = ["k", "batch_size", "ranks"]
    for (k, batch_size, ranks), runs in groups(rows.sort_values(columns), *columns):
        yield {
            "Ranks": count(ranks),
            "b": count(batch_size),
            "k": count(k),
            "Microseconds": f"{runs.snapshot_us.median():,.0f}",
            "Collectives": f"{runs.collectives.median():.1f}",
            "Insertions / k": f"{runs.insertions.median() / k:,.2f}",
        }


def resampling_times(rows: pd.DataFrame) -> pd.DataFrame:
    """Median microseconds, with a row for each b and number of ranks, and a column for each way."""
    comb = rows[(rows.goal == "equalize") & (rows.scheme == "comb")]
    pivotal = rows[(rows.goal == "equalize") & (rows.scheme == "pivotal")]
    ways = {
        "comb": (comb, "resample_us"),
        "pivotal": (pivotal, "resample_us"),
        "thinning": (rows[rows.goal == "thin"], "resample_us"),
        "move": (pivotal, "move_us"),
        "on rank 0": (comb, "usual_us"),
    }
    times = {way: runs.groupby(["batch_size", "ranks"])[column].median() for way, (runs, column) in ways.items()}
    return pd.DataFrame(times).sort_index()


@table
def resampling(rows: pd.DataFrame) -> Iterator[Row]:
    """Microseconds for a resampling."""
    for times in resampling_times(rows).reset_index().to_dict("records"):
        row = {"b": count(times.pop("batch_size")), "Ranks": count(times.pop("ranks"))}
        row |= {str(way).capitalize(): "" if math.isnan(time) else f"{time:,.0f}" for way, time in times.items()}
        yield row | {"On rank 0 / comb": shown(times["on rank 0"] / times["comb"], ",.0f")}


# Figures. The colours, Okabe and Ito's, stay distinct for colour-blind readers.

STYLES = {
    "auto": ("#D55E00", "o"),
    "pivots1": ("#56B4E9", "s"),
    "pivots8": ("#0072B2", "D"),
    "gather": ("#009E73", "^"),
    "sampled": ("#CC79A7", "v"),
    "shuffled": ("#E69F00", "P"),
    "comb": ("#D55E00", "o"),
    "pivotal": ("#0072B2", "D"),
    "thinning": ("#CC79A7", "v"),
    "on rank 0": ("#009E73", "^"),
    "avx512": ("#D55E00", "o"),
    "avx2": ("#0072B2", "D"),
    "portable": ("#CC79A7", "v"),
}
OTHER_STYLE = ("#555555", "X")


def line(axes: Axes, name: str, x: pd.Series, y: pd.Series) -> None:
    colour, marker = STYLES.get(name, OTHER_STYLE)
    axes.plot(x, y, color=colour, marker=marker, markersize=4, label=KERNELS.get(name, name))


def panels(title: str, rows: int, columns: int, width: float = 3.4) -> Figure:
    """Sizes are in inches. Panels are added by `panel`."""
    sheet = Figure(figsize=(1.5 + width * columns, 0.9 + 2.7 * rows), layout="constrained")
    sheet.suptitle(title)
    return sheet


def panel(sheet: Figure, place: tuple[int, int, int], title: str, x: str, y: str) -> Axes:
    axes = sheet.add_subplot(*place)
    axes.set(xlabel=x, ylabel=y)
    axes.set_title(title, fontsize=10)
    axes.grid(color="#dddddd")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def with_legend(sheet: Figure) -> Figure:
    """One legend for all panels, with each label once."""
    handles: dict[str, Artist] = {}
    for axes in sheet.axes:
        handles |= {label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    sheet.legend(handles=handles.values(), loc="outside lower center", ncols=len(handles), frameon=False)
    return sheet


@figure
def sweep(rows: pd.DataFrame) -> Figure:
    sheet = panels("Tarn (solid), and a plain sum in the same instruction set (dashed)", 1, 2, width=4.7)
    for place, ((kind,), of_kind) in enumerate(groups(rows, "type"), 1):
        axes = panel(sheet, (1, 2, place), f"{kind}s", "buffer, bytes", "10⁹ items/s")
        for (kernel,), runs in groups(of_kind, "kernel"):
            size = runs.batch_size * runs.stride
            line(axes, kernel, size, runs.median_rate / 1e9)
            axes.plot(size, runs.sum_rate / 1e9, "--", color=STYLES[kernel][0], linewidth=1)
        axes.set_xscale("log", base=2)
        axes.set_ylim(bottom=0)
    return with_legend(sheet)


def origin(rows: pd.DataFrame) -> str:
    return {"smpi": "SIMULATED", "smpi-network": "SIMULATED, network only"}.get(rows.launcher.iloc[0], "measured")


def series_title(experiment: str, items: int, k: int) -> str:
    return f"{'b' if experiment == 'weak' else 'b·p'} = {count(items)}, k = {count(k)}"


def use_log_scales(axes: Axes, rows: pd.DataFrame) -> None:
    """With a tick at each number of ranks."""
    axes.set(xscale="log", yscale="log")
    axes.set_xticks(sorted(set(rows.ranks)), [str(ranks) for ranks in sorted(set(rows.ranks))])
    axes.set_xticks([], minor=True)


def against_ranks(rows: pd.DataFrame, column: str, label: str) -> Figure | None:
    """A panel for each size and k of one experiment, with a line for each method."""
    rows = rows.dropna(subset=column).sort_values("ranks")
    if rows.empty:
        return None
    sizes, ks = sorted(set(rows["items"])), sorted(set(rows.k))
    sheet = panels(f"{rows.experiment.iloc[0]} scaling, {origin(rows)}", len(ks), len(sizes))
    for (experiment, items, k), series in groups(rows, *SERIES):
        place = (len(ks), len(sizes), 1 + ks.index(k) * len(sizes) + sizes.index(items))
        axes = panel(sheet, place, series_title(experiment, items, k), "ranks", label)
        for (method,), runs in groups(series, "method"):
            line(axes, method, runs.ranks, runs[column])
        use_log_scales(axes, rows)
    return with_legend(sheet)


def speedups(rows: pd.DataFrame) -> Figure | None:
    """As in the paper, a speed-up is over one pivot on the fewest ranks."""
    rows = rows.assign(total=rows.ranks * rows.rate).sort_values("ranks")
    bases = rows[rows.method == "pivots1"].groupby(list(SERIES)).total.first()
    rows = rows.join(bases.rename("base"), on=list(SERIES))
    return against_ranks(rows.assign(speedup=rows.total / rows.base), "speedup", "speed-up")


@figure
def weak_time(rows: pd.DataFrame) -> Figure | None:
    return against_ranks(of(rows, "weak"), "batch_us", "microseconds per batch")


@figure
def weak_speedup(rows: pd.DataFrame) -> Figure | None:
    return speedups(of(rows, "weak"))


@figure
def strong_speedup(rows: pd.DataFrame) -> Figure | None:
    return speedups(of(rows, "strong"))


@figure
def strong_rate(rows: pd.DataFrame) -> Figure | None:
    return against_ranks(of(rows, "strong"), "rate", "items/s per rank")


@figure
def phases(rows: pd.DataFrame) -> Figure | None:
    """Time by phase for the largest k. As in the paper, it is a share of the slowest method's time."""
    methods = ["auto", "pivots8", "gather"]
    rows = of(rows[rows.method.isin(methods)], "weak", "strong")
    if rows.empty:
        return None
    rows = rows[rows.k == rows.k.max()].sort_values(["experiment", "items"], ascending=[False, True])
    all_series = list(groups(rows, *SERIES))
    shape = (math.ceil(len(all_series) / 3), min(len(all_series), 3))
    sheet = panels(f"insert (dark) and select (light), {origin(rows)}", *shape)
    width = 1 / (len(methods) + 1)  # leaves the gap of one bar between rank counts
    for place, ((experiment, items, k), series) in enumerate(all_series, 1):
        title = f"{experiment}, {series_title(experiment, items, k)}"
        axes = panel(sheet, (*shape, place), title, "ranks", "share of the slowest time")
        ranks = sorted(set(series.ranks))
        series = series.assign(slowest=series.groupby("ranks").batch_us.transform("max"))
        for (method,), runs in groups(series, "method"):
            x = [ranks.index(run.ranks) + (methods.index(method) - 1) * width for run in records(runs)]
            axes.bar(x, runs.batch_us / runs.slowest, width, color=STYLES[method][0], alpha=0.3)
            axes.bar(x, runs.insert_us / runs.slowest, width, color=STYLES[method][0], label=method)
        axes.set_xticks(range(len(ranks)), [str(number) for number in ranks])
    return with_legend(sheet)


@figure
def resampling_time(rows: pd.DataFrame) -> Figure:
    times = resampling_times(rows)
    sizes = list(groups(times.reset_index(), "batch_size"))
    sheet = panels(f"resampling, {origin(rows)}", 1, len(sizes), width=4)
    for place, ((batch_size,), runs) in enumerate(sizes, 1):
        axes = panel(sheet, (1, len(sizes), place), f"b = {count(batch_size)}", "ranks", "microseconds")
        for way in times.columns:
            line(axes, way, runs.ranks, runs[way])
        use_log_scales(axes, rows)
    return with_legend(sheet)


# Output.

TABLE_BLOCK = re.compile(r"^(<!-- table (\w+) from (\S+) -->\n).*?^(?=<!-- end -->)", re.MULTILINE | re.DOTALL)
FIGURE_COMMENT = re.compile(r"^<!-- figure (\w+) from (\S+) -->", re.MULTILINE)


def markdown(name: str, csv: Path) -> str:
    """The table as Markdown, or nothing if the file has no rows for it."""
    rows = list(TABLES[name](pd.read_csv(csv)))
    if not rows:
        return ""
    titles = list(dict.fromkeys(title for row in rows for title in row))
    lines = [titles, ["---"] * len(titles)] + [[row.get(title, "") for title in titles] for row in rows]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def draw(name: str, csv: Path) -> None:
    """Writes the figure beside the file, unless that has no rows for it."""
    if sheet := FIGURES[name](pd.read_csv(csv)):
        sheet.savefig(csv.with_name(name.replace("_", "-") + ".png"), dpi=100)


def with_current_tables(page: Path) -> str:
    def block(match: re.Match[str]) -> str:
        comment, name, csv = match.groups()
        text = markdown(name, page.parent / csv)
        if not text:
            sys.exit(f"{page}: {csv} has no rows for the table {name}")
        return comment + text

    text = page.read_text(encoding="utf-8")
    if text.count("<!-- table ") != text.count("<!-- end -->"):
        sys.exit(f"{page}: each table needs its <!-- end -->")
    return TABLE_BLOCK.sub(block, text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(dest="command", required=True)
    show = commands.add_parser("show", help="print tables of a CSV file, and write figures beside it")
    show.add_argument("csv", type=Path)
    show.add_argument("names", nargs="+", choices=[*TABLES, *FIGURES])
    for command, purpose in [("write", "bring pages up to date"), ("check", "fail if a page's table is out of date")]:
        commands.add_parser(command, help=purpose).add_argument("pages", nargs="+", type=Path)
    arguments = parser.parse_args()

    if arguments.command == "show":
        for name in arguments.names:
            if name in FIGURES:
                draw(name, arguments.csv)
            elif text := markdown(name, arguments.csv):
                print(f"\n{TABLES[name].__doc__}\n\n{text}", end="")
    elif arguments.command == "write":
        for page in arguments.pages:
            text = with_current_tables(page)
            page.write_text(text, encoding="utf-8")
            for name, csv in FIGURE_COMMENT.findall(text):
                draw(name, page.parent / csv)
    elif stale := [str(page) for page in arguments.pages if with_current_tables(page) != page.read_text("utf-8")]:
        sys.exit(f"tables differ from their CSV files in {', '.join(stale)}; run `make manual`")


if __name__ == "__main__":
    main()
