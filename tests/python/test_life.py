"""Closing, copying, threads and interrupts."""

import copy
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from typing import Any

import numpy as np
import pytest
import tarn_sampling as tarn


def test_one_process_needs_no_mpi() -> None:
    program = (
        "import sys, tarn_sampling as tarn; tarn.choice([1, 2], 1); tarn.resample([1, 2], 3);"
        "print('mpi4py' in sys.modules, 'libmpi' in open('/proc/self/maps').read())"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False False\n"


def test_the_package_has_the_version_of_its_library() -> None:
    assert version("tarn-sampling") == tarn.__version__


def test_use_after_close() -> None:
    with tarn.Sampler(3) as sampler, tarn.Resampler() as resampler, tarn.Tracker([1]) as tracker:
        sampler.process([1, 2])
        outcome = resampler.resample([1, 2], 3)
    calls: list[Callable[[], object]] = [
        *(sampler.select, sampler.gather, sampler.local_sample, sampler.summary, sampler.checkpoint, outcome.plan),
        lambda: sampler.size,
        lambda: sampler.process([1.0]),
        lambda: sampler.process([1.0], first_id=0),
        lambda: sampler.insert([1.0], first_id=0),
        lambda: sampler.ask("total"),
        lambda: sampler.reset(1),
        lambda: tarn.Sampler(3).absorb(sampler),
        lambda: resampler.resample([1], 1),
        lambda: outcome.move([1, 2]),
        lambda: tracker.add([1]),
        lambda: tracker.scan([1]),
        lambda: 1 in tracker,
    ]
    for call in calls:
        with pytest.raises(tarn.StateError, match="is closed"):
            call()
    sampler.close()


@pytest.mark.parametrize("duplicate", [pickle.dumps, copy.copy, copy.deepcopy])
def test_handles_cannot_be_duplicated(duplicate: Callable[[object], object]) -> None:
    for handle in tarn.Sampler(3), tarn.Resampler(), tarn.Tracker():
        with pytest.raises(TypeError, match="cannot be pickled"):
            duplicate(handle)


def test_errors_cross_processes() -> None:
    error = pickle.loads(pickle.dumps(tarn.FileError("no such file")))
    assert (type(error), str(error)) == (tarn.FileError, "no such file")


def test_an_interrupt_stays_an_interrupt() -> None:
    class Interrupting:
        def __array__(self, *arguments: Any, **options: Any) -> Any:
            raise KeyboardInterrupt

    sampler = tarn.Sampler(3)
    with pytest.raises(KeyboardInterrupt):
        sampler.process(Interrupting())
    with pytest.raises(KeyboardInterrupt):
        tarn.resample(Interrupting(), 1)
    sampler.process([1])
    assert sampler.size == 1


def test_threads_take_turns_on_one_sampler() -> None:
    weights = np.random.default_rng(1).random((40, 20_000))
    shared, alone = (tarn.Sampler(100, seed=1, keys="id") for _ in range(2))

    def work(row: int) -> int:
        shared.process(weights[row], first_id=row * 20_000)
        return shared.gather().size

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(work, range(40))) == {100}
    alone.process(weights)
    assert np.array_equal(shared.gather()["id"], alone.gather()["id"])


@pytest.mark.usefixtures("no_forced_switches")
def test_the_gil_is_released_and_a_close_waits_for_the_call() -> None:
    sampler, weights, closing = tarn.Sampler(10, keys="id"), np.ones(10**6), False

    def feed() -> bool:
        """Tells whether the main thread has run meanwhile, which it can only while this one is in the library."""
        for step in range(10_000):
            sampler.process(weights, first_id=step * len(weights))
            if closing:
                return True
        return False

    with ThreadPoolExecutor(1) as pool:
        feeding = pool.submit(feed)
        closing = True
        sampler.close()
        assert feeding.result()
