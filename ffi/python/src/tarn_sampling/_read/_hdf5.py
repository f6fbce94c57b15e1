"""A group of an HDF5 file, with a dataset for each field."""

from pathlib import Path
from typing import Any

import numpy as np

from .._errors import ArgumentError
from .._extras import import_extra
from ._contents import ITEM_COLUMNS, Contents, Flaw, with_facts

SIGNATURE = b"\x89HDF\r\n\x1a\n"
# A block of the user's may come first, of this size times a power of two.
LEAST_USER_BLOCK = 512
FACT_PREFIX = "tarn_"


def is_hdf5(path: Path) -> bool:
    with path.open("rb") as file:
        offset = 0
        while (start := file.read(len(SIGNATURE))) and start != SIGNATURE:
            offset = file.seek(max(2 * offset, LEAST_USER_BLOCK))
    return start == SIGNATURE


def read_hdf5(path: Path, group: str | None) -> Contents:
    h5py = import_extra("h5py", extra="hdf5", purpose="reading HDF5")
    try:
        with h5py.File(path, "r") as file:
            found = _find_sample(file, path, group)
            # The program may keep data of its own in the group.
            rows = found["id"].shape[:1]
            datasets = {name: entry for name, entry in found.items() if isinstance(entry, h5py.Dataset)}
            fields = {name: data[...] for name, data in datasets.items() if name in ITEM_COLUMNS or _fits(data, rows)}
            names = (name for name in found.attrs if name.startswith(FACT_PREFIX))
            facts = {name.removeprefix(FACT_PREFIX): _plain(found.attrs[name]) for name in names}
    except ArgumentError:
        raise
    except (OSError, KeyError, RuntimeError, TypeError, ValueError) as error:
        raise Flaw(f"it is cut short, damaged or being written; HDF5 says: {error}") from None
    return with_facts("hdf5", fields, facts)


def _find_sample(file: Any, path: Path, group: str | None) -> Any:
    def is_sample(entry: Any) -> bool:
        return hasattr(entry, "keys") and all(hasattr(entry.get(name), "shape") for name in ITEM_COLUMNS)

    if group is not None and is_sample(file.get(group)):
        return file[group]
    names = ["/"]
    file.visit(names.append)
    samples = [name for name in names if is_sample(file[name])]
    if not samples:
        raise Flaw("it holds no sample of Tarn's: no group has the datasets id, weight and inclusion")
    if group is None and len(samples) == 1:
        return file[samples[0]]
    listed = ", ".join(samples if len(samples) <= 6 else [*samples[:3], "...", *samples[-2:]])
    problem = f"has {len(samples)} samples" if group is None else f"has no sample in {group!r}"
    raise ArgumentError(f"{path} {problem}; choose a group among {listed}")


def _fits(dataset: Any, rows: tuple[int, ...]) -> bool:
    return dataset.ndim in (1, 2) and dataset.shape[:1] == rows and dataset.dtype.kind in "iuf"


def _plain(attribute: Any) -> Any:
    value = attribute.item() if isinstance(attribute, np.generic) else attribute
    return value.decode() if isinstance(value, bytes) else value
