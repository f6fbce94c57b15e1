"""Samplers and resamplers over MPI. Every rank runs these tests; one that is left waiting runs out of time."""

import gc
import os
import shutil
import signal
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import tarn_sampling as tarn
from mpi4py import MPI

COMM = MPI.COMM_WORLD
LAST = COMM.size - 1
ITEMS = 30_000
WEIGHTS = np.random.default_rng(1).exponential(size=ITEMS)
ROWS = np.random.default_rng(2).random((ITEMS, 3))
# Rank 0 has no items, unless it is alone.
OWN = np.array_split(np.arange(ITEMS), max(LAST, 1))[COMM.rank - 1][: ITEMS if COMM.rank or not LAST else 0]
ALL = np.arange(ITEMS)

several = pytest.mark.skipif(COMM.size == 1, reason="it needs other ranks")


def fed(items: Any, comm: MPI.Comm | None, k: int = 5000) -> tarn.Sampler:
    sampler = tarn.Sampler(k, seed=1, keys="id", payload={"row": (float, 3)}, comm=comm)
    sampler.process(WEIGHTS[items], ids=items, payload={"row": ROWS[items]})
    return sampler


def same(one: tarn.Sample, other: tarn.Sample) -> bool:
    return one.keys() == other.keys() and all(np.array_equal(one[name], other[name]) for name in one)


@pytest.fixture
def folder() -> Iterator[Path]:
    path = COMM.bcast(tempfile.mkdtemp() if COMM.rank == 0 else None)
    yield Path(path)
    COMM.Barrier()
    if COMM.rank == 0:
        shutil.rmtree(path)


def test_the_ranks_get_the_sample_of_one_process() -> None:
    expected = fed(ALL, None).gather()
    with fed(OWN, COMM) as sampler:
        assert same(sampler.gather(), expected)
        at_root = sampler.gather(root=LAST)
        assert at_root is None if COMM.rank != LAST else at_root is not None and same(at_root, expected)
        assert np.array_equal(sampler.local_sample()["id"], expected["id"][np.isin(expected["id"], OWN)])
        sample = sampler.gather()
        assert sampler.ask("quantile", "row_0", probability=0.3) == sample.ask("quantile", "row_0", probability=0.3)
        edges = np.linspace(0, 1, 1000)
        assert list(sampler.histogram("row_1", edges)) == list(sample.histogram("row_1", edges))
        assert sampler.estimate_total("row_2") == pytest.approx(sample.estimate_total("row_2"))


def test_files_restarts_and_unions(folder: Path) -> None:
    expected = fed(ALL, None).gather()
    with fed(OWN[::2], COMM) as sampler, fed(OWN[1::2], COMM) as other:
        sampler.absorb(other)
        sampler.write(folder / "sample.npy")
        sampler.save(folder / "run.tarn")
        assert np.array_equal(np.load(folder / "sample.npy")["row"], expected["row"])
        alone = fed([], None)
        alone.load(folder / "run.tarn")
        assert same(alone.gather(), expected)
        other.restore(COMM.gather(sampler.checkpoint(), root=LAST) or [])
        assert same(other.gather(), expected)


@pytest.mark.parametrize("placement", ["stay", "in_order", "fewest_moves"])
def test_the_ranks_get_the_copies_of_one_process(placement: Any) -> None:
    with tarn.Resampler(seed=4, comm=COMM) as resampler:
        outcome = resampler.resample(WEIGHTS[OWN], 20_000, goal="thin", placement=placement)
        parents, rows, weights = outcome.move(OWN), outcome.move(ROWS[OWN]), outcome.move_weights(WEIGHTS[OWN])
        assert np.array_equal(outcome.move(OWN.astype("i4")), parents)
        departures, arrivals = outcome.plan()
    alone = tarn.Resampler(seed=4).resample(WEIGHTS, 20_000, goal="thin")
    everywhere = np.concatenate(COMM.allgather(parents))
    assert np.array_equal(np.sort(everywhere) if placement == "fewest_moves" else everywhere, alone.move(ALL))
    assert np.array_equal(everywhere[outcome.first :][: outcome.local_size], parents)
    assert np.array_equal(rows, ROWS[parents])
    assert np.array_equal(weights, np.maximum(WEIGHTS[parents], alone.level))
    assert placement == "stay" or abs(len(parents) - 20_000 / COMM.size) < 1
    sent = COMM.alltoall([OWN[departures["index"][departures["rank"] == rank]] for rank in range(COMM.size)])
    assert np.array_equal(np.concatenate([OWN[:0], *(sent[rank] for rank in arrivals["rank"])]), parents)


def test_a_random_seed_is_shared_and_the_communicator_may_go() -> None:
    half = COMM.Split(COMM.rank % 2)
    with tarn.Sampler(3, comm=half) as sampler, tarn.Resampler(comm=COMM) as resampler:
        members = half.size
        half.Free()
        sampler.process([1.0], first_id=COMM.rank)
        assert sampler.summary().items_seen == members
        assert len(set(COMM.allgather(resampler.seed))) == 1


def test_the_messages_of_the_program_are_left_alone() -> None:
    pending = COMM.irecv()
    with fed(OWN, COMM) as sampler:
        sampler.gather()
    COMM.send("mine", (COMM.rank + 1) % COMM.size)
    assert pending.wait() == "mine"


def inserted(sampler: tarn.Sampler, weights: Any) -> None:
    sampler.insert(weights, first_id=0)
    sampler.select()


def moved(resampler: tarn.Resampler, records: Any) -> object:
    return resampler.resample([1, 2], 5, placement="in_order").move(records)


Call = Callable[[tarn.Sampler, tarn.Resampler, Any], object]
MASKED = np.ma.masked_less([1.0, 2.0], 2)

# A collective call, with a good argument, a bad one, and a word of the cause.
CALLS: dict[str, tuple[Call, Any, Any, str]] = {
    "Sampler": (lambda s, r, x: tarn.Sampler(x, comm=COMM), 5, -5, "k is -5"),
    "its payload": (lambda s, r, x: tarn.Sampler(5, payload={"x": x}, comm=COMM), float, "nonsense", "nonsense"),
    "Resampler": (lambda s, r, x: tarn.Resampler(seed=x, comm=COMM), 5, 0.5, "seed must be an integer"),
    "process": (lambda s, r, x: s.process(x, first_id=0), [1.0], MASKED, "masked"),
    "its IDs": (lambda s, r, x: s.process([1.0], ids=x), [1], [1.0], "floats"),
    "insert": (lambda s, r, x: inserted(s, x), [1.0], ["text"], "real numbers"),
    "set_time": (lambda s, r, x: s.set_time(x, 0.0), 1, -1, "step is -1"),
    "reset": (lambda s, r, x: s.reset(x), 1, 2**64, "seed is"),
    "gather": (lambda s, r, x: s.gather(x), 0, "0", "root must be an integer"),
    "ask": (lambda s, r, x: s.ask("mean", x), "weight", lambda sample: sample["typo"], "KeyError: 'typo'"),
    "histogram": (lambda s, r, x: s.histogram("weight", x), [0, 1], [1, 0], "rising"),
    "estimate_total": (lambda s, r, x: s.estimate_total(x), "weight", "typo", "no column"),
    "write": (lambda s, r, x: s.write(x), "unused.csv", None, "TypeError"),
    "save": (lambda s, r, x: s.save(x), "unused.tarn", "a\0b", "null character"),
    "load": (lambda s, r, x: s.load(x), "unused.tarn", 7, "TypeError"),
    "restore": (lambda s, r, x: s.restore(x), [], ["text"], "TypeError"),
    "absorb": (lambda s, r, x: s.absorb(x), tarn.Sampler(5), None, "only a Sampler"),
    "resample": (lambda s, r, x: r.resample(x, 5), [1.0], MASKED, "masked"),
    "its size": (lambda s, r, x: r.resample([1.0], x), 5, 5.0, "size must be an integer"),
    "move": (lambda s, r, x: moved(r, x), [1, 2], [1, 2, 3], "shape"),
    "move_weights": (lambda s, r, x: r.resample([1], 5).move_weights(x), [1], [1j], "real numbers"),
}


@pytest.mark.parametrize("begun", [False, True])
@pytest.mark.parametrize("name", CALLS)
def test_a_bad_argument_on_one_rank_raises_on_all(name: str, begun: bool) -> None:
    call, good, bad, cause = CALLS[name]
    with tarn.Sampler(5, seed=1, comm=COMM) as sampler, tarn.Resampler(seed=1, comm=COMM) as resampler:
        if begun:
            sampler.process(np.ones(10), first_id=100 * (COMM.rank + 1))
        with pytest.raises(tarn.ArgumentError, match=cause) as raised:
            call(sampler, resampler, bad if COMM.rank == LAST else good)
        assert len(set(COMM.allgather(str(raised.value)))) == 1
        assert COMM.size == 1 or f"rank {LAST}" in str(raised.value)
        sampler.process(np.ones(10), first_id=10_000 * (COMM.rank + 1))
        assert sampler.gather().size == 5
        assert resampler.resample([1], 7).size == 7


@several
def test_ranks_that_disagree() -> None:
    with tarn.Sampler(5, comm=COMM) as sampler, tarn.Resampler(comm=COMM) as resampler:
        calls: list[Callable[[bool], object]] = [
            lambda odd: tarn.Sampler(5 + odd, comm=COMM),
            lambda odd: tarn.Sampler(5, payload={"x": int if odd else float}, comm=COMM),
            lambda odd: tarn.Resampler(seed=odd or None, comm=COMM),
            lambda odd: sampler.histogram("weight", [0, 1 + odd]),
            lambda odd: moved(resampler, [1, 2] if odd else [1.0, 2.0]),
        ]
        for call in calls:
            with pytest.raises(tarn.MismatchError):
                call(int(COMM.rank == LAST))  # type: ignore[arg-type]
        with pytest.raises(tarn.ArgumentError, match="first_id or ids on several ranks"):
            sampler.process([1.0])
        with pytest.raises(tarn.WeightError, match=f"rank {LAST}"):
            sampler.process([np.nan if COMM.rank == LAST else 1.0], first_id=COMM.rank)


def test_the_null_communicator() -> None:
    with pytest.raises(tarn.ArgumentError, match="MPI_COMM_NULL"):
        tarn.Sampler(5, comm=MPI.COMM_NULL)


@several
def test_an_interrupt_in_an_argument_releases_the_others() -> None:
    def interrupted(sample: tarn.Sample) -> Any:
        if COMM.rank == LAST:
            raise KeyboardInterrupt
        return sample["weight"]

    with fed(OWN, COMM, 10) as sampler:
        with pytest.raises(KeyboardInterrupt if COMM.rank == LAST else tarn.ArgumentError):
            sampler.ask("total", interrupted)
        assert sampler.ask("total").items == 10


@several
@pytest.mark.usefixtures("no_forced_switches")
def test_a_signal_in_a_collective_call_waits_until_it_is_over(folder: Path) -> None:
    """Rank 0 is interrupted while it waits for the others, which come only once it has been."""
    ready, signalled = threading.Event(), folder / "signalled"

    def interrupt() -> None:
        ready.wait()
        os.kill(os.getpid(), signal.SIGINT)
        signalled.touch()

    with tarn.Sampler(10, seed=1, comm=COMM) as sampler:
        if COMM.rank == 0:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            threading.Thread(target=interrupt).start()
            with pytest.raises(KeyboardInterrupt):
                ready.set()
                sampler.process(WEIGHTS[:1], first_id=0)
        else:
            while not signalled.exists():
                time.sleep(0.01)
            sampler.process(WEIGHTS[:1], first_id=COMM.rank)
        assert sampler.gather().size == COMM.size


def test_ranks_may_drop_a_sampler_at_different_times() -> None:
    sampler = fed(OWN, COMM, 10)
    if COMM.rank == 0:
        del sampler
        gc.collect()
    with fed(OWN, COMM, 10) as later:
        assert later.size == 10
