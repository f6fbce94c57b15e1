"""The life of an object of the library: making it, guarding it against threads, and freeing it once."""

import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, ClassVar, NoReturn, Self

from ._errors import ArgumentError, StateError, TarnError, error_of
from ._native import ffi
from ._peers import Peers


class Handle:
    """Owns `_pointer`, which is null once it is closed. Use it only under `_lock`, since a call releases the GIL."""

    _free: ClassVar[Callable[[Any], None]]
    _last_error: ClassVar[Callable[[Any], Any]]

    # Objects with a communicator that were dropped without a close. The garbage collector may run on any thread and at
    # any moment, so it must not call MPI. They wait for the next call that may: a constructor with a communicator.
    _orphans: ClassVar[deque[tuple[Callable[[Any], None], Any]]] = deque()

    _pointer: Any = ffi.NULL

    def __init__(self) -> None:
        # Reentrant, since a signal handler or an argument's own code may call this object again.
        self._lock = threading.RLock()
        self._peers = Peers()

    @contextmanager
    def _connecting(self, comm: object) -> Iterator[int]:
        """Surrounds the conversion of a constructor's arguments, and gives it a random seed. An init must follow."""
        if comm is not None:
            # Importing mpi4py's MPI would start it. Whoever has a communicator has done so already.
            mpi = sys.modules.get("mpi4py.MPI")
            if mpi is None or not isinstance(comm, mpi.Comm):
                raise ArgumentError(f"comm must be a communicator of mpi4py, not {type(comm).__name__}")
            from ._mpi import Ranks

            with suppress(IndexError):
                while True:
                    free, pointer = self._orphans.popleft()
                    free(pointer)
            self._peers = Ranks(comm)
        try:
            seed = self._peers.random_seed()
            with self._peers.agreement():
                yield seed
        except BaseException:
            self._peers.abandon()
            raise

    @contextmanager
    def _converting(self) -> Iterator[dict[str, bytes]]:
        """`Peers.agreement` for a call on this object, under its lock."""
        self._require_open()
        with self._peers.agreement() as shared:
            yield shared

    def _require_open(self) -> None:
        if not self._pointer:
            raise StateError(f"the {type(self).__name__.lower()} is closed")

    def _error(self, status: int) -> TarnError:
        """That of a call that has just failed. The library refuses a null pointer, so use after close ends here too."""
        self._require_open()
        return error_of(status, type(self)._last_error(self._pointer))

    def _check(self, status: int) -> None:
        if status:
            raise self._error(status)

    def close(self) -> None:
        """Frees the memory and any communicator. All ranks should call it; a second call does nothing."""
        with self._lock:
            pointer, self._pointer = self._pointer, ffi.NULL
            type(self)._free(pointer)

    def __enter__(self) -> Self:
        self._require_open()
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __del__(self) -> None:
        if not self._pointer:
            return
        if self._peers.transport is None:
            type(self)._free(self._pointer)
        else:
            self._orphans.append((type(self)._free, self._pointer))

    def __reduce__(self) -> NoReturn:
        raise TypeError(f"a {type(self).__name__} cannot be pickled or copied; see 'Restarts' in Tarn's Python manual")
