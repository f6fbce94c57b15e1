"""A shortcut for the usual batch, whose arrays need no conversion and have no gaps.

Late in a stream the library needs only microseconds for a batch, and describing it field by field would take as long.
"""

from typing import Any

import numpy as np

from ._arguments import F64, LARGEST, U64
from ._native import ffi, lib
from ._payload import Layout


class Packed:
    """Belongs to one sampler, and is used under its lock."""

    def __init__(self, layout: Layout) -> None:
        self._columns = ffi.new("glue_column[]", len(layout.fields) + 1)
        self._fields = []
        for column, (name, (kind, offset)) in zip(self._columns, layout.fields.items(), strict=False):
            column.offset, column.size = offset, kind.itemsize
            # NumPy has one object for each type of number, which is quick to compare. No other type fits.
            number = np.dtype(kind.base.type) if kind.base.kind in "biufc" else None
            self._fields.append((column, name, number, kind.shape))

    def process(self, sampler: Any, weights: Any, ids: Any, offset: object, payload: object) -> int | None:
        """The status of `tarn_process_batch`, or None if this is no such batch. It raises nothing.

        `offset` is added to the `ids`, or is the first ID if there are none.
        """
        if type(weights) is not np.ndarray or weights.dtype is not F64 or not weights.flags.c_contiguous:
            return None
        shape = weights.shape
        if not shape or type(offset) is not int or not 0 <= offset <= LARGEST:
            return None
        if ids is not None and not _fits(ids, U64, shape):
            return None

        # The buffers keep their arrays alive, even if another thread empties the dict.
        buffers = []
        if payload is not None or self._fields:
            if type(payload) is not dict or not payload or len(payload) != len(self._fields):
                return None
            for column, name, kind, row in self._fields:
                values = payload.get(name)
                if not _fits(values, kind, shape + row):
                    return None
                column.start = buffer = ffi.from_buffer(values)
                buffers.append(buffer)

        listed = ffi.NULL if ids is None else ffi.from_buffer(ids)
        status: int = lib.glue_process_packed(
            sampler, ffi.from_buffer(weights), weights.size, listed, offset, self._columns
        )
        return status


def _fits(values: Any, dtype: np.dtype[Any] | None, shape: tuple[int, ...]) -> bool:
    return type(values) is np.ndarray and values.dtype is dtype and values.shape == shape and values.flags.c_contiguous
