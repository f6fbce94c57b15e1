"""A sample as columns, and what it knows of its stream."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import LARGEST, Array, array, ids_of, pointer, reals, require_rows
from ._errors import ArgumentError, check, converting
from ._native import ffi, lib
from ._questions import Answers, Column, Estimate, Query, Questions, values_of

Sampling: TypeAlias = Literal["weighted", "uniform"]
Keys: TypeAlias = Literal["jump", "id"]

SAMPLINGS = {"weighted": lib.TARN_WEIGHTED, "uniform": lib.TARN_UNIFORM}
KEYS = {"jump": lib.TARN_KEYS_JUMP, "id": lib.TARN_KEYS_BY_ID}

ITEM = np.dtype([("id", "u8"), ("weight", "f8"), ("inclusion", "f8")])  # tarn_item


@dataclass(frozen=True, kw_only=True)
class Summary:
    """How a sample was drawn, with the totals of its stream on all ranks.

    `size` is that of the sample, and `k` the one asked for. `weight_complete` is false if `weight_seen` may lack some
    weight, as after an overflow. `step` and `time` are those of the last `set_time`.
    """

    k: int
    size: int
    seed: int
    items_seen: int
    weight_seen: float
    weight_complete: bool
    sampling: Sampling
    keys: Keys
    step: int | None = None
    time: float | None = None
    payload_tag: int = 0


def summary_of(struct: Any) -> Summary:
    """From a `tarn_summary`."""
    return Summary(
        k=struct.k,
        size=struct.size,
        seed=struct.seed,
        items_seen=struct.items_seen,
        weight_seen=struct.weight_seen,
        weight_complete=bool(struct.weight_complete),
        sampling="uniform" if struct.sampling == lib.TARN_UNIFORM else "weighted",
        keys="id" if struct.keys == lib.TARN_KEYS_BY_ID else "jump",
        step=struct.step if struct.has_time else None,
        time=struct.time if struct.has_time else None,
        payload_tag=struct.payload_tag,
    )


def column_names(fields: Iterable[tuple[str, tuple[int, ...]]]) -> list[list[str]]:
    """The columns of fields with these names and shapes, as a CSV file calls them. No name may stand for two things."""
    columns, taken = [], set()
    for name, shape in fields:
        parts = [f"{name}_{index}" for index in range(math.prod(shape))] if shape else []
        for used in (name, *parts):
            if used in taken:
                raise ArgumentError(f"the name {used!r} is taken by another column")
            taken.add(used)
        columns.append(parts if shape else [name])
    return columns


class Sample(dict[str, Array], Questions):
    """The sampled items in draw order, as a dict of columns: "id", "weight", "inclusion" and those of the payload.

    Each column has one dimension, so `pandas.DataFrame(sample)` works. A field "v" of three numbers is listed as "v_0",
    "v_1" and "v_2", and `sample["v"]` gives them as one array. As for any dict, `len(sample)` counts the columns.

    Attributes:
        size: the number of items.
        fields: the arrays before they were split into columns.
        summary: what is known of the stream. Without it, totals are not corrected by the stream's weight.
    """

    def __init__(self, fields: Mapping[str, ArrayLike], summary: Summary | None = None) -> None:
        self.fields = {name: array(name, values) for name, values in fields.items()}
        self.summary = summary
        for name in ITEM.names or ():
            if name not in self.fields:
                raise ArgumentError(f"a sample needs the column {name!r}")
        self.size = len(self.fields["id"])
        names = column_names((name, values.shape[1:]) for name, values in self.fields.items())
        for columns, (name, values) in zip(names, self.fields.items(), strict=True):
            require_rows(name, values, (self.size,), () if name in (ITEM.names or ()) else values.shape[1:])
            self.update(zip(columns, values.reshape(self.size, len(columns)).T, strict=True))

    def __missing__(self, name: str) -> Array:
        return self.fields[name]

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or name in self.fields

    def get(self, name: str, default: Any = None, /) -> Any:
        """As for a dict, but it also finds the arrays that were split."""
        return self[name] if name in self else default  # noqa: SIM401

    def __repr__(self) -> str:
        return f"<Sample of {self.size} items: {', '.join(self.fields)}>"

    def estimate_total(self, values: Column | None = None) -> Estimate:
        """The sum of `values` over the inclusions. It has no bias, but mostly a larger error than `ask("total")`."""
        with converting():
            items, numbers = self._items(), values_of("values", values, self)
        out = ffi.new("tarn_estimate *")
        check(lib.tarn_estimate_items(pointer("tarn_item", items), pointer("double", numbers), self.size, out))
        return Estimate(out.total, out.standard_error)

    def _answer(self, make_query: Callable[["Sample"], Query]) -> Answers:
        with converting():
            items, query = self._items(), make_query(self)
            known = self._known(items)
        check(lib.tarn_ask_sample(known, pointer("tarn_item", items), query.struct, query.room))
        return query.answers()

    def _items(self) -> Array:
        items = np.empty(self.size, ITEM)
        items["id"] = ids_of(self["id"])
        for name in ("weight", "inclusion"):
            items[name] = reals(name, self[name])
        return items

    def _known(self, items: Array) -> Any:
        """What `tarn_ask_sample` reads of a summary."""
        known = ffi.new("tarn_summary *", {"struct_size": ffi.sizeof("tarn_summary")})
        if summary := self.summary:
            known.k, known.size, known.items_seen = summary.k, summary.size, summary.items_seen
            known.weight_seen, known.weight_complete = summary.weight_seen, bool(summary.weight_complete)
            known.sampling = SAMPLINGS[summary.sampling]
        else:
            # Of the stream's items it matters only whether the sample has them all, and the inclusions tell that.
            known.k = known.size = self.size
            known.items_seen = self.size if np.all(items["inclusion"] == 1) else LARGEST
        return known
