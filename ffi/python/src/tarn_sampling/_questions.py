"""Questions about a stream. A sampler and a sample take the same ones, and give the same bits."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import Array, integer, integers, option, pointer, real, reals, require_rows
from ._errors import ArgumentError
from ._native import ffi, lib

if TYPE_CHECKING:
    from ._sample import Sample

Statistic: TypeAlias = Literal["total", "mean", "ratio", "quantile"]
Column: TypeAlias = str | ArrayLike | Callable[["Sample"], ArrayLike]

_STATISTICS = {"total": lib.TARN_TOTAL, "mean": lib.TARN_MEAN, "ratio": lib.TARN_RATIO, "quantile": lib.TARN_QUANTILE}
_REALS = ("value", "standard_error", "low", "high", "effective_items")
_ANSWER = np.dtype([*((name, "f8") for name in _REALS), ("items", "u8"), ("doubtful", "u4"), ("reserved", "u4")])


@dataclass(frozen=True)
class Answer:
    """An estimate for the whole stream, with its typical error and the 95% interval from `low` to `high`.

    `items` sampled items carry it, and are worth `effective_items` equal contributions. If those are too few, the
    answer is `doubtful`, and its interval cannot be trusted.
    """

    value: float
    standard_error: float
    low: float
    high: float
    effective_items: float
    items: int
    doubtful: bool


@dataclass(frozen=True, eq=False)
class Answers:
    """An `Answer` for each group, as arrays. `answers[group]` is one, and `pandas.DataFrame(vars(answers))` a table."""

    value: NDArray[np.float64]
    standard_error: NDArray[np.float64]
    low: NDArray[np.float64]
    high: NDArray[np.float64]
    effective_items: NDArray[np.float64]
    items: NDArray[np.int64]
    doubtful: NDArray[np.bool_]

    def __len__(self) -> int:
        return len(self.value)

    def __iter__(self) -> Iterator[Answer]:
        return (self[group] for group in range(len(self)))

    def __getitem__(self, group: int) -> Answer:
        return Answer(**{name: column[group].item() for name, column in vars(self).items()})


class Estimate(NamedTuple):
    """An unbiased estimate of a sum over the stream."""

    total: float
    standard_error: float


def _evaluate(name: str, column: Column, sample: Sample) -> ArrayLike:
    if isinstance(column, str):
        if column not in sample:
            raise ArgumentError(f"{name}: the sample has no column {column!r}")
        return sample[column]
    return column(sample) if callable(column) else column


def values_of(name: str, column: Column | None, sample: Sample) -> Array:
    """A packed, aligned double for each of the sample's items. None stands for 1."""
    values = np.ones(sample.size) if column is None else reals(name, _evaluate(name, column, sample))
    require_rows(name, values, (sample.size,))
    return np.require(values, requirements=["C", "ALIGNED"])


class Query:
    """`struct` is a `tarn_query`, and `room` the place for its answers. All ranks must have the same `edges`."""

    def __init__(self, sample: Sample, statistic: Statistic, values: Column | None, group_count: int) -> None:
        self._sample = sample
        self._values = values_of("values", values, sample)
        self._answers = np.empty(integer("group_count", group_count, 1, lib.TARN_MAX_GROUPS), _ANSWER)
        self.room = pointer("tarn_answer", self._answers)
        self.edges = b""
        self.struct: Any = ffi.new("tarn_query *", {"struct_size": ffi.sizeof("tarn_query"), "count": sample.size})
        self.struct.statistic = option("statistic", statistic, _STATISTICS)
        self.struct.values = pointer("double", self._values)
        self.struct.group_count = len(self._answers)

    def set_measure(self, measure: Column) -> None:
        self._measure = values_of("measure", measure, self._sample)
        self.struct.measure = pointer("double", self._measure)

    def set_groups(self, groups: Column) -> None:
        values = integers("groups", _evaluate("groups", groups, self._sample), np.dtype(np.int32))
        require_rows("groups", values, (self._sample.size,))
        self._groups = np.require(values, requirements=["C", "ALIGNED"])
        self.struct.groups = pointer("int32_t", self._groups)

    def answers(self) -> Answers:
        """What the library has written to `room`."""
        written = self._answers
        columns = {name: written[name].copy() for name in _REALS}
        return Answers(**columns, items=written["items"].astype(np.int64), doubtful=written["doubtful"].astype(bool))


class Questions:
    """The questions of `Sampler`, where they are collective, and of `Sample`."""

    def _answer(self, make_query: Callable[[Sample], Query]) -> Answers:
        raise NotImplementedError

    @overload
    def ask(
        self,
        statistic: Statistic,
        values: Column | None = None,
        *,
        measure: Column | None = None,
        probability: float | None = None,
    ) -> Answer: ...

    @overload
    def ask(
        self,
        statistic: Statistic,
        values: Column | None = None,
        *,
        measure: Column | None = None,
        probability: float | None = None,
        groups: Column,
        group_count: int,
    ) -> Answers: ...

    def ask(
        self,
        statistic: Statistic,
        values: Column | None = None,
        *,
        measure: Column | None = None,
        probability: float | None = None,
        groups: Column | None = None,
        group_count: int | None = None,
    ) -> Answer | Answers:
        """Estimates a statistic of all items of positive weight in the stream.

        `values`, `measure` and `groups` are each the name of a column, a function that makes an array of a `Sample`,
        or an array with an entry for each sampled item. For a sampler these are the items of `local_sample()`.

        Args:
            statistic: "total" is the sum of `values`, and "ratio" that over the sum of `measure`. In "mean" and
                "quantile" each item counts `measure` times.
            values: 1 for each item by default, so that `ask("total")` counts the items.
            measure: 1 for each item by default.
            probability: for a quantile, the share at or below it.
            groups: each item's region or species, from 0 and below `group_count`, or negative for none. With groups
                the result has an answer for each.
        """

        def make_query(sample: Sample) -> Query:
            if (groups is None) != (group_count is None):
                raise ArgumentError("groups and group_count go together")
            query = Query(sample, statistic, values, 1 if group_count is None else group_count)
            if (statistic == "quantile") != (probability is not None):
                raise ArgumentError("a quantile needs a probability, and no other statistic takes one")
            if probability is not None:
                query.struct.probability = real("probability", probability)
            if measure is not None:
                if statistic == "total":
                    raise ArgumentError("a total takes no measure; multiply the values by it")
                query.set_measure(measure)
            if groups is not None:
                query.set_groups(groups)
            return query

        answers = self._answer(make_query)
        return answers[0] if groups is None else answers

    def histogram(self, of: Column, edges: ArrayLike, values: Column | None = None) -> Answers:
        """Estimates the number of the stream's items in each bin of `of`, or their total of `values`.

        As in `numpy.histogram`, a bin holds its lower edge, and the last one its upper edge too.
        """

        def make_query(sample: Sample) -> Query:
            bounds = reals("edges", edges)
            if bounds.ndim != 1 or len(bounds) < 2 or not np.all(bounds[:-1] < bounds[1:]):
                raise ArgumentError("edges: expected two or more rising numbers")
            places = values_of("of", of, sample)
            bins = np.searchsorted(bounds[:-1], places, side="right") - 1
            query = Query(sample, "total", values, len(bounds) - 1)
            query.set_groups(np.where(places <= bounds[-1], bins, -1))
            query.edges = (bounds + 0.0).tobytes()  # the sum turns -0 into 0
            return query

        return self._answer(make_query)
