"""readers.py NAME...: reads NAME.csv, .npy, .vtp, .h5 and .shared.h5 as users would, and compares with NAME.raw."""

# h5py and parts of VTK have no types, and the linter need not have them installed.
# mypy: disable-error-code="import-untyped, import-not-found, no-untyped-call"

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkCommand
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

Columns = dict[str, NDArray[Any]]

ITEM = np.dtype([("id", "u8"), ("weight", "f8"), ("inclusion", "f8")])
# As in support.h.
PAYLOAD = np.dtype(
    {
        "names": ["flag", "cell", "x", "charge", "time", "Parent_2", "offsets"],
        "formats": ["u1", "3i4", "3f8", "4f4", "i8", "u8", "u4"],
        "offsets": [0, 3, 15, 39, 55, 63, 71],
    }
)


def columns_of(records: NDArray[Any]) -> Columns:
    return {name: records[name] for name in records.dtype.names or ()}


def read_raw(path: Path) -> Columns:
    raw = path.read_bytes()
    rows = len(raw) // (ITEM.itemsize + PAYLOAD.itemsize)
    items = np.frombuffer(raw[: rows * ITEM.itemsize], ITEM)
    payloads = np.frombuffer(raw[rows * ITEM.itemsize :], PAYLOAD)
    return columns_of(items) | columns_of(payloads)


def read_npy(path: Path) -> Columns:
    return columns_of(np.load(path))


def read_hdf5(path: Path) -> Columns:
    with h5py.File(path) as file:
        return {name: dataset[...] for name, dataset in file["sample"].items()}


def read_vtp(path: Path) -> Columns:
    reader = vtkXMLPolyDataReader()
    complaints: list[str] = []
    for event in vtkCommand.ErrorEvent, vtkCommand.WarningEvent:
        reader.AddObserver(event, lambda _, what: complaints.append(what))
    reader.SetFileName(str(path))
    reader.Update()
    assert not complaints

    points = reader.GetOutput()
    data = points.GetPointData()
    columns = {data.GetArrayName(i): vtk_to_numpy(data.GetArray(i)) for i in range(data.GetNumberOfArrays())}
    rows = len(columns["id"])
    assert same_bits(vtk_to_numpy(points.GetPoints().GetData()), columns["x"])
    assert points.GetNumberOfVerts() == rows
    assert np.array_equal(vtk_to_numpy(points.GetVerts().GetConnectivityArray()), np.arange(rows))
    return columns


def same_bits(one: NDArray[Any], other: NDArray[Any]) -> bool:
    return one.dtype == other.dtype and one.shape == other.shape and one.tobytes() == other.tobytes()


def check_csv(path: Path, expected: Columns) -> None:
    """Text has no types and only one NaN. Every other number must come back exactly, the sign of a zero too."""
    frame = pd.read_csv(path, float_precision="round_trip")
    flat: Columns = {}
    for name, values in expected.items():
        flat |= {name: values} if values.ndim == 1 else {f"{name}_{i}": column for i, column in enumerate(values.T)}
    assert list(frame.columns) == list(flat)
    for name, values in flat.items():
        read = frame[name].to_numpy()
        if values.dtype.kind == "f":
            numbers = ~np.isnan(values)
            assert np.array_equal(pd.isna(read), ~numbers), name
            assert same_bits(read[numbers].astype("f8"), values[numbers].astype("f8")), name
        else:
            assert read.tolist() == values.tolist(), name


def check(stem: Path) -> None:
    expected = read_raw(stem.with_suffix(".raw"))
    check_csv(stem.with_suffix(".csv"), expected)
    readers: dict[str, Callable[[Path], Columns]] = {".npy": read_npy, ".vtp": read_vtp, ".h5": read_hdf5}
    readers[".shared.h5"] = read_hdf5
    for suffix, read in readers.items():
        columns = read(stem.with_suffix(suffix))
        assert columns.keys() == expected.keys(), suffix
        for name, values in expected.items():
            assert same_bits(columns[name], values), f"{name} in {suffix}"
    special = np.isnan(expected["x"]).any() and np.isinf(expected["charge"]).any()
    print(f"{stem}: {len(expected['id'])} rows agree{', with NaN and infinity' if special else ''}")


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        check(Path(argument))
