"""VTK's XML formats: the points of a .vtp, and the index of a series."""

import base64
import math
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from ._contents import Contents, Flaw, with_facts

# Up to release 0.2.0 the arrays stand between these as raw bytes, which no XML parser takes.
BEFORE_APPENDED = b'<AppendedData encoding="raw">\n_'
AFTER_APPENDED = b"\n</AppendedData>\n</VTKFile>\n"

BYTE_ORDERS = {"LittleEndian": "<", "BigEndian": ">"}
TYPES = {"Float64": "f8", "Float32": "f4", "Int64": "i8", "UInt64": "u8", "Int32": "i4", "UInt32": "u4", "UInt8": "u1"}
# Each array begins with its length.
LENGTH_BYTES = 8

Frames = list[tuple[float, Path]]


def read_xml(path: Path) -> Contents | Frames:
    text, separator, appended = path.read_bytes().partition(BEFORE_APPENDED)
    if separator and not appended.endswith(AFTER_APPENDED):
        raise Flaw("it is cut short, or another program has saved it")
    try:
        root = ElementTree.fromstring(text + b"</VTKFile>" if separator else text)
    except (ElementTree.ParseError, LookupError, ValueError) as error:  # the last two for an unknown encoding
        raise Flaw(f"its XML is cut short or damaged: {error}") from None
    if root.tag == "VTKFile" and root.get("type") == "Collection":
        return _frames(root, path.absolute().parent)
    if root.tag == "VTKFile" and root.get("type") == "PolyData":
        return _sample(root, appended.removesuffix(AFTER_APPENDED))
    raise Flaw("it is XML, but neither a .vtp nor a .pvd")


def _frames(root: Element, folder: Path) -> Frames:
    frames = []
    for entry in root.iterfind("Collection/DataSet"):
        try:
            frames.append((float(entry.attrib["timestep"]), folder / entry.attrib["file"]))
        except (KeyError, ValueError):
            raise Flaw(f"frame {len(frames)} lacks a time or a file") from None
    return frames


def _sample(root: Element, appended: bytes) -> Contents:
    order, pieces = BYTE_ORDERS.get(root.get("byte_order", "")), root.findall("PolyData/Piece")
    if not order or len(pieces) != 1 or root.get("header_type") != "UInt64" or "compressor" in root.attrib:
        raise Flaw("another program has saved this .vtp, or it is damaged")

    def values_of(array: Element, rows: str) -> NDArray[Any]:
        try:
            data = _data(array, appended, order)
            if array.get("type") == "String":
                return np.array([data.removesuffix(b"\0").decode()])
            count = int(array.get("NumberOfComponents", "1"))
            shape = (int(rows), count) if count != 1 else (int(rows),)
            values = np.frombuffer(data, order + TYPES[array.attrib["type"]])
            if values.size != math.prod(shape):
                raise ValueError(f"it has {values.size} numbers, not {math.prod(shape)}")
            return values.reshape(shape)
        except (KeyError, ValueError) as error:
            raise Flaw(f"its array {array.get('Name')} is damaged, or not as Tarn writes it: {error}") from None

    rows = pieces[0].get("NumberOfPoints", "")
    fields = {array.get("Name", ""): values_of(array, rows) for array in pieces[0].iterfind("PointData/*")}
    facts = {array.get("Name", ""): values_of(array, "1").item() for array in root.iterfind("PolyData/FieldData/*")}
    if "TimeValue" in facts:
        facts["time"] = facts.pop("TimeValue")
    points = pieces[0].find("Points/DataArray")
    if points is None:
        raise Flaw("it is damaged: it has no points")
    return with_facts("vtp", fields, facts, values_of(points, rows).copy())


def _data(array: Element, appended: bytes, order: str) -> bytes:
    """The bytes of an array's values."""
    if array.get("format") == "binary":
        source, start = base64.b64decode((array.text or "").strip(), validate=True), 0
    elif array.get("format") == "appended" and appended:
        source, start = appended, int(array.attrib["offset"])
    else:
        raise ValueError(f"its format is {array.get('format')}")
    length = int(np.frombuffer(source, order + "u8", count=1, offset=start)[0])
    data = source[start + LENGTH_BYTES : start + LENGTH_BYTES + length]
    if len(data) != length:
        raise ValueError(f"it has {len(data)} bytes of {length}")
    return data
