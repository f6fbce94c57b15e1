"""Finding sampled particles again."""

from typing import NamedTuple, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import ids_of, integer, pointer
from ._batch import Batch
from ._errors import check, converting
from ._handle import Handle
from ._native import ffi, lib
from ._sample import ITEM


class Matches(NamedTuple):
    """The tracked items of a batch: the index of each in the batch's `ravel()`, and the number of its ID."""

    indices: NDArray[np.int64]
    numbers: NDArray[np.int64]


class Tracker(Handle):
    """A set of IDs that finds its members in later batches. It numbers them from 0, in the order of adding.

    It never communicates: give every rank's tracker the same IDs, and each finds the particles that its rank has.
    """

    _free = lib.tarn_tracker_free

    def __init__(self, ids: ArrayLike = ()) -> None:
        super().__init__()
        out = ffi.new("tarn_tracker **")
        check(lib.tarn_tracker_init(out))
        self._pointer = out[0]
        self.add(ids)

    def add(self, ids: ArrayLike) -> None:
        """Adds IDs, such as `sample["id"]`. One that is there keeps its number."""
        with converting():
            values = ids_of(ids)
            items = np.zeros(values.size, ITEM)
            items["id"] = values.ravel()
        with self._lock:
            self._require_open()
            check(lib.tarn_tracker_add(self._pointer, pointer("tarn_item", items), len(items)))

    def scan(self, ids: ArrayLike) -> Matches:
        """The entries of `ids` that are tracked, in their order."""
        batch = Batch()
        with converting():
            batch.set_ids(ids)
        count = ffi.new("size_t *")
        with self._lock:
            # That is enough unless the batch repeats an ID. Then the first scan tells the room for a second.
            room = min(len(self), batch.struct.count)
            while True:
                matches = np.empty((room, 2), np.int64)
                status = lib.tarn_tracker_scan(self._pointer, batch.struct, pointer("tarn_match", matches), room, count)
                if count[0] <= room:
                    break
                room = count[0]
            check(status)
        return Matches(*matches[: count[0]].T.copy())

    def find(self, id: SupportsIndex) -> int | None:
        """The number of an ID, or None if it is not tracked."""
        with self._lock:
            self._require_open()
            number = int(lib.tarn_tracker_find(self._pointer, integer("id", id)))
        return None if number < 0 else number

    def __contains__(self, id: SupportsIndex) -> bool:
        return self.find(id) is not None

    def __len__(self) -> int:
        with self._lock:
            self._require_open()
            return int(lib.tarn_tracker_size(self._pointer))
