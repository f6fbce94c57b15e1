"""The pictures of the command line."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import ArgumentError
from ._extras import import_extra
from ._read import SampleFile

# The dots of a plot cover about this many square points together, which is a tenth of its area.
INK = 10_000
# Values that differ by more than this factor get logarithmic colours.
WIDE_RANGE = 1e2


def column_of(sample: SampleFile, name: str) -> NDArray[np.float64]:
    """A column of numbers, or the length of a field of several."""
    if name not in sample and name not in sample.fields:
        raise ArgumentError(f"there is no column {name!r}; the columns are {', '.join(sample)}")
    if sample[name].dtype.kind not in "biuf":
        raise ArgumentError(f"the column {name} holds no numbers")
    values = sample[name].astype(np.float64)
    return values if values.ndim == 1 else np.hypot.reduce(values.reshape(len(values), -1), axis=1)


def _label(sample: SampleFile, name: str) -> str:
    return name if sample[name].ndim == 1 else f"|{name}|"


def _plane(sample: SampleFile, position: str) -> dict[str, NDArray[Any]]:
    """The two coordinates of each point, by the labels of their axes."""
    if not position and sample.points is not None:
        return {"x": sample.points[:, 0], "y": sample.points[:, 1]}
    names = [name.strip() for name in position.split(",")]
    if position in sample.fields and sample.fields[position].ndim == 2:
        names = [f"{position}_0", f"{position}_1"]
    if len(set(names)) != 2 or len(names) != 2:
        raise ArgumentError(f"--points needs two columns X,Y, or a field of several numbers, among {', '.join(sample)}")
    columns = {name: column_of(sample, name) for name in names}
    return {_label(sample, name): values for name, values in columns.items()}


def draw_points(axes: Any, sample: SampleFile, position: str, color: str) -> None:
    (x_label, x), (y_label, y) = _plane(sample, position).items()
    shades = column_of(sample, color)
    finite = shades[np.isfinite(shades)]
    is_wide = finite.size > 0 and 0 < finite.min() < finite.max() / WIDE_RANGE
    # The largest values lie on top.
    order = np.argsort(shades)
    size = np.clip(INK / max(sample.size, 1), 0.2, 20)
    dots = axes.scatter(x[order], y[order], c=shades[order], s=size, linewidths=0, norm="log" if is_wide else None)
    axes.figure.colorbar(dots, label=_label(sample, color))
    axes.set(xlabel=x_label, ylabel=y_label)
    # The numbers of one field share a unit, so shapes should stay as they are. Two columns may be anything.
    if "," not in position:
        axes.set_aspect("equal", adjustable="datalim")


def draw_histogram(axes: Any, sample: SampleFile, of: str, total: str | None, bins: int, log: bool) -> None:
    """Estimates for the whole stream, with their 95% intervals."""
    values = column_of(sample, of)
    drawable = values[np.isfinite(values) & (values > 0 if log else True)]
    needed = "positive and finite" if log else "finite"
    if not drawable.size:
        raise ArgumentError(f"no value of {of} is {needed}, so there is nothing to draw")
    if left_out := values.size - drawable.size:
        warnings.warn(f"the histogram leaves out the {left_out} items whose {of} is not {needed}", stacklevel=1)
    edges = np.histogram_bin_edges(np.log(drawable) if log else drawable, bins)
    centres = (edges[:-1] + edges[1:]) / 2
    if log:
        edges, centres = np.exp(edges), np.exp(centres)
        # Rounding must not push the outermost items out.
        edges[0], edges[-1] = min(edges[0], drawable.min()), max(edges[-1], drawable.max())
        axes.set(xscale="log", yscale="log")
    answers = sample.histogram(values, edges, None if total is None else column_of(sample, total))

    axes.stairs(answers.value, edges, fill=True, color="C0", alpha=0.25)
    styles = {
        "estimate and 95% interval": (~answers.doubtful, {"color": "C0"}),
        "too few items to trust the interval": (answers.doubtful, {"color": "C3", "markerfacecolor": "white"}),
    }
    for label, (chosen, style) in styles.items():
        if (shown := chosen & (answers.items > 0)).any():
            value = answers.value[shown]
            bars = value - answers.low[shown], answers.high[shown] - value
            axes.errorbar(centres[shown], value, bars, fmt="o", markersize=4, capsize=2, label=label, **style)
    axes.legend()
    amount = "items" if total is None else f"total {_label(sample, total)}"
    axes.set(xlabel=_label(sample, of), ylabel=f"{amount} of the stream in each bin")


@contextmanager
def figure_of(sample: SampleFile, plots: int, output: Path | None) -> Iterator[list[Any]]:
    """Gives the axes of so many plots side by side. Then it saves the figure, or shows it in a window."""
    pyplot = import_extra("matplotlib.pyplot", extra="plot", purpose="plotting")
    figure, axes = pyplot.subplots(1, plots, squeeze=False, figsize=(6.4 * plots, 4.8), layout="constrained")
    moment = "" if sample.summary is None or sample.summary.time is None else f" at the time {sample.summary.time:g}"
    figure.suptitle(f"{sample.path.name}: {sample.size:,} items{moment}", parse_math=False)
    try:
        yield list(axes.flat)
        if output:
            figure.savefig(output, dpi=150)
        elif figure.canvas.required_interactive_framework:
            pyplot.show()
        else:
            raise ArgumentError("there is no display to show the plot on; save it with --output PICTURE.png")
    finally:
        pyplot.close(figure)
