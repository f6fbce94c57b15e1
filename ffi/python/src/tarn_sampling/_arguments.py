"""Python's values as the library takes them. Nothing is guessed: what could be meant in two ways is refused.

Keep the messages short, since the library passes only their first 100 bytes to the other ranks.
"""

import functools
import math
import numbers
import operator
import os
from collections.abc import Mapping
from typing import Any, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import ArgumentError
from ._native import ffi

Array: TypeAlias = NDArray[Any]
Path: TypeAlias = str | bytes | os.PathLike[str]

LARGEST = 2**64 - 1
F64, F32, U64, U32 = (np.dtype(kind) for kind in (np.float64, np.float32, np.uint64, np.uint32))


def integer(name: str, value: SupportsIndex, least: int = 0, most: int = LARGEST) -> int:
    """An integer of Python or NumPy within these bounds."""
    if type(value) is not int:
        if isinstance(value, bool | np.bool_) or not hasattr(value, "__index__"):
            raise ArgumentError(f"{name} must be an integer, not {type(value).__name__}")
        value = operator.index(value)
    if not least <= value <= most:
        # Python refuses to print an integer of thousands of digits.
        shown = value if abs(value) < 10**24 else "huge"
        raise ArgumentError(
            f"{name} is {shown}, but must be from {least} to {'2**64 - 1' if most == LARGEST else most}"
        )
    return value


def real(name: str, value: float) -> float:
    """A finite number."""
    if isinstance(value, str | bytes | complex | np.complexfloating) or not hasattr(value, "__float__"):
        raise ArgumentError(f"{name} must be a real number, not {type(value).__name__}")
    if not math.isfinite(value):
        raise ArgumentError(f"{name} is {value}, but must be finite")
    return float(value)


def option(name: str, value: str, constants: Mapping[str, int]) -> int:
    """The library's constant for a word."""
    if not isinstance(value, str) or value not in constants:
        raise ArgumentError(f"{name} is {value!r}, but must be one of {', '.join(map(repr, constants))}")
    return constants[value]


def c_string(name: str, value: Path) -> bytes:
    """A path or a text. C would end it at a null character."""
    text = os.fsencode(value)
    if b"\0" in text:
        raise ArgumentError(f"{name} has a null character")
    return text


def _has_masked(value: object) -> bool:
    """NumPy drops a mask without a word, also that of an array in a list."""
    if isinstance(value, list | tuple):
        nested = any(issubclass(kind, list | tuple) or hasattr(kind, "mask") for kind in set(map(type, value)))
        return nested and any(map(_has_masked, value))
    # As bytes, since the mask of a structured array is structured too.
    return isinstance(mask := getattr(value, "mask", None), np.ndarray) and b"\1" in mask.tobytes()


def array(name: str, value: ArrayLike) -> Array:
    """A plain array with at least one dimension, which shares the memory of `value` if it can."""
    if type(value) is not np.ndarray:
        if _has_masked(value):
            raise ArgumentError(f"{name}: some entries are masked; say what they stand for, as with .filled(0)")
        try:
            converted = np.asarray(value)
        except ValueError as cause:
            raise ArgumentError(f"{name}: not a rectangular array: {cause}") from cause
        if converted.ndim == 0:
            raise ArgumentError(f"{name}: expected an array or a list, not {type(value).__name__}")
        return converted
    if value.ndim == 0:
        raise ArgumentError(f"{name}: expected an array with at least one dimension")
    return value


def _require_numbers(name: str, values: Array, kinds: str, element: type, wanted: str) -> None:
    """The dtype is of one of these kinds, or the array holds objects that are all an `element`."""
    if values.dtype.kind == "O":
        strangers = sorted(kind.__name__ for kind in set(map(type, values.flat)) if not issubclass(kind, element))
    else:
        strangers = [] if values.dtype.kind in kinds else [values.dtype.name]
    if strangers:
        raise ArgumentError(f"{name}: expected {wanted}, not {strangers[0]}")


def reals(name: str, value: ArrayLike, dtype: np.dtype[Any] = F64) -> Array:
    """An array of floats of this type. They may be rounded, but not to infinity."""
    values = array(name, value)
    if values.dtype == dtype:
        return values
    if values.size == 0:
        return np.empty(values.shape, dtype)
    _require_numbers(name, values, "biuf", numbers.Real, "real numbers")
    try:
        with np.errstate(all="ignore", over="raise"):
            return values.astype(dtype, order="C")
    except (FloatingPointError, OverflowError):
        raise ArgumentError(f"{name}: a number is too large for {dtype.name}") from None


@functools.cache
def _limits(dtype: np.dtype[Any]) -> tuple[Any, Any]:
    return (np.iinfo(dtype).min, np.iinfo(dtype).max) if dtype.kind in "iu" else (-math.inf, math.inf)


def integers(name: str, value: ArrayLike, dtype: np.dtype[Any], kinds: str = "biu") -> Array:
    """An array of integers of this type, from one of those `kinds`. No value changes."""
    values = array(name, value)
    if values.size == 0:
        return np.empty(values.shape, dtype)
    if values.dtype.kind == "f" and isinstance(value, list | tuple):
        # NumPy makes floats of a list with integers on both sides of 2**63.
        values = np.array(value, dtype=object)
    _require_numbers(name, values, kinds, numbers.Integral, "integers (floats may have lost digits)")
    (least, most), (least_given, most_given) = _limits(dtype), _limits(values.dtype)
    # Each look at the values costs a pass over them, which the types often make needless.
    if least_given < least:
        integer(f"{name}: an entry", int(values.min()), least, most)
    if most_given > most:
        integer(f"{name}: an entry", int(values.max()), least, most)
    has_same_bits = values.dtype.kind in "iu" and values.dtype.isnative and values.itemsize == dtype.itemsize
    return values.view(dtype) if has_same_bits else values.astype(dtype, order="C")


def of_type(name: str, value: ArrayLike, dtype: np.dtype[Any]) -> Array:
    """An array of any type, which loses nothing but the last digits of reals."""
    if dtype.kind in "iu":
        return integers(name, value, dtype)
    if dtype.kind == "f":
        return reals(name, value, dtype)
    values = array(name, value)
    if not np.can_cast(values.dtype, dtype, "same_kind" if dtype.kind == "c" else "safe"):
        raise ArgumentError(f"{name}: {values.dtype} does not fit into {dtype}")
    return values.astype(dtype, copy=False)


def weights_of(value: ArrayLike) -> Array:
    """Doubles or floats. Floats stay floats in any byte order, since the two types give different totals."""
    values = array("weights", value)
    return values if values.dtype is F64 else reals("weights", values, F32 if values.dtype.type is np.float32 else F64)


def ids_of(value: ArrayLike) -> Array:
    """Unsigned integers of 32 or 64 bits."""
    dtype = getattr(value, "dtype", None)
    if type(value) is np.ndarray and dtype is U64 and value.ndim:
        return value
    return integers("ids", value, U32 if isinstance(dtype, np.dtype) and dtype.itemsize <= 4 else U64, "iu")


def require_rows(name: str, values: Array, shape: tuple[int, ...], row: tuple[int, ...] = ()) -> None:
    """The array has a `row` for each item of that shape, laid out in the same way or in one dimension."""
    if values.shape != shape + row and values.shape != (math.prod(shape), *row):
        raise ArgumentError(f"{name}: expected the shape {shape + row}, not {values.shape}")


def address(values: Array) -> Any:
    """A pointer to the first element. The caller must keep the array."""
    # The first way is the faster one, but Python's buffers know no dates.
    if values.flags.c_contiguous and values.dtype.kind in "biuf":
        return ffi.from_buffer(values)
    return ffi.cast("char *", values.ctypes.data)


def pointer(kind: str, values: Array) -> Any:
    """As `address`, for a packed array of this C type."""
    return ffi.cast(f"{kind} *", address(values))
