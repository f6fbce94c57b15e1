"""A sampler in one process: options, questions, files, checkpoints and unions."""

import math
import pickle
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
import tarn_sampling as tarn

WEIGHTS = 1 + np.random.default_rng(1).exponential(size=20_000)
POSITIONS = np.random.default_rng(2).random((20_000, 3))
SPECIES = np.arange(20_000) % 3


def fed(part: slice = slice(None), k: int = 1000, **options: Any) -> tarn.Sampler:
    sampler = tarn.Sampler(k, **{"seed": 5, "payload": {"pos": (float, 3), "species": "i4"}, **options})
    feed(sampler, part)
    return sampler


def feed(sampler: tarn.Sampler, part: slice) -> None:
    payload = {"pos": POSITIONS[part], "species": SPECIES[part]}
    sampler.process(WEIGHTS[part], first_id=part.start or 0, payload=payload)


def table(sampler: tarn.Sampler) -> pd.DataFrame:
    return pd.DataFrame(sampler.gather())


def test_choice() -> None:
    indices = tarn.choice(WEIGHTS, 500, seed=1)
    assert indices.dtype == np.int64
    assert len(set(indices)) == 500
    assert np.array_equal(indices, tarn.choice(WEIGHTS, 500, seed=1))
    assert not np.array_equal(indices, tarn.choice(WEIGHTS, 500, seed=2))
    assert not np.array_equal(tarn.choice(WEIGHTS, 500), tarn.choice(WEIGHTS, 500))
    assert sorted(tarn.choice([0, 3, 0, 1e-300], 2)) == [1, 3]
    assert len(tarn.choice([], 0)) == len(tarn.choice([1], 0)) == 0
    for k in 3, 2 * 10**9:
        with pytest.raises(tarn.ArgumentError, match="only 2 weights are above 0"):
            tarn.choice([0, 3, 0, 1], k)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"k": 0}, "k is 0"),
        ({"k": 2**64 + 5}, "must be from 1 to 2000000000"),
        ({"k": 1e3}, "integer, not float"),
        ({"k": True}, "integer, not bool"),
        ({"k_max": 4}, "k_max is 4"),
        ({"seed": -1}, "seed is -1"),
        ({"seed": 2**64}, "seed is"),
        ({"seed": np.random.default_rng(1)}, "not Generator"),
        ({"keys": "by_id"}, "one of 'jump', 'id'"),
        ({"comm": 0}, "communicator of mpi4py, not int"),
        ({"payload": ["x"]}, "dict of types"),
        ({"payload": {"x": np.ones(3)}}, "the types"),
        ({"payload": {"x": "nonsense"}}, "nonsense"),
        ({"payload": {"x": object}}, "not plain data"),
        ({"payload": {"x": str}}, "not plain data"),
        ({"payload": {"weight": float}}, "'weight' is taken"),
        ({"payload": {"v": (float, 2), "v_1": float}}, "'v_1' is taken"),
        ({"payload": {"v": (float, 2 * 10**8)}}, "bytes"),
    ],
)
def test_bad_options(options: dict[str, Any], cause: str) -> None:
    with pytest.raises(tarn.ArgumentError, match=cause):
        tarn.Sampler(**{"k": 5, **options})


def test_a_sample_goes_into_pandas_and_through_pickle() -> None:
    sample = fed().gather()
    frame = pd.DataFrame(sample)
    assert list(frame) == ["id", "weight", "inclusion", "pos_0", "pos_1", "pos_2", "species"]
    assert len(frame) == sample.size == 1000
    assert np.array_equal(frame["weight"], WEIGHTS[frame["id"]])
    assert np.array_equal(frame["pos_1"], POSITIONS[frame["id"], 1])
    assert "pos" in sample
    assert sample.get("pos") is sample["pos"]
    assert np.array_equal(sample["pos"], POSITIONS[sample["id"]])
    twin = pickle.loads(pickle.dumps(sample))
    assert pd.DataFrame(twin).equals(frame)
    assert twin.ask("mean", "pos_0") == sample.ask("mean", "pos_0")


def test_an_empty_sample() -> None:
    sample = fed(slice(0, 0)).gather()
    assert sample["pos"].shape == (0, 3)
    assert sample.ask("total").value == 0
    assert math.isnan(sample.ask("mean", "weight").value)


@pytest.mark.parametrize("sampling", ["weighted", "uniform"])
@pytest.mark.parametrize("batch", [{"weights": []}, {"weights": np.ones((3, 0)), "ids": []}, {"count": 0}, {"ids": []}])
def test_every_form_of_an_empty_batch_will_do(sampling: Any, batch: dict[str, Any]) -> None:
    with tarn.Sampler(5, sampling=sampling, payload={"x": float}) as sampler:
        sampler.process(**batch)
        assert sampler.summary().items_seen == 0


def test_ids_count_on_by_default(tmp_path: Path) -> None:
    with tarn.Sampler(20, seed=1) as first, tarn.Sampler(20, seed=1) as second:
        first.process([1, 0, 1])
        first.insert([1, 1])
        first.insert([1])
        first.select()
        first.save(tmp_path / "run.tarn")
        second.load(tmp_path / "run.tarn")
        second.process([1])
        assert sorted(second.gather()["id"]) == [0, 2, 3, 4, 5, 6]


def test_a_bad_insert_raises_in_the_select() -> None:
    with tarn.Sampler(5) as sampler:
        sampler.insert(["text"])
        sampler.insert([1.0], first_id=7)
        with pytest.raises(tarn.StateError, match="since the last select"):
            sampler.gather()
        with pytest.raises(tarn.ArgumentError, match="real numbers"):
            sampler.select()
        assert sampler.gather()["id"].tolist() == [7]


def test_summary_time_and_reset() -> None:
    with tarn.Sampler(10, seed=2**64 - 1, keys="id", sampling="uniform", k_max=12) as sampler:
        sampler.set_time(4, 0.5)
        sampler.process(ids=[7, 7, 8])
        options: Any = {"k": 10, "seed": 2**64 - 1, "sampling": "uniform", "keys": "id", "weight_complete": True}
        assert sampler.summary() == tarn.Summary(size=3, items_seen=3, weight_seen=3, step=4, time=0.5, **options)
        assert sampler.count_repeats() == 1
        with pytest.raises(tarn.StateError, match="not above step 4"):
            sampler.set_time(4, 0.6)
        with pytest.raises(tarn.ArgumentError, match="time is nan"):
            sampler.set_time(5, math.nan)
        with pytest.raises(tarn.ArgumentError, match="uniform"):
            sampler.process([1.0, 2.0])
        sampler.reset(3)
        sampler.process(count=10**5)
        summary = sampler.summary()
        assert (summary.seed, summary.step, summary.items_seen) == (3, None, 10**5)


def test_answers_are_exact_for_a_whole_stream() -> None:
    sampler = fed(slice(0, 301))
    x, weights, species = POSITIONS[:301, 0], WEIGHTS[:301], SPECIES[:301]
    for asked in sampler, sampler.gather(), sampler.local_sample():
        assert asked.ask("total") == tarn.Answer(301, 0, 301, 301, 301, 301, False)
        assert asked.ask("mean", "pos_0", measure="weight").value == pytest.approx(np.average(x, weights=weights))
        assert asked.ask("ratio", "pos_0", measure="weight").value == pytest.approx(x.sum() / weights.sum())
        assert asked.ask("quantile", lambda sample: sample["pos"][:, 0], probability=0.5).value == np.median(x)
        by_species = asked.ask("total", "pos_0", groups="species", group_count=4)
        assert by_species.value == pytest.approx(np.bincount(species, x, minlength=4))
        assert [answer.items for answer in by_species] == [101, 100, 100, 0]
        assert asked.estimate_total("weight") == pytest.approx((weights.sum(), 0))
        edges = np.sort(x)[[10, 50, 200]]
        assert np.array_equal(asked.histogram("pos_0", edges).value, np.histogram(x, edges)[0])
        assert asked.histogram("pos_0", edges, "weight").value == pytest.approx(
            np.histogram(x, edges, weights=weights)[0]
        )


def test_a_sample_answers_as_its_sampler() -> None:
    sampler = fed()
    sample = sampler.gather()
    answer = sampler.ask("total", "pos_0")
    assert answer == sample.ask("total", sample["pos"][:, 0])
    assert answer.low < answer.value < answer.high
    # Six standard errors: a right answer fails once in 500 million seeds.
    assert abs(answer.value - POSITIONS[:, 0].sum()) < 6 * answer.standard_error < answer.value / 4
    plain = sampler.estimate_total("pos_0")
    assert plain == sample.estimate_total("pos_0")
    assert tarn.Sample(sample.fields).ask("total", "pos_0").value == pytest.approx(plain.total)
    assert answer.value != pytest.approx(plain.total)


@pytest.mark.parametrize(
    ("question", "cause"),
    [
        ({"statistic": "median"}, "one of"),
        ({"statistic": "quantile"}, "needs a probability"),
        ({"statistic": "quantile", "probability": 50}, "probability"),
        ({"measure": "weight"}, "no measure"),
        ({"values": "typo"}, "no column 'typo'"),
        ({"values": "pos"}, "shape"),
        ({"values": WEIGHTS}, "shape"),
        ({"values": lambda sample: 1 / 0}, "ZeroDivisionError"),
        ({"values": np.full(1000, np.nan)}, "NaN"),
        ({"groups": "species"}, "go together"),
        ({"groups": "pos_0", "group_count": 2}, "expected integers"),
        ({"groups": "species", "group_count": 2}, "group"),
        ({"groups": np.full(1000, 2**32), "group_count": 2}, "an entry is"),
    ],
)
def test_bad_questions(question: dict[str, Any], cause: str) -> None:
    sampler = fed()
    for asked in sampler, sampler.gather():
        with pytest.raises(tarn.ArgumentError, match=cause):
            asked.ask(**{"statistic": "total", **question})


def test_files(tmp_path: Path) -> None:
    sampler = fed()
    sampler.write(tmp_path / "sample.csv")
    written = pd.read_csv(tmp_path / "sample.csv")
    pd.testing.assert_frame_equal(written, table(sampler), check_dtype=False)
    sampler.write(str(tmp_path / "sample.npy"), fields=["species"])
    assert np.load(tmp_path / "sample.npy").dtype.names == ("id", "weight", "inclusion", "species")
    sampler.set_time(3, 0.25)
    sampler.write(tmp_path / "series.pvd", position="pos")
    assert 'timestep="0.25"' in (tmp_path / "series.pvd").read_text()
    with pytest.raises(tarn.ArgumentError, match="nowhere"):
        sampler.write(tmp_path / "points.vtp", position=("species", "nowhere"))
    with pytest.raises(tarn.FileError, match="cannot write in the folder"):
        sampler.write(tmp_path / "missing" / "sample.csv")
    with pytest.raises(tarn.ArgumentError, match="null character"):
        sampler.write(f"{tmp_path}/a.csv\0.npy")
    with pytest.raises(tarn.ArgumentError, match="cannot hold int16"):
        tarn.Sampler(1, payload={"n": "i2"}).write(tmp_path / "short.csv")


def test_a_restart_continues_bit_for_bit(tmp_path: Path) -> None:
    running, from_file, from_bytes = fed(slice(0, 9000)), fed(slice(0, 0)), fed(slice(0, 0))
    running.save(tmp_path / "run.tarn")
    from_file.load(tmp_path / "run.tarn")
    from_bytes.restore([running.checkpoint()])
    for sampler in running, from_file, from_bytes:
        feed(sampler, slice(9000, None))
    assert table(from_file).equals(table(running))
    assert table(from_bytes).equals(table(running))
    with pytest.raises(tarn.CheckpointError):
        from_bytes.restore([running.checkpoint()[:-1]])
    with pytest.raises(tarn.FileError):
        from_file.load(tmp_path / "missing.tarn")


def test_a_checkpoint_knows_its_payload() -> None:
    saved = fed()
    # Stored checkpoints depend on this text.
    assert saved.summary().payload_tag == fed(payload_tag="pos:<f8[3]@0 species:<i4[]@24").summary().payload_tag
    other_layout: Any = {"k": 1000, "seed": 5, "payload": {"numbers": ("f4", 7)}}
    with pytest.raises(tarn.CheckpointError, match="payload_tag"):
        tarn.Sampler(**other_layout).restore([saved.checkpoint()])
    tarn.Sampler(**other_layout, payload_tag=0).restore([saved.checkpoint()])


def test_a_union_is_the_sample_of_both_streams() -> None:
    union = fed(slice(0, 7000), keys="id")
    union.absorb(fed(slice(7000, None), k=2000, keys="id"))
    assert table(union).equals(table(fed(keys="id")))
    with pytest.raises(tarn.MismatchError):
        union.absorb(fed(keys="id", seed=6))
    with pytest.raises(tarn.ArgumentError, match="itself"):
        union.absorb(union)
    with pytest.raises(tarn.ArgumentError, match="only a Sampler"):
        union.absorb(union.gather())  # type: ignore[arg-type]


def test_tracker() -> None:
    tracker = tarn.Tracker([50, 2**64 - 1])
    tracker.add(np.array([7, 50], "i4"))
    assert (len(tracker), tracker.find(7), tracker.find(8), 50 in tracker, 8 in tracker) == (3, 2, None, True, False)
    indices, numbers = tracker.scan(np.array([[7, 1, 50], [50, 50, 7]]).T)
    assert (indices.tolist(), numbers.tolist()) == ([0, 1, 3, 4, 5], [2, 0, 0, 0, 2])
    assert len(tracker.scan([]).indices) == len(tarn.Tracker().scan([1]).indices) == 0
    with pytest.raises(tarn.ArgumentError, match="floats"):
        tracker.scan([7.0])
