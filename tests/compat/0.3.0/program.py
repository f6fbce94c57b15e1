"""Uses the whole public Python API of 0.3.0, on any number of ranks. It writes files into the working directory."""

import warnings

import numpy as np
import tarn_sampling as tarn
from mpi4py import MPI

comm = MPI.COMM_WORLD
ITEMS = 1000  # on each rank
weights = 1.0 + np.arange(ITEMS) % 10
first = comm.rank * ITEMS
ids = first + np.arange(ITEMS)
columns = {"pos": np.stack([ids, -ids, 0 * ids], axis=1) / 2, "kind": ids % 3}
options = {"seed": 1, "keys": "id", "payload": {"pos": (float, 3), "kind": np.int32}, "comm": comm}


def raises(kind, call):
    try:
        call()
    except kind as error:
        return isinstance(error, tarn.TarnError) and bool(str(error))
    return False


def one_liners():
    assert len(tarn.__version__.split(".")) == 3
    assert sorted(tarn.choice([0, 1, 0, 2], 2, seed=1)) == sorted(tarn.choice(weights=[0, 1, 0, 2], k=2)) == [1, 3]
    assert tarn.resample([1, 0, 2], 3).tolist() == [0, 2, 2]
    assert tarn.resample(weights=np.log([1, 2]), size=3, seed=1, scheme="comb", scale="log").tolist() == [0, 1, 1]


def questions(asked):
    answer = asked.ask("total", "weight")
    assert isinstance(answer, tarn.Answer) and abs(answer.value / (comm.size * weights.sum()) - 1) < 1e-9
    answer = asked.ask(statistic="mean", values=lambda sample: sample["pos"][:, 0], measure="weight")
    assert answer.low < answer.value < answer.high and answer.standard_error > 0
    assert answer.items == 100 and answer.effective_items > 30 and not answer.doubtful
    assert asked.ask("ratio", "weight", measure="weight").value == 1
    assert 1 <= asked.ask("quantile", "weight", probability=0.5).value <= 10
    answers = asked.ask("total", groups="kind", group_count=3)
    assert isinstance(answers, tarn.Answers) and len(answers) == len(list(answers)) == 3 and answers.items.sum() == 100
    names = ["value", "standard_error", "low", "high", "effective_items", "items", "doubtful"]
    assert all(getattr(answers[1], name) == vars(answers)[name][1] for name in names)
    assert asked.histogram(of="weight", edges=[0, 5, 10], values="weight").items.sum() == 100
    estimate = asked.estimate_total(values="weight")
    assert isinstance(estimate, tarn.Estimate) and estimate.total > estimate.standard_error > 0


def sampling():
    with tarn.Sampler(100, **options) as sampler, tarn.Sampler(k=100, **options) as other:
        sampler.set_time(step=3, time=0.5)
        sampler.process(weights=weights[:400], first_id=first, payload={n: c[:400] for n, c in columns.items()})
        other.insert(
            weights[400:], ids=ids[400:] - 400, id_offset=400, payload={n: c[400:] for n, c in columns.items()}
        )
        other.select()
        sampler.absorb(other=other)

        sample = sampler.gather()
        assert isinstance(sample, tarn.Sample) and sample.size == sampler.size == 100
        assert list(sample) == ["id", "weight", "inclusion", "pos_0", "pos_1", "pos_2", "kind"]
        assert np.array_equal(sample["pos"][:, 0] * 2, sample["id"]) and sample.fields["pos"].shape == (100, 3)
        assert (sampler.gather(root=0) is None) == (comm.rank != 0)
        assert comm.allreduce(sampler.local_sample().size) == 100 and sampler.count_repeats() == 0
        summary = sampler.summary()
        known = {"k": 100, "size": 100, "seed": 1, "sampling": "weighted", "keys": "id", "step": 3, "time": 0.5}
        totals = {"items_seen": comm.size * ITEMS, "weight_seen": comm.size * weights.sum(), "weight_complete": True}
        assert summary == sample.summary == tarn.Summary(**known, **totals, payload_tag=summary.payload_tag)
        for asked in sampler, sample, tarn.Sample(fields=sample.fields, summary=summary):
            questions(asked)

        sampler.write("compat.csv")
        sampler.write(path="compat.npy", fields=["kind"])
        sampler.write("compat.vtp", position="pos")
        sampler.write("compat.pvd")
        sampler.save(path="compat.tarn")
        other.load(path="compat.tarn")
        assert np.array_equal(other.gather()["id"], sample["id"])
        other.restore(parts=[sampler.checkpoint()])
        assert np.array_equal(other.gather()["id"], sample["id"])
        other.reset(seed=2)
        assert other.size == 0

        assert raises(tarn.StateError, lambda: sampler.set_time(3, 0.5))
        assert raises(tarn.CheckpointError, lambda: other.load("compat.tarn"))
        assert raises(tarn.FileError, lambda: other.load("missing.tarn"))
        assert raises(tarn.MismatchError, lambda: sampler.absorb(other))

    uniform = tarn.Sampler(10**4, k_max=2 * 10**4, sampling="uniform", keys="jump", payload_tag="none", comm=comm)
    uniform.process(count=(2, 2), first_id=100 * comm.rank, id_steps=(10, 1))
    assert sorted(uniform.local_sample()["id"] % 100) == [0, 1, 10, 11]
    uniform.close()
    return sample


def reading(sample):
    comm.Barrier()
    for path in "compat.vtp", b"compat.tarn":
        stored = tarn.read(path)
        assert isinstance(stored, tarn.SampleFile) and isinstance(stored, tarn.Sample) and stored.repeats == 0
        assert stored.ask("mean", "weight") == sample.ask("mean", "weight") and stored.summary.step == 3
    stored = tarn.read(path="compat.tarn", payload=options["payload"], payload_tag=0, group=None)
    assert (stored.format, stored.path.name, stored.points) == ("checkpoint", "compat.tarn", None)
    questions(stored)
    series = tarn.read("compat.pvd")
    assert isinstance(series, tarn.Series) and series.times.tolist() == [0.5] and series.path.name == "compat.pvd"
    assert len(series[:1]) == len(list(series)) == 1 and series[0].path == series.paths[0]
    assert np.array_equal(series[0].points, sample["pos"])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        tarn.read("compat.csv").ask("total")
    assert [warning.category for warning in caught] == [tarn.NoTotalsWarning]
    assert issubclass(tarn.RepeatsWarning, UserWarning) and tarn.read("compat.npy").summary is None


def tracking(sample):
    with tarn.Tracker(ids=sample["id"][:50]) as tracker:
        tracker.add(ids=sample["id"])
        matches = tracker.scan(ids=ids)
        assert isinstance(matches, tarn.Matches) and np.array_equal(ids[matches.indices], sample["id"][matches.numbers])
        assert len(tracker) == 100 and tracker.find(id=sample["id"][7]) == 7 and 2**60 not in tracker


def resampling():
    size = 300 * comm.size
    with tarn.Resampler(seed=5, comm=comm) as resampler:
        outcome = resampler.resample(weights=weights, size=size, scheme="pivotal", placement="in_order", generation=9)
        assert isinstance(outcome, tarn.Outcome) and (resampler.seed, outcome.generation) == (5, 9)
        assert (outcome.size, outcome.local_size, outcome.first) == (size, 300, 300 * comm.rank)
        assert outcome.total == comm.size * weights.sum() and 0 < outcome.effective_size < comm.size * ITEMS
        assert comm.allreduce(int(outcome.copies.sum())) == size
        assert np.array_equal(outcome.move(records=columns["pos"])[:, 0] * 2, outcome.move(ids))
        assert np.all(outcome.move_weights(weights=weights) == outcome.level)
        plan = outcome.plan()
        assert isinstance(plan, tarn.Plan) and plan.departures.dtype.names == ("index", "copies", "rank")
        assert plan.arrivals.dtype.names == ("parents", "copies", "start", "rank")
        thinned = resampler.resample(
            -weights, size, goal="thin", scheme="comb", scale="signed", placement="fewest_moves"
        )
        assert np.all(thinned.move_weights(-weights) < 0)
        assert resampler.resample(weights, size, goal="equalize", scale="plain", placement="stay").generation == 11
        assert raises(tarn.WeightError, lambda: resampler.resample([np.nan], 1))
        assert raises(tarn.ArgumentError, lambda: resampler.resample([1.0], 0))
    assert all(
        issubclass(kind, tarn.TarnError) for kind in (tarn.OutOfMemoryError, tarn.TransportError, tarn.InternalError)
    )


one_liners()
drawn = sampling()
reading(drawn)
tracking(drawn)
resampling()
if comm.rank == 0:
    print("all calls work")
