"""NumPy's format, with a structured array."""

from pathlib import Path

import numpy as np

from ._contents import Contents, Flaw, checked_fields


def read_npy(path: Path) -> Contents:
    try:
        # Mapped, so that a damaged length asks for no memory.
        records = np.load(path, mmap_mode="r")
    except Exception as error:  # NumPy passes on those of Python's parser, which are of many kinds
        raise Flaw(f"it is cut short, damaged or not of Tarn's; NumPy says: {error}") from None
    if records.offset + records.nbytes != path.stat().st_size:
        raise Flaw("it is damaged: it goes on after its last row")
    return Contents("npy", checked_fields({name: records[name] for name in records.dtype.names or ()}))
