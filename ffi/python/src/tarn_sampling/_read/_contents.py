"""What the reader of each format hands over, and the checks that hold for all formats."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._sample import Summary

Format = Literal["csv", "npy", "vtp", "hdf5", "checkpoint"]
Fields = dict[str, NDArray[Any]]
T = TypeVar("T")

ITEM_COLUMNS = {"id": np.uint64, "weight": np.float64, "inclusion": np.float64}


class Flaw(Exception):
    """Why a file cannot be read. The caller adds its path."""


@dataclass(frozen=True)
class Contents:
    format: Format
    fields: Fields
    summary: Summary | None = None
    repeats: int | None = None
    points: NDArray[Any] | None = None


def checked_fields(fields: Fields) -> Fields:
    """The fields in this machine's byte order, with those of the items first, if they can be a sample's."""
    for name, kind in ITEM_COLUMNS.items():
        if name not in fields:
            raise Flaw(f"it is not a sample of Tarn's: it has no column {name}")
        column = fields[name]
        if column.ndim != 1 or column.dtype.type != kind:
            raise Flaw(
                f"its column {name} is {column.dtype} of the shape {column.shape}, not a list of {kind.__name__}"
            )
        if len(column) != len(fields["id"]):
            raise Flaw(f"it is damaged: it has {len(fields['id'])} IDs, but {len(column)} values of {name}")
    weight, inclusion = fields["weight"], fields["inclusion"]
    validity = {"weight": (weight > 0) & np.isfinite(weight), "inclusion": (inclusion > 0) & (inclusion <= 1)}
    for name, valid in validity.items():
        if not valid.all():
            row = valid.argmin()
            raise Flaw(f"it is damaged: the {name} at index {row} is {fields[name][row]}")
    native = {name: np.array(fields[name], fields[name].dtype.newbyteorder("=")) for name in ITEM_COLUMNS | fields}
    return {_free_name(name, native): values for name, values in native.items()}


def _free_name(name: str, fields: Fields) -> str:
    """A C program may write a field x of three numbers beside a field x_2. A sample cannot have both, so x is x_."""
    numbers = math.prod(fields[name].shape[1:]) if fields[name].ndim > 1 else 0
    free = name
    while (free != name and free in fields) or any(f"{free}_{index}" in fields for index in range(numbers)):
        free += "_"
    return free


def with_facts(
    format: Format, fields: Fields, facts: Mapping[str, Any], points: NDArray[Any] | None = None
) -> Contents:
    """The contents of a file that has these values beside its rows. Those of release 0.2.0 have none."""
    fields = checked_fields(fields)
    if not facts:
        return Contents(format, fields, points=points)

    def fact(name: str, kind: type[T]) -> T:
        if name not in facts:
            raise Flaw(f"its summary is damaged: {name} is missing")
        if not isinstance(value := facts[name], kind) or (isinstance(value, int) and value < 0):
            raise Flaw(f"its summary is damaged: {name} is {value!r}")
        return value

    def choice(name: str, meanings: Mapping[str, T]) -> T:
        if (value := fact(name, str)) not in meanings:
            raise Flaw(f"its summary is damaged: {name} is {value!r}")
        return meanings[value]

    summary = Summary(
        k=fact("k", int),
        size=len(fields["id"]),
        seed=fact("seed", int),
        items_seen=fact("items_seen", int),
        weight_seen=fact("weight_seen", float),
        weight_complete=fact("weight_complete", int) != 0,
        sampling=choice("sampling", {"weighted": "weighted", "uniform": "uniform"}),
        keys=choice("keys", {"jump": "jump", "by_id": "id"}),
        step=fact("step", int) if "step" in facts else None,
        time=fact("time", float) if "step" in facts else None,
    )
    # Only a sample that holds its whole stream has fewer than k items.
    if summary.size < summary.k and (fields["inclusion"] < 1).any():
        raise Flaw(f"rows have been removed: it has {summary.size} of at least {summary.k}")
    return Contents(format, fields, summary, fact("repeats", int) if summary.keys == "id" else None, points)
