"""Times the Python package beside NumPy, the package `particles`, and C. The two sides of a pair take turns.

speed.py choice                          beside NumPy
speed.py resample                        beside `systematic` and `ssp`; needs `pip install particles`
speed.py batch PROGRAM RANKS [payload]   batch.py, and batch.c compiled as PROGRAM; needs mpi4py, and mpirun or $MPIRUN
"""

import itertools
import os
import subprocess
import sys
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import tarn_sampling as tarn
from numpy.typing import NDArray

ITEMS, K = 10**6, 10**4
TURNS, CALLS = 15, 4
BATCH_TURNS = 15
PHASES = ["batch 1", "batches 2 to 20", "batches 21 to 1,000", "batches 1,001 to 1,500"]


def compare(name: str, ours: Callable[..., object], theirs: Callable[[], object]) -> None:
    """Prints median milliseconds. A turn's first call finds the caches as the other side has left them."""
    theirs()  # numba compiles
    seeds = itertools.count()
    sides = (lambda: ours(seed=next(seeds))), theirs
    turns = 1e3 * np.array([[timeit.repeat(side, number=1, repeat=CALLS) for side in sides] for _ in range(TURNS)])
    for calls, times in ("first call", turns[:, :, :1]), ("later calls", turns[:, :, 1:]):
        own, other = np.median(times, axis=(0, 2))
        print(f"{name:21} {calls:12} Tarn {own:5.2f} ms, other {other:5.2f} ms: {other / own:5.2f} times as fast")


def shapes_of_weights() -> dict[str, NDArray[np.float64]]:
    generator = np.random.default_rng(1)
    return {"uniform": 100 * generator.random(ITEMS), "exponential": generator.exponential(size=ITEMS)}


def choice() -> None:
    generator = np.random.default_rng(2)

    def numpy_choice(weights: NDArray[np.float64]) -> object:
        """It takes only probabilities, so dividing by the total is part of its time."""
        return generator.choice(ITEMS, K, replace=False, p=weights / weights.sum())

    for shape, weights in shapes_of_weights().items():
        compare(shape, partial(tarn.choice, weights, K), partial(numpy_choice, weights))


def resample() -> None:
    from particles import resampling

    for shape, weights in shapes_of_weights().items():
        # `particles` keeps its weights normalized anyway, so nobody's time includes this.
        weights /= weights.sum()
        ours = partial(tarn.resample, weights, ITEMS)
        compare(f"{shape}, comb", partial(ours, scheme="comb"), partial(resampling.systematic, weights, ITEMS))
        compare(f"{shape}, pivotal", partial(ours, scheme="pivotal"), partial(resampling.ssp, weights, ITEMS))


def batch(program: str, ranks: str, options: list[str]) -> None:
    def microseconds(*command: str | Path) -> list[float]:
        output = subprocess.check_output([os.environ.get("MPIRUN", "mpirun"), "-n", ranks, *command, *options])
        return [float(word) for word in output.split()]

    # The threads of NumPy's BLAS spin for a while after its import, and would take a core from the first streams.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    script = Path(__file__).with_name("batch.py")
    turns = [(microseconds(sys.executable, script), microseconds(program)) for _ in range(BATCH_TURNS)]
    for phase, python, c in zip(PHASES, *np.median(turns, axis=0), strict=True):
        print(f"{phase:24} Python {python:6.1f} us, C {c:6.1f} us: {python / c:4.2f} times the time")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["choice"]:
            choice()
        case ["resample"]:
            resample()
        case ["batch", program, ranks, *options]:
            batch(program, ranks, options)
        case _:
            sys.exit(__doc__)
