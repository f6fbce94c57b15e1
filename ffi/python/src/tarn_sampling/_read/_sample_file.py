"""A sample that comes from a file, and the warnings about it."""

import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np

from .._questions import Answers, Query
from .._sample import Sample
from ._contents import Contents


class NoTotalsWarning(UserWarning):
    """A question was put to a file without the stream's totals, so its answer may differ from the running program's."""


class RepeatsWarning(UserWarning):
    """Items of a file repeat the ID and the weight of an earlier one. They may have been fed twice."""


class SampleFile(Sample):
    """The sample in a file, as `read` gives it. Its `summary` is None if the file lacks the stream's totals.

    Attributes:
        path: where it comes from.
        format: "csv", "npy", "vtp", "hdf5" or "checkpoint".
        repeats: the items that repeat the ID and the weight of an earlier one. None if the keys are known to be jumps,
            with which such items are independent.
        points: the x, y and z of each item of a .vtp, and otherwise None.
    """

    def __init__(self, path: Path, contents: Contents) -> None:
        super().__init__(contents.fields, contents.summary)
        self.path = path
        self.format = contents.format
        self.points = contents.points
        self.repeats = contents.repeats if contents.summary else self._count_repeats()

    def _count_repeats(self) -> int:
        order = np.lexsort((self["weight"], self["id"]))
        ids, weights = self["id"][order], self["weight"][order]
        return int(np.count_nonzero((ids[1:] == ids[:-1]) & (weights[1:] == weights[:-1])))

    def _answer(self, make_query: Callable[[Sample], Query]) -> Answers:
        answers = super()._answer(make_query)
        if self.summary is None:
            message = f"{self.path} lacks the stream's totals, so a total may be less precise than in the program"
            warnings.warn(f"{message}; a .vtp, HDF5 file or checkpoint keeps them", NoTotalsWarning, stacklevel=3)
        return answers


def warn_of_repeats(sample: SampleFile) -> None:
    """The warning names the line that has called the caller."""
    if sample.repeats:
        count = f"{sample.repeats} of the {sample.size} items of {sample.path} repeat an earlier ID and weight"
        condition = "" if sample.summary else "if its keys were by ID, "
        warnings.warn(f"{count}; {condition}they were fed twice, and totals count them twice", RepeatsWarning, 3)
