"""An exception for each status of the library."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

from ._native import ffi, lib


class TarnError(Exception):
    """The base of Tarn's exceptions. A collective call raises the same one on all ranks."""


class ArgumentError(TarnError, ValueError):
    """An argument has the wrong type, shape or value. The call, or this rank's batch, had no effect."""


class WeightError(TarnError, ValueError):
    """A weight is NaN, infinite or negative. A sampler has taken in all other items; a resampler has done nothing."""


class MismatchError(TarnError, ValueError):
    """Ranks or samplers disagree on something that they must share. Nothing changed."""


class OutOfMemoryError(TarnError, MemoryError):
    """An allocation failed. If that was while a sampler was fed, its stream is lost until a reset or a load."""


class StateError(TarnError, RuntimeError):
    """The call is not allowed now, as between `insert` and `select`, or after `close`. Nothing changed."""


class TransportError(TarnError, RuntimeError):
    """An MPI call failed, and other ranks may not know. The sampler or resampler can only be closed."""


class CheckpointError(TarnError):
    """A checkpoint is damaged or foreign, or was saved with other options. Nothing changed."""


class InternalError(TarnError, RuntimeError):
    """A bug in Tarn was caught. The stream is lost until a reset or a load."""


class FileError(TarnError, OSError):
    """A file could not be read or written. The sampler and any old file are intact."""


BY_STATUS: dict[int, type[TarnError]] = {
    lib.TARN_ERR_ARGUMENT: ArgumentError,
    lib.TARN_ERR_WEIGHT: WeightError,
    lib.TARN_ERR_MISMATCH: MismatchError,
    lib.TARN_ERR_MEMORY: OutOfMemoryError,
    lib.TARN_ERR_STATE: StateError,
    lib.TARN_ERR_TRANSPORT: TransportError,
    lib.TARN_ERR_CHECKPOINT: CheckpointError,
    lib.TARN_ERR_INTERNAL: InternalError,
    lib.TARN_ERR_FILE: FileError,
}

# Tracebacks then show the public names.
for _kind in (TarnError, *BY_STATUS.values()):
    _kind.__module__ = "tarn_sampling"


def error_of(status: int, message: Any) -> TarnError:
    """The exception for a status and a C string."""
    return BY_STATUS[status](ffi.string(message).decode(errors="replace"))


def check(status: int) -> None:
    """Raises the error of a call that has no sampler or resampler to keep its message."""
    if status:
        raise error_of(status, lib.tarn_last_error(ffi.NULL))


def describe(cause: BaseException) -> tuple[int, bytes]:
    """The status and the message by which other ranks learn that this one could not convert its arguments."""
    statuses = (status for status, kind in BY_STATUS.items() if isinstance(cause, kind))
    status = next(statuses, lib.TARN_ERR_MEMORY if isinstance(cause, MemoryError) else lib.TARN_ERR_ARGUMENT)
    text = str(cause) if isinstance(cause, TarnError) else f"{type(cause).__name__}: {cause}".removesuffix(": ")
    return status, text.encode(errors="replace")


@contextmanager
def converting() -> Iterator[None]:
    """Turns whatever goes wrong with arguments into the exception that a collective call would raise."""
    try:
        yield
    except TarnError:
        raise
    except Exception as cause:
        status, message = describe(cause)
        raise BY_STATUS[status](message.decode()) from cause


def raise_shared(error: TarnError, cause: BaseException | None) -> NoReturn:
    """Raises the `error` that all ranks have learnt of. This rank's KeyboardInterrupt or SystemExit stays as it is."""
    if cause is not None and not isinstance(cause, Exception):
        raise cause
    raise error from cause
