"""Whatever holds the same numbers gives the same result, and what is ambiguous is refused with its cause."""

import array
import tracemalloc
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
import pytest
import tarn_sampling as tarn
from numpy.typing import NDArray

FIELD = np.random.default_rng(1).integers(1, 100, (12, 10, 14)).astype(float)
CLEAN = FIELD.ravel()


def unaligned(values: NDArray[Any]) -> NDArray[Any]:
    records = np.zeros(values.shape, [("pad", "u1"), ("value", values.dtype)])
    records["value"] = values
    return records["value"]


def drawn(weights: Any, keys: Any = "jump", **batch: Any) -> dict[str, list[Any]]:
    with tarn.Sampler(40, seed=3, keys=keys) as sampler:
        sampler.process(weights, **batch)
        return {name: column.tolist() for name, column in sampler.gather().items()}


VIEWS: dict[str, Callable[[NDArray[Any]], NDArray[Any]]] = {
    "whole": lambda field: field,
    "interior": lambda field: field[1:-1, 2:-2, 1:-1],
    "transposed": lambda field: field.T,
    "reversed": lambda field: field[::-1, :, ::-3],
    "strided line": lambda field: field.ravel()[::5],
    "reversed line": lambda field: field.ravel()[::-1],
    "broadcast": lambda field: np.broadcast_to(field[0, :, :1], (6, 10, 7)),
    "one repeated": lambda field: np.broadcast_to(field[0, 0, :1], (500,)),
    "unaligned": unaligned,
    "axes of one": lambda field: field[None, :, None, 3:4, ::2],
    "ten axes that join": lambda field: field.ravel()[:1024].reshape([2] * 10)[::-1],
    "ten axes that do not": lambda field: field.ravel()[:1024].reshape([2] * 10).T,
}


@pytest.mark.parametrize("dtype", ["f8", "f4"])
@pytest.mark.parametrize("name", VIEWS)
def test_a_view_gives_what_its_ravel_gives(name: str, dtype: str) -> None:
    view = VIEWS[name](FIELD.astype(dtype))
    packed = view.ravel().copy()
    for keys in "jump", "id":
        assert drawn(view, keys) == drawn(view, keys, first_id=0) == drawn(packed, keys, first_id=0)
    assert np.array_equal(tarn.resample(view, 777, seed=1), tarn.resample(packed, 777, seed=1))


@pytest.mark.parametrize("name", VIEWS)
def test_ids_and_payloads_may_be_views_too(name: str) -> None:
    weights, ids = VIEWS[name](FIELD), VIEWS[name](np.arange(FIELD.size, dtype="u8").reshape(FIELD.shape) * 3)
    vectors = np.moveaxis(np.stack([weights, -weights]), 0, -1)
    with tarn.Sampler(40, seed=3, payload={"twin": "u8", "pair": (float, 2)}) as sampler:
        sampler.process(weights, ids=ids, payload={"twin": ids, "pair": vectors})
        sample = sampler.gather()
    assert sample["id"].tolist() == drawn(weights.ravel(), ids=ids.ravel().copy())["id"]
    assert np.array_equal(sample["twin"], sample["id"])
    assert np.array_equal(sample["pair"], np.stack([sample["weight"], -sample["weight"]], axis=1))


@pytest.mark.parametrize("dtype", ["f8", "f4"])
@pytest.mark.parametrize("name", ["whole", "interior", "transposed", "reversed", "unaligned"])
def test_floats_and_payloads_are_not_copied(name: str, dtype: str) -> None:
    view = VIEWS[name](np.ones((80, 80, 80), dtype))
    with tarn.Sampler(10, seed=1, payload={"x": dtype}) as sampler:
        tracemalloc.start()
        sampler.process(view, payload={"x": view})
        peak = tracemalloc.get_traced_memory()[1]
        view.copy()
        peak_with_a_copy = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak < view.nbytes / 10 < peak_with_a_copy


@pytest.mark.parametrize(
    "weights",
    [
        CLEAN.tolist(),
        tuple(int(weight) for weight in CLEAN),
        FIELD.tolist(),
        [Fraction(weight) for weight in CLEAN],
        array.array("d", CLEAN),
        *(CLEAN.astype(dtype) for dtype in (">f8", "f2", "g", "i1", "u8", ">i4", object)),
        np.ma.masked_array(CLEAN, mask=False),
        pd.Series(CLEAN, index=np.arange(len(CLEAN))[::-1]),
        pd.Series(CLEAN, dtype="Int64"),
        pd.DataFrame(FIELD.reshape(120, 14)),
    ],
)
def test_other_forms_of_weights(weights: Any) -> None:
    assert drawn(weights) == drawn(CLEAN)
    assert np.array_equal(tarn.resample(weights, 99, seed=1), tarn.resample(CLEAN, 99, seed=1))


def test_floats_in_another_byte_order_stay_floats() -> None:
    weights = np.random.default_rng(2).random(100_000, np.float32)
    totals = []
    for form in weights, weights.astype(">f4"):
        with tarn.Sampler(5, seed=1) as sampler:
            sampler.process(form)
            totals.append(sampler.summary().weight_seen)
    assert totals[0] == totals[1]


IDS = np.arange(len(CLEAN), dtype="u8") * 7


@pytest.mark.parametrize(
    "ids",
    [
        IDS.tolist(),
        range(0, 7 * len(IDS), 7),
        *(IDS.astype(dtype) for dtype in ("i8", "i4", "u4", "i2", ">u8", ">i4", object)),
        pd.Series(IDS, dtype="Int64"),
        pd.Index(IDS),
    ],
)
def test_other_forms_of_ids(ids: Any) -> None:
    assert drawn(CLEAN, "id", ids=ids) == drawn(CLEAN, "id", ids=IDS)


def test_ids_keep_all_their_bits() -> None:
    ids = [1, 2**63 + 1, 2**64 - 1]
    assert sorted(drawn([1, 1, 1], ids=ids)["id"]) == ids
    assert sorted(drawn([1, 1], first_id=2**64 - 2)["id"]) == [2**64 - 2, 2**64 - 1]
    assert sorted(drawn([1, 1], ids=np.array([1, 2], "i4"), id_offset=2**40)["id"]) == [2**40 + 1, 2**40 + 2]


def test_a_block_has_the_ids_of_its_place_in_the_grid() -> None:
    ids = np.arange(FIELD.size).reshape(FIELD.shape)
    block = np.s_[2:9, 1:5, 3:11]
    by_steps = drawn(FIELD[block], "id", first_id=ids[block][0, 0, 0], id_steps=(140, 14, 1))
    assert by_steps == drawn(FIELD[block], "id", ids=ids[block])
    with tarn.Sampler(999, sampling="uniform") as sampler:
        sampler.process(count=ids[block].shape, first_id=ids[block][0, 0, 0], id_steps=(140, 14, 1))
        assert sorted(sampler.gather()["id"]) == sorted(ids[block].ravel())


MASKED = np.ma.masked_array([1, 2], mask=[False, True])


@pytest.mark.parametrize(
    ("batch", "cause"),
    [
        ({"weights": MASKED}, "masked"),
        ({"weights": [MASKED, MASKED]}, "masked"),
        ({"weights": [[1.0, np.ma.masked]]}, "masked"),
        ({"weights": [1j, 2]}, "real numbers, not complex128"),
        ({"weights": ["1", "2"]}, "real numbers, not str"),
        ({"weights": [1.0, None]}, "real numbers, not NoneType"),
        ({"weights": np.array([1, 2], "m8[s]")}, "real numbers, not timedelta"),
        ({"weights": [[1, 2], [3]]}, "not a rectangular array"),
        ({"weights": [10**400]}, "too large"),
        ({"weights": 1000}, "expected an array or a list, not int"),
        ({"weights": {1.0, 2.0}}, "not set"),
        ({"weights": iter([1.0])}, "not list_iterator"),
        ({}, "needs weights"),
        ({"count": 2}, "weights"),
        ({"weights": [1, 2], "count": 2}, "not both"),
        ({"weights": [1, 2], "ids": [1.0, 2.0]}, "floats may have lost digits"),
        ({"weights": [1, 2], "ids": np.array([1.0, 2.0])}, "floats may have lost digits"),
        ({"weights": [1, 2], "ids": pd.Series([1, None], dtype="Int64")}, "expected integers"),
        ({"weights": [1, 2], "ids": np.array([True, False])}, "not bool"),
        ({"weights": [1, 2], "ids": MASKED}, "masked"),
        ({"weights": [1, 2], "ids": np.array([1, -2], "i4")}, "an entry is -2"),
        ({"weights": [1, 2], "ids": [2**63, -1]}, "an entry is -1"),
        ({"weights": [1, 2], "ids": [1, 2**64]}, f"an entry is {2**64}"),
        ({"weights": [1, 2], "ids": [1, 2, 3]}, r"shape \(2,\), not \(3,\)"),
        ({"weights": [], "ids": [1]}, "shape"),
        ({"weights": np.ones((2, 3)), "ids": np.ones((3, 2), int)}, "shape"),
        ({"weights": [1, 2], "ids": [1, 2], "first_id": 0}, "no first_id"),
        ({"weights": [1, 2], "id_offset": 5}, "for listed ids"),
        ({"weights": np.array(1.0), "first_id": 0}, "at least one dimension"),
        ({"weights": np.ones(2), "first_id": 2**64}, "first_id is"),
        ({"weights": np.ones(2), "first_id": -1}, "first_id is -1"),
        ({"weights": [1, 2], "first_id": 10**5000}, "first_id is huge"),
        ({"weights": [1, 2], "first_id": 1.0}, "integer, not float"),
        ({"weights": [1, 2], "first_id": 2**64 - 1}, "ID"),
        ({"weights": [1, 2], "first_id": 0, "id_steps": (1, 2)}, "2 entries"),
        ({"weights": [1, 2], "first_id": 0, "id_steps": (-1,)}, "id_steps is -1"),
        ({"weights": [1, 2], "payload": {"x": [1, 2]}}, "declare a payload"),
    ],
)
def test_a_bad_batch_is_refused_and_loses_nothing(batch: dict[str, Any], cause: str) -> None:
    with tarn.Sampler(5, seed=1) as sampler:
        sampler.process([1.0], first_id=10)
        with pytest.raises(tarn.ArgumentError, match=cause):
            sampler.process(**batch)
        sampler.process([1.0], first_id=11)
        assert sorted(sampler.gather()["id"]) == [10, 11]


@pytest.mark.parametrize("bad", [np.nan, np.inf, -1.0, pd.NA])
def test_only_the_items_with_invalid_weights_are_left_out(bad: Any) -> None:
    with tarn.Sampler(5, seed=1) as sampler:
        with pytest.raises(tarn.WeightError):
            sampler.process(pd.Series([1.0, bad, 2.0], dtype="Float64"))
        assert sorted(sampler.gather()["id"]) == [0, 2]


def test_a_payload_comes_from_a_dict_a_structured_array_or_a_data_frame() -> None:
    table = pd.DataFrame({"x": CLEAN / 2, "n": np.arange(len(CLEAN)), "unused": "text"})
    records = table[["x", "n"]].to_records(index=False).astype([("x", ">f8"), ("n", ">i8")])
    payloads: list[Any] = [table, records, {"x": table["x"].tolist(), "n": table["n"]}]
    for payload in payloads:
        with tarn.Sampler(40, seed=3, payload={"x": "f4", "n": ">i2"}) as sampler:
            sampler.process(CLEAN, payload=payload)
            sample = sampler.gather()
        assert (sample["x"].dtype, sample["n"].dtype) == (np.dtype("f4"), np.dtype("i2"))
        assert np.array_equal(sample["x"], sample["weight"] / 2)
        assert np.array_equal(sample["n"], sample["id"])


def test_a_payload_may_be_any_plain_data() -> None:
    payload = {
        "name": np.array(["ab", "cde"]),
        "when": np.array(["2020-01-01", "2021-02-03"], "M8[D]"),
        "phase": np.array([1j, 2 + 3j]),
        "flag": np.array([True, False]),
        "stress": np.arange(12.0).reshape(2, 2, 3),
    }
    declared: Any = {name: (values.dtype, values.shape[1:]) for name, values in payload.items()}
    with tarn.Sampler(2, seed=1, payload=declared) as sampler:
        sampler.process([1, 1], payload=payload)
        sample = sampler.gather()
    for name, values in payload.items():
        assert np.array_equal(sample[name], values[sample["id"]])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"n": [1.5, 2.0]}, "'n': expected integers"),
        ({"n": [1, 256]}, "'n': an entry is 256"),
        ({"n": [1]}, "'n': expected the shape"),
        ({"n": MASKED}, "masked"),
        ({"v": np.ones((3, 2))}, r"'v': expected the shape \(2, 3\)"),
        ({"v": np.full((2, 3), 1e300)}, "too large for float32"),
        ({"name": [b"a", b"too long"]}, "does not fit"),
        ({"typo": [1, 2]}, "'typo' was not declared"),
        (None, "'n' is missing"),
    ],
)
def test_a_bad_payload_is_refused(change: dict[str, Any] | None, cause: str) -> None:
    good: dict[str, Any] = {"n": [1, 2], "v": np.ones((2, 3)), "name": [b"a", b"b"]}
    with tarn.Sampler(5, payload={"n": "u1", "v": ("f4", 3), "name": "S2"}) as sampler:
        with pytest.raises(tarn.ArgumentError, match=cause):
            sampler.process([1, 1], payload=change and good | change)
        sampler.process([1, 1], payload=good)
        sampler.process([])
        assert sampler.size == 2
