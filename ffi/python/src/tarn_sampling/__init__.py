"""Exact weighted random sampling and resampling for NumPy, in one process or over the ranks of an mpi4py communicator.

`Sampler` keeps a sample of a stream, and answers questions about it. `Resampler` replaces a population by unbiased
copies. `choice` and `resample` do those jobs for one array, and give indices. `read` opens the files that Tarn
writes. The manual is docs/python.md.
"""

from ._errors import (
    ArgumentError,
    CheckpointError,
    FileError,
    InternalError,
    MismatchError,
    OutOfMemoryError,
    StateError,
    TarnError,
    TransportError,
    WeightError,
)
from ._indices import choice, resample
from ._native import ffi as _ffi
from ._native import lib as _lib
from ._questions import Answer, Answers, Estimate
from ._read import NoTotalsWarning, RepeatsWarning, SampleFile, Series, read
from ._resampler import Outcome, Plan, Resampler
from ._sample import Sample, Summary
from ._sampler import Sampler
from ._tracker import Matches, Tracker

__version__: str = _ffi.string(_lib.tarn_version()).decode()

__all__ = [
    "Answer",
    "Answers",
    "ArgumentError",
    "CheckpointError",
    "Estimate",
    "FileError",
    "InternalError",
    "Matches",
    "MismatchError",
    "NoTotalsWarning",
    "OutOfMemoryError",
    "Outcome",
    "Plan",
    "RepeatsWarning",
    "Resampler",
    "Sample",
    "SampleFile",
    "Sampler",
    "Series",
    "StateError",
    "Summary",
    "TarnError",
    "Tracker",
    "TransportError",
    "WeightError",
    "choice",
    "read",
    "resample",
]
