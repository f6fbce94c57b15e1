"""Tells a file's format from its first bytes, and reads it."""

import stat
from pathlib import Path
from typing import SupportsIndex

from .._errors import ArgumentError, FileError, TarnError
from .._payload import Declaration
from ._checkpoint import read_checkpoint
from ._contents import Contents, Flaw
from ._csv import read_csv
from ._hdf5 import is_hdf5, read_hdf5
from ._npy import read_npy
from ._xml import Frames, read_xml

BYTE_ORDER_MARK = b"\xef\xbb\xbf"


def contents_of(
    path: Path,
    group: str | None = None,
    payload: Declaration | None = None,
    payload_tag: str | SupportsIndex | None = None,
) -> Contents | Frames:
    try:
        start = _start_of(path)
        if start.startswith(b"TARN"):
            _refuse(path, "a checkpoint", group=group)
            return read_checkpoint(path, payload, payload_tag)
        _refuse(path, "no checkpoint", payload=payload, payload_tag=payload_tag)
        # The bytes of another format's rows could be anything, also HDF5's signature.
        is_npy, is_xml = start.startswith(b"\x93NUMPY"), start.startswith((b"<?xml", b"<VTKFile"))
        if not (is_npy or is_xml) and is_hdf5(path):
            return read_hdf5(path, group)
        _refuse(path, "no HDF5 file", group=group)
        return read_npy(path) if is_npy else read_xml(path) if is_xml else read_csv(path)
    except TarnError:
        raise
    except Flaw as flaw:
        raise FileError(f"cannot read {path}: {flaw}") from None
    except OSError as error:
        raise FileError(f"cannot read {path}: {error.strerror or error}") from error


def _start_of(path: Path) -> bytes:
    status = path.stat()
    # To open a pipe might take for ever.
    if not stat.S_ISREG(status.st_mode):
        raise Flaw("it is a folder" if stat.S_ISDIR(status.st_mode) else "it is not a regular file")
    if status.st_size == 0:
        raise Flaw("it is empty")
    with path.open("rb") as file:
        return file.read(len(BYTE_ORDER_MARK + b"<VTKFile")).removeprefix(BYTE_ORDER_MARK)


def _refuse(path: Path, what: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise ArgumentError(f"{name} does not apply to {path}, which is {what}")
