"""The ranks of a sampler or resampler, as far as the Python side has to talk to them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ._errors import converting


class Peers:
    """A single process without MPI. In `_mpi.Ranks`, for a communicator, the same methods are collective."""

    rank = 0
    count = 1
    transport: Any = None

    def abandon(self) -> None:
        """Releases a transport that no init has taken over."""

    def random_seed(self) -> int:
        """A seed from the operating system, the same on all ranks."""
        return int.from_bytes(os.urandom(8))

    @contextmanager
    def agreement(self) -> Iterator[dict[str, bytes]]:
        """Surrounds the conversion of arguments. If that raises on any rank, all raise, and none enters the library.

        They also do if they differ in what the block has put into the dict, whose keys name it in the message.
        """
        with converting():
            yield {}
