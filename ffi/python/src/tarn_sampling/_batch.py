"""Describes NumPy's arrays as a `tarn_batch`. The items are in the order of `ravel()`."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Array, address, ids_of, integer, require_rows, weights_of
from ._errors import ArgumentError
from ._native import ffi, lib

_BATCH = ffi.typeof("tarn_batch *")
_COLUMNS = ffi.typeof("glue_column[]")
_BATCH_SIZE = ffi.sizeof("tarn_batch")
_FILL = ffi.addressof(lib, "glue_fill")
_GRID_DIMENSIONS = len(ffi.new("tarn_grid *").extents)


class _Axis(NamedTuple):
    extent: int
    stride: int
    id_step: int


def _fewest_axes(shape: Sequence[int], strides: Sequence[int], id_steps: Sequence[int]) -> list[_Axis]:
    """The axes from the fastest on. One that only continues the last is joined to it."""
    axes: list[_Axis] = []
    for axis in map(_Axis, reversed(shape), reversed(strides), reversed(id_steps)):
        if axes and axis[1:] == (axes[-1].stride * axes[-1].extent, axes[-1].id_step * axes[-1].extent):
            axes[-1] = axes[-1]._replace(extent=axes[-1].extent * axis.extent)
        elif axis.extent != 1:
            axes.append(axis)
    return axes or [_Axis(1, 0, 0)]


class Batch:
    """`struct` is the `tarn_batch`, and `kept` holds all that it points to."""

    __slots__ = ("kept", "shape", "struct")

    def __init__(self) -> None:
        self.struct: Any = ffi.new(_BATCH)
        self.struct.struct_size = _BATCH_SIZE
        self.kept: list[object] = []
        self.shape: tuple[int, ...] = ()

    def set_weights(self, weights: ArrayLike, id_steps: Sequence[SupportsIndex] | None = None) -> None:
        """The weights give the batch its shape."""
        values = weights_of(weights)
        struct = self.struct
        self.shape = values.shape
        struct.count = values.size
        needs_grid = id_steps is not None or not values.flags.c_contiguous
        if needs_grid and not self._set_grid(values.strides, id_steps):
            values = np.ascontiguousarray(values)
        if values.itemsize == 4:
            struct.weight_type = lib.TARN_F32
        struct.weights = address(values)
        self.kept.append(values)

    def set_count(
        self, count: SupportsIndex | tuple[SupportsIndex, ...], id_steps: Sequence[SupportsIndex] | None
    ) -> None:
        """For items without weights."""
        self.shape = tuple(integer("count", extent) for extent in (count if isinstance(count, tuple) else (count,)))
        self.struct.count = integer("count", math.prod(self.shape))
        if id_steps is not None:
            self._set_grid([0] * len(self.shape), id_steps)

    def set_ids(self, ids: ArrayLike) -> None:
        """Listed IDs. They give the batch its shape if it has none."""
        values = ids_of(ids)
        if not self.shape:
            self.shape, self.struct.count = values.shape, values.size
        if self.struct.count or values.size:
            require_rows("ids", values, self.shape)
        if values.ndim == 1 and values.strides[0] >= values.itemsize:
            self.struct.id_stride = values.strides[0]
        else:
            values = np.ascontiguousarray(values)
        if values.itemsize == 4:
            self.struct.id_type = lib.TARN_U32
        self.struct.ids = address(values)
        self.kept.append(values)

    def set_payloads(self, fields: Sequence[tuple[Array, int, int]]) -> None:
        """Each field's array, with its offset and size in the payload. Only the entries of candidates will be read."""
        columns: list[tuple[Any, ...]] = []
        for values, offset, size in fields:
            if values.flags.c_contiguous:
                columns.append((address(values), offset, size))
            else:
                extents, strides = ffi.new("uint64_t[]", values.shape), ffi.new("int64_t[]", values.strides)
                columns.append((address(values), offset, size, values.itemsize, values.ndim, extents, strides))
        context = ffi.new(_COLUMNS, [*columns, ()])
        self.struct.fill, self.struct.fill_context = _FILL, context
        self.kept += fields, columns, context

    def _set_grid(self, strides: Sequence[int], id_steps: Sequence[SupportsIndex] | None) -> bool:
        """Tells whether a grid has enough dimensions for these strides."""
        steps = [0] * len(strides) if id_steps is None else [integer("id_steps", step, 1) for step in id_steps]
        if len(steps) != len(strides):
            raise ArgumentError(f"id_steps has {len(steps)} entries, but the batch has the shape {self.shape}")
        if self.struct.count == 0:
            return True
        axes = _fewest_axes(self.shape, strides, steps)
        if len(axes) > _GRID_DIMENSIONS:
            if id_steps is None:
                return False
            raise ArgumentError(f"with id_steps a batch may have at most {_GRID_DIMENSIONS} dimensions")
        grid = ffi.new("tarn_grid *", {"struct_size": ffi.sizeof("tarn_grid"), "dimensions": len(axes)})
        grid.extents, grid.weight_strides, grid.id_steps = zip(*axes, strict=True)
        self.struct.grid = grid
        self.kept.append(grid)
        return True
