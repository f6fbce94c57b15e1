"""A resampler in one process."""

from typing import Any

import numpy as np
import pytest
import tarn_sampling as tarn

WEIGHTS = np.random.default_rng(1).exponential(size=(30, 20))


@pytest.mark.parametrize("scheme", ["pivotal", "comb"])
def test_copies_are_the_rounded_shares(scheme: Any) -> None:
    outcome = tarn.Resampler(seed=1).resample(WEIGHTS, 1000, scheme=scheme)
    assert (outcome.size, outcome.local_size, outcome.copies.sum(), outcome.first) == (1000, 1000, 1000, 0)
    assert np.all(np.abs(outcome.copies - WEIGHTS / outcome.level) < 1)
    assert outcome.total == pytest.approx(WEIGHTS.sum())
    assert outcome.effective_size == pytest.approx(WEIGHTS.sum() ** 2 / (WEIGHTS**2).sum())
    parents = np.repeat(np.arange(WEIGHTS.size), outcome.copies.ravel())
    assert np.array_equal(tarn.resample(WEIGHTS, 1000, seed=1, scheme=scheme), parents)


def test_only_the_comb_resonates() -> None:
    assert len(set(tarn.resample(np.ones(200), 100, seed=1, scheme="comb") % 2)) == 1
    assert len(set(tarn.resample(np.ones(200), 100, seed=1) % 2)) == 2


def test_records_of_any_shape_type_and_order() -> None:
    outcome = tarn.Resampler(seed=1).resample(WEIGHTS, 700)
    parents = outcome.move(range(600))
    rows = np.arange(600 * 6).reshape(600, 2, 3)
    assert np.array_equal(outcome.move(rows), rows[parents])
    assert np.array_equal(outcome.move(np.asfortranarray(rows.reshape(30, 20, 6), ">i2")), rows[parents].reshape(-1, 6))
    assert np.array_equal(outcome.move(np.arange(600, dtype="f4")), parents)
    particles = np.zeros(600, np.dtype([("name", "U3"), ("born", "M8[s]"), ("x", "f4", 3)], align=True))
    particles["name"], particles["born"] = np.arange(600), np.arange(600)
    assert np.array_equal(outcome.move(particles), particles[parents])
    departures, arrivals = outcome.plan()
    assert np.array_equal(np.repeat(departures["index"], departures["copies"]), parents)
    assert arrivals.tolist() == [(len(departures), 700, 0, 0)]


def test_the_weights_of_copies() -> None:
    resampler = tarn.Resampler(seed=1)
    assert resampler.resample([1, 1, 2, 8], 3).move_weights([1, 1, 2, 8]).tolist() == [4, 4, 4]
    assert resampler.resample([1, 1, 2, 8], 3, goal="thin").move_weights([1, 1, 2, 8]).tolist() == [2, 2, 8]
    assert resampler.resample([-2, 4], 3, scale="signed").move_weights([-2, 4]).tolist() == [-2, 2, 2]
    logarithms = np.array([np.log(2), np.log(4), -np.inf]) - 5000
    assert tarn.resample(logarithms, 3, scale="log").tolist() == [0, 1, 1]
    assert resampler.resample(logarithms, 3, scale="log").move_weights(logarithms) == pytest.approx(logarithms[0])


def test_a_restart_gives_the_generation() -> None:
    running = tarn.Resampler()
    first, second = running.resample(WEIGHTS, 600), running.resample(WEIGHTS, 600)
    assert (first.generation, second.generation) == (1, 2)
    assert not np.array_equal(first.copies, second.copies)
    assert np.array_equal(tarn.Resampler(seed=running.seed).resample(WEIGHTS, 600, generation=2).copies, second.copies)
    with pytest.raises(tarn.StateError, match="last resampling"):
        first.move(WEIGHTS)


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        ({"size": 0}, tarn.ArgumentError, "size"),
        ({"size": -1}, tarn.ArgumentError, "size is -1"),
        ({"size": 2**64}, tarn.ArgumentError, "size is"),
        ({"generation": 0}, tarn.ArgumentError, "generation is 0"),
        ({"scheme": "systematic"}, tarn.ArgumentError, "'pivotal', 'comb'"),
        ({"weights": np.ma.masked_less([1, 2], 2)}, tarn.ArgumentError, "masked"),
        ({"weights": [1, np.nan]}, tarn.WeightError, "NaN"),
        ({"weights": []}, tarn.WeightError, "weight"),
    ],
)
def test_an_error_changes_nothing(call: dict[str, Any], error: type[Exception], cause: str) -> None:
    resampler = tarn.Resampler(seed=1)
    before = resampler.resample([1, 2], 3)
    with pytest.raises(error, match=cause):
        resampler.resample(**{"weights": [1, 2], "size": 3, **call})
    assert before.move([5, 6]).tolist() == [5, 6, 6]
    assert resampler.resample([1, 2], 3).generation == 2


@pytest.mark.parametrize(
    ("records", "cause"),
    [
        ([1, 2, 3], "shape"),
        (np.ones((3, 2)), "shape"),
        ([{}, {}], "plan"),
        (np.ma.masked_array(np.zeros(2, "f8,i4"), mask=[(False, False), (False, True)]), "masked"),
    ],
)
def test_bad_records(records: Any, cause: str) -> None:
    with pytest.raises(tarn.ArgumentError, match=cause):
        tarn.Resampler().resample([1, 2], 3).move(records)
