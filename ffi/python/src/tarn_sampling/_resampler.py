"""The copies of a population."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import Array, address, array, integer, option, pointer, reals, require_rows
from ._batch import Batch
from ._errors import ArgumentError, StateError, check, describe, raise_shared
from ._handle import Handle
from ._native import ffi, lib

if TYPE_CHECKING:
    from mpi4py import MPI

Goal: TypeAlias = Literal["equalize", "thin"]
Scheme: TypeAlias = Literal["pivotal", "comb"]
Scale: TypeAlias = Literal["plain", "signed", "log"]
Placement: TypeAlias = Literal["stay", "in_order", "fewest_moves"]

_GOALS = {"equalize": lib.TARN_EQUALIZE, "thin": lib.TARN_THIN}
_SCHEMES = {"pivotal": lib.TARN_PIVOTAL, "comb": lib.TARN_COMB}
_SCALES = {"plain": lib.TARN_PLAIN_WEIGHTS, "signed": lib.TARN_SIGNED_WEIGHTS, "log": lib.TARN_LOG_WEIGHTS}
_PLACEMENTS = {"stay": lib.TARN_STAY, "in_order": lib.TARN_IN_ORDER, "fewest_moves": lib.TARN_FEWEST_MOVES}

# tarn_departure and tarn_arrival. No count reaches 2**63, and NumPy indexes best with signed integers.
_DEPARTURE = np.dtype([("index", "i8"), ("copies", "u4"), ("rank", "i4")])
_ARRIVAL = np.dtype([("parents", "i8"), ("copies", "i8"), ("start", "i8"), ("rank", "i4")], align=True)


class Plan(NamedTuple):
    """What a move would do on this rank, as two structured arrays. Both include what the rank keeps.

    Attributes:
        departures: the item `index` goes to `rank`, which makes `copies` of it. Those for one rank stand together.
        arrivals: `rank` sends `parents` items with `copies` in all, which lie from `start` on among this rank's.
    """

    departures: NDArray[np.void]
    arrivals: NDArray[np.void]


class Resampler(Handle):
    """Replaces a population of weighted items by a given number of unbiased copies.

    The population is the arrays of all ranks, laid end to end in rank order, and the copies do not depend on how it is
    cut. With a communicator all calls are collective, and an error on one rank raises on all. Use a resampler in a
    `with` block, or `close` it.

    Args:
        seed: from 0 to 2**64 - 1. By default it is random, and the attribute `seed` tells it.
        comm: an mpi4py communicator. Tarn works on a duplicate.
    """

    _free = lib.tarn_resampler_free
    _last_error = lib.tarn_resampler_error

    def __init__(self, *, seed: SupportsIndex | None = None, comm: MPI.Comm | None = None) -> None:
        super().__init__()
        # The `tarn_outcome` of the last resampling, which is the only one that the library can move.
        self._last: Any = None
        with self._connecting(comm) as random_seed:
            self._seed = random_seed if seed is None else integer("seed", seed)
        out = ffi.new("tarn_resampler **")
        if transport := self._peers.transport:
            check(lib.tarn_resampler_init_transport(transport, self._seed, out))
        else:
            check(lib.tarn_resampler_init_local(self._seed, out))
        self._pointer = out[0]

    @property
    def seed(self) -> int:
        """With the generation, it gives the random numbers."""
        return self._seed

    def resample(
        self,
        weights: ArrayLike,
        size: SupportsIndex,
        *,
        goal: Goal = "equalize",
        scheme: Scheme = "pivotal",
        scale: Scale = "plain",
        placement: Placement = "stay",
        generation: SupportsIndex | None = None,
    ) -> Outcome:
        """Decides on the copies of each item. Nothing moves until you call the outcome's `move`.

        Args:
            weights: this rank's, as an array of any shape, whose items count in the order of `ravel()`.
            size: the copies on all ranks together.
            goal: "equalize" gives all copies one weight. "thin" keeps or drops each item, and leaves the heavy ones as
                they are.
            scheme: "pivotal" is safe for items in any order. "comb" is systematic resampling: faster, but it resonates
                with a periodic order.
            scale: "signed" weights count by their magnitude, and "log" weights are natural logarithms.
            placement: with "stay" a copy is on its parent's rank. "in_order" balances the ranks, and keeps the order of
                the population. "fewest_moves" balances them, and sends only each rank's surplus.
            generation: by default one more than in the last call, from 1. Set it after a restart.
        """
        with self._lock:
            try:
                batch = Batch()
                batch.set_weights(weights)
                how = ffi.new("tarn_resampling *", [ffi.sizeof("tarn_resampling"), integer("size", size)])
                how.generation = 0 if generation is None else integer("generation", generation, 1)
                how.goal = option("goal", goal, _GOALS)
                how.scheme = option("scheme", scheme, _SCHEMES)
                how.scale = option("scale", scale, _SCALES)
                how.placement = option("placement", placement, _PLACEMENTS)
                copies = np.empty(batch.shape, np.uint32)
            except BaseException as cause:
                status = lib.tarn_resampler_fail(self._pointer, *describe(cause))
                raise_shared(self._error(status), cause)
            result = ffi.new("tarn_outcome *", [ffi.sizeof("tarn_outcome")])
            self._check(lib.tarn_resample(self._pointer, batch.struct, how, pointer("uint32_t", copies), result))
            self._last = result
        return Outcome(self, how, result, copies)


class Outcome:
    """The result of `Resampler.resample`. Its methods are collective, and work until the next resampling.

    Attributes:
        copies: how many each of this rank's items gets, in the shape of the weights.
        total: the sum of the weights' magnitudes on all ranks, or its logarithm.
        level: the weight of a copy, or its logarithm. In thinning, heavier items keep their own.
        effective_size: the square of the total over the sum of the squared weights, before resampling.
        size: the copies on all ranks.
        local_size: the copies that this rank holds after a move.
        first: those that all lower ranks hold then, for new IDs and random streams.
        generation: the one whose random numbers were used.
    """

    def __init__(self, resampler: Resampler, how: Any, result: Any, copies: NDArray[np.uint32]) -> None:
        self._resampler, self._how, self._result, self._copies = resampler, how, result, copies
        copies.flags.writeable = False
        self.copies = copies.view()
        self.total: float = result.total
        self.level: float = result.level
        self.effective_size: float = result.effective_size
        self.size: int = result.size
        self.local_size: int = result.local_size
        self.first: int = result.first
        self.generation: int = result.generation

    def move(self, records: ArrayLike) -> Array:
        """Makes the copies of an array, and sends them to their ranks. Call it once for each array.

        `records` has an entry or a row for each item, of any type but Python objects. All ranks give the same dtype
        and length of a row, even if they have no items. The result has `local_size` entries or rows.
        """
        return self._move(records, as_weights=False)

    def move_weights(self, weights: ArrayLike) -> NDArray[np.float64]:
        """The weights of this rank's copies, given the weights that were resampled."""
        moved = self._move(weights, as_weights=True)
        lib.glue_copy_weights(self._how, self._result, pointer("double", moved), len(moved))
        return moved

    def plan(self) -> Plan:
        """Says what goes where, for particles that are not rows of an array and that you send yourself."""
        resampler = self._resampler
        plan = ffi.new("tarn_plan *", [ffi.sizeof("tarn_plan")])
        with resampler._lock:
            with resampler._converting():
                self._require_last()
            resampler._check(lib.tarn_get_plan(resampler._pointer, pointer("uint32_t", self._copies), plan))
            return Plan(
                _copy_of(plan.departures, plan.departure_count, _DEPARTURE),
                _copy_of(plan.arrivals, plan.arrival_count, _ARRIVAL),
            )

    def _move(self, records: ArrayLike, as_weights: bool) -> Array:
        resampler, shape = self._resampler, self._copies.shape
        with resampler._lock:
            with resampler._converting() as shared:
                self._require_last()
                name = "weights" if as_weights else "records"
                values = reals(name, records) if as_weights else array(name, records)
                if values.dtype.hasobject:
                    raise ArgumentError("records: Python objects cannot be moved as bytes; use plan()")
                row_starts = len(shape) if values.shape[: len(shape)] == shape else 1
                row = () if as_weights else values.shape[row_starts:]
                require_rows(name, values, shape, row)
                values = np.ascontiguousarray(values, values.dtype.newbyteorder("="))
                out = np.empty((self._result.local_size, *row), values.dtype)
                shared["the dtype of the records or the shape of a row"] = repr((values.dtype.descr, row)).encode()
            copies, record_size = pointer("uint32_t", self._copies), values.itemsize * math.prod(row)
            status = lib.tarn_move(resampler._pointer, copies, address(values), record_size, address(out), len(out))
            resampler._check(status)
        return out

    def _require_last(self) -> None:
        if self._resampler._last is not self._result:
            raise StateError("only the outcome of a resampler's last resampling can be moved")

    def __repr__(self) -> str:
        return f"<Outcome of generation {self.generation}: {self.size} copies, level {self.level}>"


def _copy_of(start: Any, count: int, dtype: np.dtype[np.void]) -> NDArray[np.void]:
    return np.frombuffer(bytearray(ffi.buffer(start, count * dtype.itemsize)), dtype)
