"""A time series, whose frames are read on demand."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import overload

import numpy as np

from .._errors import FileError
from ._contents import Contents
from ._open import contents_of
from ._sample_file import SampleFile, warn_of_repeats
from ._xml import Frames


class Series(Sequence[SampleFile]):
    """The frames that a .pvd lists. `series[n]` reads one anew from its file, and a slice is a series again.

    Attributes:
        path: that of the index.
        times: the time of each frame.
        paths: the file of each frame.
    """

    def __init__(self, path: Path, frames: Frames) -> None:
        self.path = path
        self.times = np.array([time for time, _ in frames], np.float64)
        self.paths = [file for _, file in frames]
        self._frames = frames

    def __len__(self) -> int:
        return len(self._frames)

    def __repr__(self) -> str:
        return f"<Series of {len(self)} frames in {self.path}>"

    @overload
    def __getitem__(self, index: int) -> SampleFile: ...

    @overload
    def __getitem__(self, index: slice) -> "Series": ...

    def __getitem__(self, index: int | slice) -> "SampleFile | Series":
        if isinstance(index, slice):
            return Series(self.path, self._frames[index])
        frame = self._load(*self._frames[index])
        warn_of_repeats(frame)
        return frame

    def __iter__(self) -> Iterator[SampleFile]:
        for time, file in self._frames:
            frame = self._load(time, file)
            warn_of_repeats(frame)
            yield frame

    def _load(self, time: float, file: Path) -> SampleFile:
        contents = contents_of(file)
        if not isinstance(contents, Contents):
            raise FileError(f"cannot read {file} as a frame of {self.path}: it is a series itself")
        # A restarted job may have replaced the frame since the index was read.
        if contents.summary and contents.summary.time not in (None, time):
            raise FileError(f"{file} has the time {contents.summary.time}, but {self.path} listed it with {time}")
        return SampleFile(file, contents)
