"""CSV, as Tarn writes it and as pandas, R and editors save it again."""

import csv
import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._contents import ITEM_COLUMNS, Contents, Fields, Flaw, checked_fields

# pandas and R save NaN so.
MISSING = {"", "NA"}
# Both save their row numbers in a column without a name, which pandas gives one if it reads the file again.
ROW_NUMBERS = {"", "Unnamed: 0"}


def read_csv(path: Path) -> Contents:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            names, rows = _rows(csv.reader(file, skipinitialspace=True, strict=True))
    except UnicodeDecodeError:
        raise Flaw("it is neither a file of Tarn's nor text in UTF-8") from None
    except csv.Error as error:
        raise Flaw(f"it is neither a file of Tarn's nor valid CSV: {error}") from None
    with path.open("rb") as raw:
        raw.seek(-1, 2)
        if raw.read() not in b"\r\n":
            raise Flaw("its last line has no line break, so it may be cut short; if it is whole, add one")

    lines = list(rows)
    cells = zip(*rows.values(), strict=True) if rows else [()] * len(names)
    columns = {name: _column(name, texts, lines) for name, texts in zip(names, cells, strict=True) if name}
    return Contents("csv", checked_fields(_join_vectors(columns)))


def _rows(reader: Any) -> tuple[list[str], dict[int, list[str]]]:
    """The names of the columns, with "" for those that hold no data, and each row by the number of its line."""
    filled = (row for row in reader if any(map(str.strip, row)))
    heading = [name.strip() for name in next(filled, [])]
    if not ITEM_COLUMNS.keys() <= set(heading):
        start = ",".join(heading)[:40]
        raise Flaw(f"it is no file of Tarn's: a CSV must begin with id,weight,inclusion between commas, not {start!r}")
    names = ["" if name in ROW_NUMBERS else name for name in heading]
    for name in filter(None, names):
        if names.count(name) > 1:
            raise Flaw(f"it has two columns {name}")

    rows = {}
    for row in filled:
        if len(row) != len(names):
            raise Flaw(f"line {reader.line_num} has {len(row)} values, but the heading has {len(names)}")
        rows[reader.line_num] = row
    return names, rows


def _column(name: str, texts: Sequence[str], lines: list[int]) -> NDArray[Any]:
    """Tarn writes every real with a point or an exponent. So whole numbers are integers, and keep all their bits."""
    is_field = name not in ITEM_COLUMNS
    cells = ["nan" if text in MISSING else text for text in texts] if is_field else texts
    kinds = [np.int64, np.uint64, np.float64] if is_field else [ITEM_COLUMNS[name]]
    for kind in kinds:
        if (column := _parse(cells, kind)) is not None:
            return column

    unread = [(line, cell) for line, cell in zip(lines, cells, strict=True) if _parse([cell], kinds[-1]) is None]
    # Someone has added labels. Numbers in another notation, such as 2,5, must not pass for those.
    if is_field and len(unread) + cells.count("nan") == len(cells) and all(cell[0].isalpha() for _, cell in unread):
        return np.array(texts)
    line, text = unread[0]
    if name == "id":
        raise Flaw(f"line {line}: the ID {text!r} is not a whole number of 64 bits; a spreadsheet may have rounded it")
    raise Flaw(f"line {line}: {text!r} in the column {name} is not a number like 1234.5")


def _parse(texts: Sequence[str], kind: type) -> NDArray[Any] | None:
    try:
        numbers = list(map(float if kind is np.float64 else int, texts))
        # NumPy 1 would wrap a negative number round.
        return None if kind is np.uint64 and min(numbers, default=0) < 0 else np.array(numbers, kind)
    except (ValueError, OverflowError):
        return None


def _join_vectors(columns: Fields) -> Fields:
    """Makes the columns x_0, x_1 and x_2 the field x again."""
    fields = dict(columns)
    for stem in (name.removesuffix("_0") for name in columns if name.endswith("_0")):
        names = list(itertools.takewhile(columns.__contains__, (f"{stem}_{index}" for index in itertools.count())))
        if stem in columns or len(names) < 2 or (vectors := _stack([columns[name] for name in names])) is None:
            continue
        others = ((name, values) for name, values in fields.items() if name not in names[1:])
        fields = dict((stem, vectors) if name == names[0] else (name, values) for name, values in others)
    return fields


def _stack(parts: list[NDArray[Any]]) -> NDArray[Any] | None:
    """The columns side by side, unless no one type holds them exactly."""
    kinds = {part.dtype.kind for part in parts}
    if not kinds <= set("iuf"):
        return None
    common = np.float64 if "f" in kinds else np.uint64 if "u" in kinds else np.int64
    exact = all(part.dtype == common or part.astype(common).tolist() == part.tolist() for part in parts)
    return np.stack([part.astype(common) for part in parts], axis=1) if exact else None
