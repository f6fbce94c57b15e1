"""The ranks behind an mpi4py communicator. Only a call with a communicator imports this module.

The transport is that of tarn_mpi.h, compiled against native/mpi.h. It calls the MPI that mpi4py has loaded, through the
table that `_load` fills in.
"""

import ctypes
import functools
import zlib
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import mpi4py
from mpi4py import MPI

from ._errors import BY_STATUS, ArgumentError, MismatchError, StateError, TransportError, check, describe, raise_shared
from ._native import ffi, lib
from ._peers import Peers

# The bytes of a message that reach the other ranks.
_MESSAGE_SIZE = 1024


def _members(struct: Any) -> list[str]:
    return [name for name, _ in ffi.typeof(struct).fields]


@functools.cache
def _load() -> Any:
    """Fills in the table, and gives the function that connects to this MPI."""
    if int(mpi4py.__version__.partition(".")[0]) < 4:
        raise ArgumentError(f"mpi4py 4 or later is needed, and this is {mpi4py.__version__}")
    table = lib.glue_loaded_mpi
    # The dynamic linker looks in this order for mpi4py's own calls, so a profiler that is preloaded sees Tarn's too.
    libraries = ctypes.CDLL(None), ctypes.CDLL(MPI.__file__)
    for name in _members(table.functions):
        found = [getattr(library, f"MPI_{name}") for library in libraries if hasattr(library, f"MPI_{name}")]
        if not found:
            raise TransportError(f"the MPI behind mpi4py has no function MPI_{name}")
        setattr(table.functions, name, ffi.cast("glue_function", ctypes.cast(found[0], ctypes.c_void_p).value))
    for name in _members(table.handles):
        setattr(table.handles, name, getattr(MPI, name).handle)
    for name in _members(table.numbers):
        setattr(table.numbers, name, getattr(MPI, name))
    return lib.glue_connect_int if MPI._sizeof(MPI.Comm) == ffi.sizeof("int") else lib.glue_connect_pointer


class Ranks(Peers):
    """Collective: connects the ranks of a communicator, over a duplicate that belongs to the transport."""

    def __init__(self, comm: MPI.Comm) -> None:
        self._connection = ffi.new("glue_connection *")
        check(_load()(comm.handle, self._connection))
        self.transport = ffi.addressof(self._connection, "transport")
        self.rank, self.count = self.transport.rank, self.transport.ranks
        self._comm = MPI.Comm.fromhandle(self._connection.duplicate)

    def abandon(self) -> None:
        self.transport.release(self.transport.context)

    def random_seed(self) -> int:
        seed = array("Q", [super().random_seed()])
        with self._communicating():
            self._comm.Bcast(seed)
        return seed[0]

    @contextmanager
    def agreement(self) -> Iterator[dict[str, bytes]]:
        shared: dict[str, bytes] = {}
        try:
            yield shared
        except GeneratorExit:
            raise  # it comes from the garbage collector, which must not communicate
        except BaseException as cause:
            self._agree(cause, shared)
            raise
        self._agree(None, shared)

    def _agree(self, cause: BaseException | None, shared: dict[str, bytes]) -> None:
        digest = zlib.crc32(b"".join(shared.values()))
        # The least of the negatives is minus the largest.
        least = array("q", [self.count if cause is None else self.rank, digest, -digest])
        with self._communicating():
            self._comm.Allreduce(MPI.IN_PLACE, least, MPI.MIN)
            culprit = least[0]
            if culprit < self.count:
                status, text = (0, b"") if cause is None else describe(cause)
                report = bytearray([status]) + text[:_MESSAGE_SIZE].ljust(_MESSAGE_SIZE)
                self._comm.Bcast(report, culprit)
                message = report[1:].rstrip().decode(errors="replace")
                raise_shared(BY_STATUS[report[0]](f"rank {culprit}: {message}"), cause)
        if least[1] != -least[2]:
            raise MismatchError(f"the ranks disagree on {' or '.join(shared)}")

    @contextmanager
    def _communicating(self) -> Iterator[None]:
        if MPI.Is_finalized():
            raise StateError("MPI is not running")
        try:
            yield
        except MPI.Exception as cause:
            raise TransportError(f"rank {self.rank}: {cause}") from cause
