"""python -m tarn_sampling FILE: prints what a file of Tarn's holds, and plots it."""

import argparse
import sys
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _plot
from ._errors import ArgumentError, TarnError
from ._read import SampleFile, Series, read


def _layout(text: str) -> dict[str, np.dtype[Any]]:
    try:
        return {name.strip(): np.dtype(kind.strip()) for name, kind in (field.split("=") for field in text.split(","))}
    except (SyntaxError, TypeError, ValueError):
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of NumPy types such as x=3f8,charge=f4") from None


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m tarn_sampling", description="Prints what a file of Tarn's holds, and plots it."
    )
    parser.add_argument("file", metavar="FILE", help="a .csv, .npy, .vtp, .pvd, HDF5 file or checkpoint")
    add = parser.add_argument_group("choosing the sample").add_argument
    add("--frame", type=int, metavar="N", help="of a series, from 0; by default the last, which is -1")
    add("--group", help="of an HDF5 file with several samples")
    add("--payload", type=_layout, metavar="LAYOUT", help="of a checkpoint, without gaps, such as x=3f8,charge=f4")
    add("--payload-tag", metavar="TEXT", help="the text of that checkpoint's tag, if a C program has set one")
    add = parser.add_argument_group("plots", "A field of several numbers stands for its length.").add_argument
    add("--points", nargs="?", const="", metavar="X,Y", help="the items at two columns, a field, or a .vtp's points")
    add("--color", default="weight", metavar="COLUMN", help="colours the points; by default weight")
    add("--histogram", metavar="COLUMN", help="estimates for the whole stream, with 95%% intervals")
    add("--total", metavar="COLUMN", help="is added up in each bin; by default the items are counted")
    add("--bins", type=int, default=30, metavar="N", help="by default 30")
    add("--log", action="store_true", help="logarithmic bins and axes")
    add("-o", "--output", type=Path, metavar="PICTURE", help="a .png, .pdf or .svg, in place of a window")
    return parser


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _describe_series(series: Series) -> str:
    times = f", from the time {series.times[0]} to {series.times[-1]}" if series else ""
    return f"{series.path}: a series of {_count(len(series), 'frame')}{times}"


def _describe(sample: SampleFile) -> Iterator[str]:
    yield f"{sample.path}: a sample of {_count(sample.size, 'item')} ({sample.format})"
    facts = {}
    if summary := sample.summary:
        if summary.step is not None:
            facts["step"] = f"{summary.step}, at the time {summary.time}"
        keys = "keys by ID" if summary.keys == "id" else "jump keys"
        facts["sampling"] = f"{summary.sampling}, with k = {summary.k:,}, the seed {summary.seed} and {keys}"
        facts["items seen"] = f"{summary.items_seen:,}"
        facts["weight seen"] = f"{summary.weight_seen}{'' if summary.weight_complete else ', which may lack some'}"
    else:
        facts["totals"] = "not in this file; a .vtp, an HDF5 file or a checkpoint keeps them"
    if sample.repeats is not None:
        facts["repeats"] = f"{sample.repeats:,}"
    yield from _table([[name, value] for name, value in facts.items()])
    yield ""
    columns = [[name, str(values.dtype), *_range(values)] for name, values in sample.items()]
    yield from _table([["column", "type", "least", "largest", ""], *columns])


def _range(values: NDArray[Any]) -> list[str]:
    """The least and the largest number, and a remark."""
    if values.dtype.kind not in "biuf":
        return ["", "", "raw bytes; --payload says what they are" if values.dtype.kind == "V" else ""]
    numbers = values[~np.isnan(values)]
    style = ".6g" if values.dtype.kind == "f" else ""
    ends = [format(end, style) for end in (numbers.min(), numbers.max())] if numbers.size else ["", ""]
    return [*ends, f"{values.size - numbers.size:,} NaN" if numbers.size < values.size else ""]


def _table(rows: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  " + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()


def _choose(found: SampleFile | Series, frame: int | None) -> SampleFile:
    if isinstance(found, SampleFile):
        if frame is not None:
            raise ArgumentError(f"--frame is for a series, and {found.path} is none")
        return found
    frame = -1 if frame is None else frame
    if not -len(found) <= frame < len(found):
        raise ArgumentError(f"{found.path} has {_count(len(found), 'frame')}, so it has no frame {frame}")
    return found[frame]


def _run(options: argparse.Namespace) -> None:
    found = read(options.file, group=options.group, payload=options.payload, payload_tag=options.payload_tag)
    plots = [plot for plot in (options.points, options.histogram) if plot is not None]
    if isinstance(found, Series):
        print(_describe_series(found))
        if not found and not plots:
            return
    sample = _choose(found, options.frame)
    print(*_describe(sample), sep="\n")
    if not plots:
        return
    with _plot.figure_of(sample, len(plots), options.output) as axes:
        if options.points is not None:
            _plot.draw_points(axes[0], sample, options.points, options.color)
        if options.histogram is not None:
            _plot.draw_histogram(axes[-1], sample, options.histogram, options.total, options.bins, options.log)


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs the command, and gives its exit status."""
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.output and options.points is None and options.histogram is None:
        parser.error("--output needs --points or --histogram")
    if (options.total or options.log) and options.histogram is None:
        parser.error("--total and --log need --histogram")
    if options.bins < 1:
        parser.error("--bins must be at least 1")
    with warnings.catch_warnings(action="default", category=UserWarning):
        # Lines of code would mean nothing to the user of a command.
        warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
        try:
            _run(options)
        except BrokenPipeError:
            return 1  # as after `| head`, which needs no message
        # The last three come from matplotlib, for a picture that it cannot draw or save.
        except (TarnError, ImportError, OSError, OverflowError, ValueError) as error:
            print(f"error: {error}", file=sys.stderr)
            return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
