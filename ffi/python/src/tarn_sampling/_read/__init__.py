"""`read`, for every kind of file that Tarn writes."""

import os
from pathlib import Path
from typing import SupportsIndex

from .._errors import converting
from .._payload import Declaration
from ._contents import Contents
from ._open import contents_of
from ._sample_file import NoTotalsWarning, RepeatsWarning, SampleFile, warn_of_repeats
from ._series import Series

__all__ = ["NoTotalsWarning", "RepeatsWarning", "SampleFile", "Series", "read"]


def read(
    path: str | bytes | os.PathLike[str],
    *,
    group: str | None = None,
    payload: Declaration | None = None,
    payload_tag: str | SupportsIndex | None = None,
) -> SampleFile | Series:
    """The sample in a CSV, .npy, .vtp, HDF5 file or checkpoint of Tarn's, or the series of a .pvd.

    The contents tell the format, and the file's name does not matter. If the file has the stream's totals, the sample
    answers questions with the same bits as the running program. Otherwise a question gives a `NoTotalsWarning`. Items
    that repeat an earlier ID and weight give a `RepeatsWarning`.

    Args:
        group: of an HDF5 file, if it has several samples.
        payload: the fields of a checkpoint's payloads, as for a `Sampler`. Without it they are raw bytes in the column
            "payload".
        payload_tag: as for a `Sampler`. It is needed beside `payload` if another language has given the checkpoint one.

    Raises:
        FileError: the file is missing, foreign, cut short or damaged.
        ArgumentError: an option is needed, or does not fit the file.
        ImportError: it is an HDF5 file, and h5py is not installed.
    """
    with converting():
        file = Path(os.fsdecode(path))
    contents = contents_of(file, group, payload, payload_tag)
    if not isinstance(contents, Contents):
        return Series(file, contents)
    sample = SampleFile(file, contents)
    warn_of_repeats(sample)
    return sample
