"""Samples and copies have their exact distribution, on any number of ranks.

Each check fails a right sampler with a chance of at most 10^-6, and has a twin with a planted bias that must fail.
"""

import itertools
import math
from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pytest
import tarn_sampling as tarn
from mpi4py import MPI
from numpy.typing import NDArray

COMM = MPI.COMM_WORLD
ALARM = 1e-6
TRIALS = 1500
WEIGHTS = np.array([1.0, 2.0, 3.0, 6.0])
PLANTED = WEIGHTS * [1, 1, 1.75, 1]


def is_plausible(counts: Counter[Any], law: Mapping[Any, float]) -> bool:
    """Whether no outcome is too frequent or too rare, by Chernoff's bound on both tails of each."""

    def surprise(outcome: Hashable) -> float:
        share, chance = counts[outcome] / counts.total(), law[outcome]
        return counts.total() * sum(p * math.log(p / q) for p, q in ((share, chance), (1 - share, 1 - chance)) if p)

    return counts.keys() <= law.keys() and max(map(surprise, law)) < math.log(2 * len(law) / ALARM)


def law_of_two_draws() -> dict[tuple[int, int], float]:
    total = WEIGHTS.sum()
    pairs = itertools.permutations(range(len(WEIGHTS)), 2)
    return {(a, b): WEIGHTS[a] / total * WEIGHTS[b] / (total - WEIGHTS[a]) for a, b in pairs}


def own(values: NDArray[Any]) -> NDArray[Any]:
    """This rank's share, as a view that runs backwards through memory."""
    return np.array_split(values, COMM.size)[COMM.rank][::-1].copy()[::-1]


@pytest.mark.parametrize("planted", [False, True])
@pytest.mark.parametrize("keys", ["jump", "id"])
def test_sampler(keys: Any, planted: bool) -> None:
    weights, ids = own(PLANTED if planted else WEIGHTS), own(np.arange(4))
    counts: Counter[Any] = Counter()
    with tarn.Sampler(2, keys=keys, comm=COMM) as sampler:
        for seed in range(TRIALS):
            sampler.reset(seed)
            sampler.process(weights, ids=ids)
            counts[tuple(sampler.gather()["id"].tolist())] += 1
    assert is_plausible(counts, law_of_two_draws()) != planted


@pytest.mark.skipif(COMM.size > 1, reason="it takes no communicator")
@pytest.mark.parametrize("planted", [False, True])
def test_choice(planted: bool) -> None:
    weights = PLANTED if planted else WEIGHTS
    counts = Counter(tuple(tarn.choice(weights, 2, seed=seed).tolist()) for seed in range(TRIALS))
    assert is_plausible(counts, law_of_two_draws()) != planted


# Two copies: the items expect 1/6, 1/3, 1/2 and 1. So the last has one, and the others share one by their weights.
LAW_OF_TWO_COPIES = {(0, 3): 1 / 6, (1, 3): 1 / 3, (2, 3): 1 / 2}


@pytest.mark.parametrize("planted", [False, True])
@pytest.mark.parametrize("scheme", ["pivotal", "comb"])
def test_resampler(scheme: Any, planted: bool) -> None:
    # The bias keeps the total, so that it gives no impossible outcome, and only the counts can show it.
    weights, indices = own(np.array([1.0, 1.25, 3.75, 6.0]) if planted else WEIGHTS), own(np.arange(4))
    with tarn.Resampler(seed=1, comm=COMM) as resampler:
        outcomes = (resampler.resample(weights, 2, scheme=scheme, placement="in_order") for _ in range(TRIALS))
        moved = [outcome.move(indices).tolist() for outcome in outcomes]
    counts = Counter(tuple(itertools.chain(*trial)) for trial in zip(*COMM.allgather(moved), strict=True))
    assert is_plausible(counts, LAW_OF_TWO_COPIES) != planted
