"""The payload: named arrays outside, and a record of bytes for each item inside the library."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import DTypeLike

from ._arguments import Array, c_string, of_type, require_rows
from ._errors import ArgumentError
from ._native import ffi, lib
from ._sample import ITEM, column_names

Declaration: TypeAlias = Mapping[str, DTypeLike] | np.dtype[np.void]

_FILE_TYPES = {
    "f8": lib.TARN_FIELD_F64,
    "f4": lib.TARN_FIELD_F32,
    "i8": lib.TARN_FIELD_I64,
    "u8": lib.TARN_FIELD_U64,
    "i4": lib.TARN_FIELD_I32,
    "u4": lib.TARN_FIELD_U32,
    "u1": lib.TARN_FIELD_U8,
    "b1": lib.TARN_FIELD_U8,
}


class Columns(Protocol):
    """What gives arrays by name: a dict, a structured array or a DataFrame."""

    def __getitem__(self, name: str, /) -> Any: ...


class Layout:
    """The fields of a sampler's payload. `record` is its structured dtype."""

    def __init__(self, declaration: Declaration | None) -> None:
        if declaration is None or isinstance(declaration, Mapping):
            if any(isinstance(kind, np.ndarray) for kind in (declaration or {}).values()):
                raise ArgumentError("payload: give the sampler the types, and process() the arrays")
            declaration = np.dtype(list((declaration or {}).items()))
        if not isinstance(declaration, np.dtype) or declaration.names is None:
            raise ArgumentError('payload must be a structured dtype, or a dict of types such as {"x": float}')
        self.record = declaration.newbyteorder("=")
        if self.record.itemsize > lib.TARN_MAX_PAYLOAD_SIZE:
            raise ArgumentError(f"the payload has {self.record.itemsize} bytes, above {lib.TARN_MAX_PAYLOAD_SIZE}")
        self.fields = {name: self.record.fields[name][:2] for name in declaration.names if self.record.fields}
        for name, (kind, _) in self.fields.items():
            if kind.hasobject or kind.base.names is not None or kind.itemsize == 0:
                raise ArgumentError(f"payload {name!r}: {kind} is not plain data of a fixed size")
        column_names([(name, ()) for name in ITEM.names or ()] + [(n, k.shape) for n, (k, _) in self.fields.items()])

    def tag(self) -> int:
        """The `payload_tag` of this layout. Checkpoints keep it, so its text must never change."""
        words = (f"{name}:{kind.base.str}{list(kind.shape)}@{at}" for name, (kind, at) in self.fields.items())
        return int(lib.tarn_payload_tag(" ".join(words).encode())) if self.fields else 0

    def arrays(self, payload: Columns | None, shape: tuple[int, ...]) -> list[tuple[Array, int, int]]:
        """Each field's array, offset and size, for a batch of this shape that is not empty."""
        if not self.fields:
            raise ArgumentError('declare a payload first, as in Sampler(k, payload={"x": float})')
        # A table may have more columns, but in a dict one more is most likely a mistake.
        if isinstance(payload, dict) and len(payload) > len(self.fields):
            extra = next(name for name in payload if name not in self.fields)
            raise ArgumentError(f"payload {extra!r} was not declared to the sampler")
        arrays = []
        for name, (kind, offset) in self.fields.items():
            try:
                values = ({} if payload is None else payload)[name]
            except (LookupError, TypeError, ValueError):
                raise ArgumentError(f"payload {name!r} is missing") from None
            if type(values) is not np.ndarray or values.dtype != kind.base or values.shape != shape + kind.shape:
                values = of_type(f"payload {name!r}", values, kind.base)
                require_rows(f"payload {name!r}", values, shape, kind.shape)
            arrays.append((values, offset, kind.itemsize))
        return arrays

    def file_fields(self, names: Iterable[str] | None) -> list[dict[str, Any]]:
        """The members of a `tarn_field` for each of these fields, or for all."""
        described = []
        for name in self.fields if names is None else [names] if isinstance(names, str) else names:
            if name not in self.fields:
                raise ArgumentError(f"the payload has no field {name!r}")
            kind, offset = self.fields[name]
            code = _FILE_TYPES.get(f"{kind.base.kind}{kind.base.itemsize}")
            if code is None:
                raise ArgumentError(f"payload {name!r}: a file cannot hold {kind.base}; list the others in `fields`")
            text = ffi.new("char[]", c_string("a field's name", name))
            described.append({"name": text, "offset": offset, "type": code, "count": math.prod(kind.shape)})
        return described
