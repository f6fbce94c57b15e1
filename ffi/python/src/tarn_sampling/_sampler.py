"""A sample of a stream."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, SupportsIndex, overload

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Array, Path, address, c_string, integer, option, pointer, real
from ._batch import Batch
from ._errors import ArgumentError, check, describe, raise_shared
from ._handle import Handle
from ._native import ffi, lib
from ._packed import Packed
from ._payload import Columns, Declaration, Layout
from ._questions import Answers, Column, Estimate, Query, Questions, values_of
from ._sample import ITEM, KEYS, SAMPLINGS, Keys, Sample, Sampling, Summary, summary_of

if TYPE_CHECKING:
    from mpi4py import MPI


class Sampler(Handle, Questions):
    """Keeps a random sample of `k` items of a stream, drawn without replacement and in proportion to their weights.

    With a communicator, all ranks pass the same options, and make the calls that are marked as collective in the same
    order. An error on one rank then raises on all. Use a sampler in a `with` block, or `close` it.

    Args:
        k: the size of the sample.
        seed: from 0 to 2**64 - 1. By default it is random, and `summary()` tells it.
        keys: "jump" is the fastest. With "id" the sample depends only on the seed, the IDs and the weights, and not on
            the ranks, the order or the batches.
        sampling: "uniform" gives each item the weight 1.
        payload: the type of each array whose entries stay with the sampled items, as in
            `{"mass": float, "velocity": (numpy.float32, 3)}`, or a structured dtype.
        comm: an mpi4py communicator. Tarn works on a duplicate.
        k_max: lets the size vary from `k` to this, which can save communication.
        payload_tag: guards checkpoints and unions against another payload. By default it comes from `payload`. Give
            the text or the number of a program in another language to load its checkpoints, or 0 to accept any.
    """

    _free = lib.tarn_free
    _last_error = lib.tarn_last_error

    def __init__(
        self,
        k: SupportsIndex,
        *,
        seed: SupportsIndex | None = None,
        keys: Keys = "jump",
        sampling: Sampling = "weighted",
        payload: Declaration | None = None,
        comm: MPI.Comm | None = None,
        k_max: SupportsIndex | None = None,
        payload_tag: str | SupportsIndex | None = None,
    ) -> None:
        super().__init__()
        with self._connecting(comm) as random_seed:
            self._layout = Layout(payload)
            self._packed = Packed(self._layout)
            config = ffi.new("tarn_config *", {"struct_size": ffi.sizeof("tarn_config")})
            config.k = integer("k", k, 1, lib.TARN_MAX_K)
            config.k_max = 0 if k_max is None else integer("k_max", k_max, config.k, lib.TARN_MAX_K)
            config.seed = random_seed if seed is None else integer("seed", seed)
            config.keys = option("keys", keys, KEYS)
            config.sampling = option("sampling", sampling, SAMPLINGS)
            config.payload_size = self._layout.record.itemsize
            if isinstance(payload_tag, str):
                config.payload_tag = lib.tarn_payload_tag(c_string("payload_tag", payload_tag))
            else:
                config.payload_tag = self._layout.tag() if payload_tag is None else integer("payload_tag", payload_tag)
        out, transport = ffi.new("tarn_sampler **"), self._peers.transport
        check(lib.tarn_init_transport(transport, config, out) if transport else lib.tarn_init_local(config, out))
        self._pointer = out[0]

    # Feeding

    def process(
        self,
        weights: ArrayLike | None = None,
        *,
        first_id: SupportsIndex | None = None,
        ids: ArrayLike | None = None,
        payload: Columns | None = None,
        count: SupportsIndex | tuple[SupportsIndex, ...] | None = None,
        id_offset: SupportsIndex | None = None,
        id_steps: Sequence[SupportsIndex] | None = None,
    ) -> None:
        """Collective: takes in this rank's next batch, which may be empty, and brings the sample up to date.

        If a batch is refused, all ranks raise `ArgumentError`, and the batches of the other ranks are taken in. After a
        `WeightError` only the items with invalid weights are left out.

        Args:
            weights: an array of any shape, whose items count in the order of `ravel()`. Floats and doubles are read in
                place. An item of weight 0 is never sampled.
            first_id: the ID of the first item; the others count up. On one rank, the default is the number of items
                so far. Several ranks must give this or `ids`.
            ids: an integer for each item, in place of `first_id`.
            payload: the declared arrays by name: a dict, a structured array or a DataFrame.
            count: for uniform sampling, the number or the shape of the items in place of `weights`. `ids` will do too.
            id_offset: added to each of `ids`, modulo 2**64, to tell the steps of one particle apart.
            id_steps: for a block of a larger grid. Item `[i, j]` gets the ID `first_id + i * id_steps[0] + j *
                id_steps[1]`.
        """
        with self._lock:
            status = None
            if count is None and id_steps is None:
                if ids is None and id_offset is None:
                    status = self._packed.process(self._pointer, weights, None, first_id, payload)
                elif ids is not None and first_id is None:
                    offset = 0 if id_offset is None else id_offset
                    status = self._packed.process(self._pointer, weights, ids, offset, payload)
            if status is None:
                try:
                    batch = self._batch(weights, first_id, ids, payload, count, id_offset, id_steps)
                except BaseException as cause:
                    lib.tarn_fail_insert(self._pointer, describe(cause)[1])
                    raise_shared(self._error(lib.tarn_select(self._pointer)), cause)
                status = lib.tarn_process_batch(self._pointer, batch.struct)
            if status:
                raise self._error(status)

    def insert(
        self,
        weights: ArrayLike | None = None,
        *,
        first_id: SupportsIndex | None = None,
        ids: ArrayLike | None = None,
        payload: Columns | None = None,
        count: SupportsIndex | tuple[SupportsIndex, ...] | None = None,
        id_offset: SupportsIndex | None = None,
        id_steps: Sequence[SupportsIndex] | None = None,
    ) -> None:
        """As `process`, but without communication, so each rank may have its own number of batches.

        A `select` must follow. That is also where a bad batch raises: a rank that raised here would leave the others
        waiting.
        """
        with self._lock:
            self._require_open()
            try:
                batch = self._batch(weights, first_id, ids, payload, count, id_offset, id_steps)
            except Exception as cause:
                lib.tarn_fail_insert(self._pointer, describe(cause)[1])
            else:
                lib.tarn_insert(self._pointer, batch.struct)

    def select(self) -> None:
        """Collective: makes the sample that of all items inserted so far, and raises the error of any insert."""
        with self._lock:
            self._check(lib.tarn_select(self._pointer))

    def set_time(self, step: SupportsIndex, time: float) -> None:
        """Collective: says which step is fed next. Checkpoints keep it, and files show it.

        A step that is not above the last one raises `StateError`, so a job that replays steps after a restart is told.
        """
        with self._lock:
            with self._converting():
                moment = integer("step", step), real("time", time)
            self._check(lib.tarn_set_time(self._pointer, *moment))

    def reset(self, seed: SupportsIndex) -> None:
        """Collective: starts a new stream, as a new sampler with this seed would."""
        with self._lock:
            with self._converting():
                number = integer("seed", seed)
            self._check(lib.tarn_reset(self._pointer, number))

    def _batch(
        self,
        weights: ArrayLike | None,
        first_id: SupportsIndex | None,
        ids: ArrayLike | None,
        payload: Columns | None,
        count: SupportsIndex | tuple[SupportsIndex, ...] | None,
        id_offset: SupportsIndex | None,
        id_steps: Sequence[SupportsIndex] | None,
    ) -> Batch:
        batch = Batch()
        if count is not None:
            if weights is not None:
                raise ArgumentError("give weights or count, but not both")
            batch.set_count(count, id_steps)
        elif weights is not None:
            batch.set_weights(weights, id_steps)
        elif ids is None:
            raise ArgumentError("a batch needs weights, or for uniform sampling count or ids")

        struct = batch.struct
        if ids is not None:
            if first_id is not None or id_steps is not None:
                raise ArgumentError("listed ids take no first_id or id_steps, but only an id_offset")
            batch.set_ids(ids)
            if id_offset is not None:
                struct.id_offset = integer("id_offset", id_offset)
        elif id_offset is not None:
            raise ArgumentError("id_offset is for listed ids; add it to first_id instead")
        elif first_id is not None:
            struct.first_id = integer("first_id", first_id)
        elif struct.count:
            if self._peers.count > 1 or id_steps is not None:
                raise ArgumentError("a batch needs first_id or ids on several ranks, and first_id with id_steps")
            stats = ffi.new("tarn_stats *", [ffi.sizeof("tarn_stats")])
            self._check(lib.tarn_get_stats(self._pointer, stats))
            struct.first_id = stats.items_seen

        if (payload is not None or self._layout.fields) and struct.count:
            batch.set_payloads(self._layout.arrays(payload, batch.shape))
        return batch

    # Reading

    @property
    def size(self) -> int:
        """The size of the sample on all ranks together, as of the last select."""
        with self._lock:
            self._require_open()
            return int(lib.tarn_size(self._pointer))

    @overload
    def gather(self, root: None = None) -> Sample: ...

    @overload
    def gather(self, root: SupportsIndex) -> Sample | None: ...

    def gather(self, root: SupportsIndex | None = None) -> Sample | None:
        """Collective: the whole sample with its summary, on all ranks. With a `root`, the other ranks get None."""
        with self._lock:
            with self._converting():
                target = lib.TARN_ALL_RANKS if root is None else integer("root", root, 0, self._peers.count - 1)
                receives = root is None or target == self._peers.rank
                items, records = self._room(self.size if receives else 0)
            places = pointer("tarn_item", items), address(records)
            self._check(lib.tarn_gather_sample(self._pointer, target, *places, len(items), ffi.NULL))
            summary = self.summary()
        return self._sample(items, records, summary) if receives else None

    def local_sample(self) -> Sample:
        """This rank's part of the sample, without communication and so without a summary."""
        return self._sample(*self._local_records(), None)

    def _local_records(self) -> tuple[Array, Array]:
        """This rank's items and payloads, as structured arrays."""
        with self._lock:
            items, records = self._room(lib.tarn_local_size(self._pointer))
            places = pointer("tarn_item", items), address(records)
            self._check(lib.tarn_local_sample(self._pointer, *places, len(items), ffi.NULL))
        return items, records

    def summary(self) -> Summary:
        """Collective: the options, the last step, and the totals of the stream."""
        struct = ffi.new("tarn_summary *", [ffi.sizeof("tarn_summary")])
        with self._lock:
            self._check(lib.tarn_get_summary(self._pointer, struct))
        return summary_of(struct)

    def count_repeats(self) -> int:
        """Collective, for keys by ID: the sampled items that repeat the ID and the weight of an earlier one."""
        repeats = ffi.new("uint64_t *")
        with self._lock:
            self._check(lib.tarn_count_repeats(self._pointer, repeats))
        return int(repeats[0])

    def estimate_total(self, values: Column | None = None) -> Estimate:
        """Collective: as `Sample.estimate_total`, without gathering the sample."""
        with self._lock:
            with self._converting():
                numbers = values_of("values", values, self.local_sample())
            out = ffi.new("tarn_estimate *")
            self._check(lib.tarn_estimate_total(self._pointer, pointer("double", numbers), len(numbers), out))
        return Estimate(out.total, out.standard_error)

    def _answer(self, make_query: Callable[[Sample], Query]) -> Answers:
        with self._lock:
            with self._converting() as shared:
                query = make_query(self.local_sample())
                shared["the edges"] = query.edges
            self._check(lib.tarn_ask(self._pointer, query.struct, query.room))
        return query.answers()

    def _room(self, size: int) -> tuple[Array, Array]:
        return np.empty(size, ITEM), np.empty(size, self._layout.record)

    def _sample(self, items: Array, records: Array, summary: Summary | None) -> Sample:
        fields = {name: table[name].copy() for table in (items, records) for name in table.dtype.names or ()}
        return Sample(fields, summary)

    # Files, checkpoints and unions

    def write(
        self, path: Path, *, position: str | Sequence[str] | None = None, fields: Iterable[str] | None = None
    ) -> None:
        """Collective: rank 0 writes the sample to its `path`, which ends in .csv, .npy, .vtp or .pvd.

        Args:
            position: the field or the fields at which the points of a .vtp lie, such as "pos" or ("x", "y"). By
                default Tarn goes by their names.
            fields: the fields of the payload to write; by default all.
        """
        with self._lock:
            with self._converting():
                members = self._layout.file_fields(fields)
                arguments: list[Any] = [c_string("path", path), ffi.new("tarn_field[]", members), len(members)]
                if position is not None:
                    arguments.append(
                        c_string("position", position if isinstance(position, str) else ",".join(position))
                    )
            self._check((lib.tarn_write if position is None else lib.tarn_write_points)(self._pointer, *arguments))

    def save(self, path: Path) -> None:
        """Collective: rank 0 writes a checkpoint to its `path`, which holds the old file or the new, whatever fails."""
        with self._lock:
            with self._converting():
                name = c_string("path", path)
            self._check(lib.tarn_save(self._pointer, name))

    def load(self, path: Path) -> None:
        """Collective: continues the stream of a checkpoint, on any number of ranks, or raises and changes nothing.

        This sampler must have the options and the seed of the one that was saved.
        """
        with self._lock:
            with self._converting():
                name = c_string("path", path)
            self._check(lib.tarn_load(self._pointer, name))

    def checkpoint(self) -> bytes:
        """This rank's part of a checkpoint, for a restart file of your own. All ranks take it after the same select."""
        with self._lock:
            part = bytearray(lib.tarn_checkpoint_size(self._pointer))
            self._check(lib.tarn_checkpoint_save(self._pointer, ffi.from_buffer(part), len(part)))
        return bytes(part)

    def restore(self, parts: Iterable[bytes]) -> None:
        """Collective: as `load`, from the results of `checkpoint`. Deal each part to one rank, in any way."""
        with self._lock:
            with self._converting():
                if isinstance(parts, bytes | bytearray | memoryview):
                    raise ArgumentError("parts must be a list, even of a single part")
                buffers = [ffi.from_buffer(part) for part in parts]
            sizes = [len(buffer) for buffer in buffers]
            self._check(lib.tarn_checkpoint_load(self._pointer, buffers, sizes, len(buffers)))

    def absorb(self, other: Sampler) -> None:
        """Collective: makes this a sample of both streams, which must have no item in common. `other` is unchanged.

        It needs the same ranks, keys, sampling and payload, and a `k` at least as large. With keys by ID the seeds
        must be equal, and with jump keys they must differ.
        """
        # In a fixed order, so that two threads that absorb in opposite directions cannot wait for each other.
        first, second = sorted([self, other if isinstance(other, Sampler) else self], key=id)
        with first._lock, second._lock:
            with self._converting():
                if not isinstance(other, Sampler):
                    raise ArgumentError(f"a sampler can absorb only a Sampler, not {type(other).__name__}")
                other._require_open()
            self._check(lib.tarn_absorb(self._pointer, other._pointer))
