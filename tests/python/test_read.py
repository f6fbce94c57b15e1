"""`read` gives back what was written, and answers as the running program did.

The files in `stored` come from `writer 20 100 FILE...` of tests/files, on three ranks and with the release that their
names say.
"""

# mypy: disable-error-code="import-untyped"

import dataclasses
import shutil
import warnings
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd
import pytest
import tarn_sampling as tarn
from files import LAYOUT, STORED, fed_sampler, read_sample, read_series

# As in tests/files/support.h.
STORED_PAYLOAD = np.dtype(
    {
        "names": ["flag", "cell", "x", "charge", "time", "Parent_2", "offsets"],
        "formats": ["u1", "3i4", "3f8", "4f4", "i8", "u8", "u4"],
        "offsets": [0, 3, 15, 39, 55, 63, 71],
    }
)
CORE_STORED = Path(__file__).parents[2] / "core/tests/stored"

pytestmark = pytest.mark.filterwarnings("error")


def bits(sample: tarn.Sample) -> dict[str, object]:
    return {name: (values.dtype, values.shape, values.tobytes()) for name, values in sample.fields.items()}


def numbers(sample: tarn.Sample) -> dict[str, str]:
    """Tells all numbers apart that a CSV does, whatever their types."""
    return {name: repr(values.tolist()) for name, values in sample.fields.items()}


def answers(asked: tarn.Sample | tarn.Sampler) -> list[Any]:
    return [
        asked.ask("total", "mass"),
        asked.ask("mean", "x_1", measure="mass"),
        asked.ask("quantile", "x_0", probability=0.3),
        list(asked.histogram("x_2", np.linspace(-2, 2, 5)).value),
    ]


@pytest.mark.parametrize("options", [{}, {"keys": "id"}, {"sampling": "uniform"}, {"k_max": 900}])
def test_a_file_with_totals_answers_as_the_program_did(tmp_path: Path, options: dict[str, Any]) -> None:
    with fed_sampler(**options) as sampler:
        sampler.write(tmp_path / "sample.vtp")
        sampler.save(tmp_path / "run.tarn")
        points, saved = read_sample(tmp_path / "sample.vtp"), read_sample(tmp_path / "run.tarn", payload=LAYOUT)
        for sample in points, saved:
            assert bits(sample) == bits(sampler.gather())
            assert answers(sample) == answers(sampler)
            assert sample.repeats == (0 if "keys" in options else None)
        assert saved.summary == sampler.summary()
        assert points.summary == dataclasses.replace(sampler.summary(), payload_tag=0)
    assert points.points is not None and np.array_equal(points.points, points["x"])


@pytest.mark.parametrize("format", ["csv", "npy"])
def test_a_file_without_totals_says_so_when_it_is_asked(tmp_path: Path, format: str) -> None:
    with fed_sampler() as sampler:
        sampler.write(tmp_path / f"sample.{format}")
        sample = read_sample((tmp_path / f"sample.{format}").rename(tmp_path / "misnamed.vtp"))
        assert (sample.format, sample.summary, sample.repeats) == (format, None, 0)
        assert numbers(sample) == numbers(sampler.gather())
        with pytest.warns(tarn.NoTotalsWarning, match="lacks the stream's totals") as caught:
            total = sample.ask("total", "mass")
        assert caught[0].filename == __file__
        assert total.value == pytest.approx(sampler.estimate_total("mass").total, rel=1e-12)
        assert total.standard_error > sampler.ask("total", "mass").standard_error


@pytest.mark.parametrize("path", sorted(STORED.iterdir()), ids=lambda path: path.name)
def test_the_files_of_each_release_come_back_with_every_bit(path: Path) -> None:
    records = np.load(path.with_suffix(".npy"))
    expected = tarn.Sample({name: records[name] for name in records.dtype.names})
    sample = read_sample(path, **({"payload": STORED_PAYLOAD, "payload_tag": 0} if path.suffix == ".tarn" else {}))
    assert numbers(sample) == numbers(expected) if path.suffix == ".csv" else bits(sample) == bits(expected)
    assert sample["id"].max() > 2**63 and np.isnan(sample["x"]).any()
    if path.suffix == ".tarn" or (path.stem != "0.2.0" and path.suffix != ".npy"):
        assert sample.summary == read_sample(path.with_suffix(".tarn")).summary
        assert sample.summary and (sample.summary.k, sample.summary.items_seen) == (20, 100)
    else:
        assert sample.summary is None


@pytest.mark.parametrize("version", [1, 2])
def test_the_stored_checkpoints_of_each_format_load(version: int) -> None:
    by_id, empty = (read_sample(CORE_STORED / f"file-{version}-{name}.tarn") for name in ("by-id", "empty"))
    assert by_id.summary and by_id.summary.keys == "id"
    assert by_id.size == by_id.summary.k and empty.size == 0
    with pytest.raises(tarn.FileError, match="a single part"):
        tarn.read(CORE_STORED / "format-2-union.0")


def test_the_payload_of_a_checkpoint_is_raw_unless_its_layout_is_given(tmp_path: Path) -> None:
    path = tmp_path / "run.tarn"
    with fed_sampler(payload_tag="a C struct") as sampler:
        sampler.save(path)
        mass = sampler.gather()["mass"]
    raw = read_sample(path)
    assert list(pd.DataFrame(raw)) == ["id", "weight", "inclusion", "payload"]
    assert np.array_equal(raw["payload"].view(list(LAYOUT.items()))["mass"], mass)
    for tag in ("a C struct", 0):
        assert np.array_equal(read_sample(path, payload=LAYOUT, payload_tag=tag)["mass"], mass)
    with pytest.raises(tarn.FileError, match="tag"):
        tarn.read(path, payload=LAYOUT)
    with pytest.raises(tarn.ArgumentError, match="payload has 8 bytes, but each item of .* has 36"):
        tarn.read(path, payload={"mass": float})


@pytest.mark.parametrize("name", ["s.csv", "s.npy", "s.vtp", "s.tarn"])
def test_an_empty_sample_is_read(tmp_path: Path, name: str) -> None:
    with tarn.Sampler(5, payload=LAYOUT) as sampler:
        (sampler.save if name == "s.tarn" else sampler.write)(tmp_path / name)
    sample = read_sample(tmp_path / name, payload=LAYOUT if name == "s.tarn" else None)
    assert (sample.size, sample["id"].dtype, sample["x"].shape) == (0, np.dtype("u8"), (0, 3))


@pytest.mark.parametrize("name", ["s.csv", "s.npy", "s.vtp", "s.tarn", "s.pvd"])
def test_repeats_give_a_warning(tmp_path: Path, name: str) -> None:
    with tarn.Sampler(50, keys="id", payload={"x": ("f8", 3)}) as sampler:
        sampler.set_time(1, 1)
        sampler.process([1, 2, 3, 1, 2, 4], ids=[7, 8, 9, 7, 8, 9], payload={"x": np.zeros((6, 3))})
        (sampler.save if name == "s.tarn" else sampler.write)(tmp_path / name)
    with pytest.warns(tarn.RepeatsWarning, match="2 of the 6 items") as caught:
        found = tarn.read(tmp_path / name)
        (sample,) = found if isinstance(found, tarn.Series) else [found]
    assert sample.repeats == 2 and [warning.filename for warning in caught] == [__file__]


def test_a_series_gives_its_frames_from_a_moved_folder(tmp_path: Path) -> None:
    index = tmp_path / "old" / "~<a> & 'é'.pvd"
    index.parent.mkdir()
    totals = []
    for step in (10, 20, 30):
        with fed_sampler(step=step, seed=step) as sampler:
            sampler.write(index)
            totals.append(sampler.ask("total", "mass"))
    series = read_series(index.parent.rename(tmp_path / "new") / index.name)
    assert list(series.times) == [1.0, 2.0, 3.0]
    assert [frame.ask("total", "mass") for frame in series] == totals
    assert list(series[::2].times) == [1.0, 3.0] and series[-1].path == series.paths[2]

    series.paths[2].replace(series.paths[0])
    with pytest.raises(tarn.FileError, match="has the time 3.0, but .* listed it with 1.0"):
        series[0]
    with pytest.raises(tarn.FileError, match="_000030.vtp: No such file"):
        series[2]


def test_a_group_is_chosen_where_an_hdf5_file_has_several_samples(tmp_path: Path) -> None:
    path, expected = tmp_path / "run.h5", read_sample(STORED / "0.3.0.h5")
    with h5py.File(STORED / "0.3.0.h5") as stored, h5py.File(path, "w", userblock_size=2048) as file:
        stored.copy("sample", file, "steps/1")
        stored.copy("sample", file, "steps/2")
        file["steps/2"].attrs.update(tarn_step=np.uint64(2), tarn_time=0.25, units="m")
        file["steps/2/mesh"] = np.zeros((7, 7))
    sample = read_sample(path, group="steps/2")
    assert bits(sample) == bits(expected)
    assert sample.summary and (sample.summary.step, sample.summary.time) == (2, 0.25)
    for group in (None, "steps", "missing"):
        with pytest.raises(tarn.ArgumentError, match="choose a group among steps/1, steps/2"):
            tarn.read(path, group=group)


def test_an_option_for_another_format_is_refused() -> None:
    with pytest.raises(tarn.ArgumentError, match="group does not apply"):
        tarn.read(STORED / "0.3.0.vtp", group="sample")
    with pytest.raises(tarn.ArgumentError, match="payload does not apply"):
        tarn.read(STORED / "0.3.0.h5", payload=LAYOUT)


def test_another_byte_order_and_clashing_names_are_read(tmp_path: Path) -> None:
    kinds = [("id", ">u8"), ("weight", ">f8"), ("inclusion", ">f8"), ("x", ">f4", 3), ("x_2", ">i4")]
    np.save(tmp_path / "s.npy", np.array([(2**64 - 1, 2.5, 1, (1, 2, 3), 4)], kinds))
    sample = read_sample(tmp_path / "s.npy")
    assert (sample["id"].tolist(), sample["x_"].tolist(), sample["x_2"].tolist()) == ([2**64 - 1], [[1, 2, 3]], [4])
    assert all(values.dtype.isnative for values in sample.values())


def test_a_csv_that_was_saved_again_gives_the_same_numbers(tmp_path: Path) -> None:
    original, path = STORED / "0.2.0.csv", tmp_path / "again.csv"
    frame, text = pd.DataFrame(read_sample(original)), original.read_text()
    versions = [
        "\ufeff" + text.replace("\n", "\r\n"),
        text.replace("\n", "\r"),
        "\n" + text.replace(",", ", ").replace("\n", "\n,,\n\n"),
        frame.to_csv(),
        frame.to_csv(quoting=1, na_rep="NA").replace("inf", "Inf"),
        frame.iloc[:, [*range(3, frame.shape[1]), 2, 1, 0]].to_csv(index=False),
    ]
    for version in versions:
        path.write_bytes(version.encode())
        assert numbers(read_sample(path)) == numbers(read_sample(original))
    labels = ["core", "", "edge", "NA"] * 5
    frame.assign(region=labels).to_csv(path)
    assert read_sample(path)["region"].tolist() == labels
    frame.assign(region_0=labels, region_1=labels).to_csv(path)
    assert read_sample(path)["region_1"].tolist() == labels


def test_numbered_columns_are_joined_only_if_no_bit_is_lost(tmp_path: Path) -> None:
    path = tmp_path / "s.csv"
    path.write_text(f"id,weight,inclusion,a_0,a_1,b_0,b_1,c_0,c_1,d_0\n1,1,1,2,0.5,{2**53 + 1},0.5,-1,{2**63},1\n")
    expected = {"a": "[[2.0, 0.5]]", "b_0": f"[{2**53 + 1}]", "b_1": "[0.5]", "c_0": "[-1]", "c_1": f"[{2**63}]"}
    items = {"id": "[1]", "weight": "[1.0]", "inclusion": "[1.0]"}
    assert numbers(read_sample(path)) == items | expected | {"d_0": "[1]"}


HEADING = b"id,weight,inclusion,x\n"


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        (b"", "it is empty"),
        (b"\x89PNG\r\n", "nor text in UTF-8"),
        (b"a,b\n1,2\n", "must begin with id,weight,inclusion"),
        (b"id;weight;inclusion\n1;2,5;1\n", "between commas, not 'id;weight;inclusion'"),
        (HEADING + b"1.84467E+19,1,1,1\n", "line 2: the ID '1.84467E\\+19' is not a whole number"),
        (HEADING + b"1,1,1,1\n\n-1,1,1,1\n", "line 4: the ID '-1'"),
        (HEADING + b'1,1,1,"2,5"\n', "line 2: '2,5' in the column x is not a number"),
        (HEADING + b"1,1,1,1\n2,1,1,one\n", "line 3: 'one' in the column x"),
        (HEADING + b"1,,1,1\n", "'' in the column weight"),
        (HEADING + b"1,1,1\n", "line 2 has 3 values, but the heading has 4"),
        (HEADING + b"1,1,1,1.2", "may be cut short"),
        (HEADING + b"1,1,1.5,1\n", "the inclusion at index 0 is 1.5"),
        (HEADING + b"1,inf,1,1\n", "the weight at index 0 is inf"),
        (b"id,weight,inclusion,id\n", "two columns id"),
        (b"<?xml version='1.0'?><svg/>", "neither a .vtp nor a .pvd"),
        (b'<VTKFile type="PolyData" compressor="vtkZLibDataCompressor"/>', "another program has saved"),
        (b'<VTKFile type="Collection"><Collection><DataSet file="a"/></Collection></VTKFile>', "lacks a time"),
    ],
)
def test_a_foreign_or_damaged_text_is_refused_with_the_cause(tmp_path: Path, contents: bytes, cause: str) -> None:
    (tmp_path / "file").write_bytes(contents)
    with pytest.raises(tarn.FileError, match=f"^cannot read {tmp_path}/file: .*{cause}"):
        tarn.read(tmp_path / "file")


def test_other_foreign_files_are_refused_with_the_cause(tmp_path: Path) -> None:
    np.save(tmp_path / "plain.npy", np.zeros(3))
    np.save(tmp_path / "reals.npy", np.ones(3, [("id", "f8"), ("weight", "f8"), ("inclusion", "f8")]))
    np.save(tmp_path / "pickle.npy", np.array([{}]))
    h5py.File(tmp_path / "plain.h5", "w").close()
    for name in ("fewer.h5", "unseeded.h5"):
        shutil.copyfile(STORED / "0.3.0.h5", tmp_path / name)
    with h5py.File(tmp_path / "fewer.h5", "r+") as fewer, h5py.File(tmp_path / "unseeded.h5", "r+") as unseeded:
        fewer["sample"].attrs["tarn_k"] = 21
        del unseeded["sample"].attrs["tarn_seed"]
    causes = {
        "plain.npy": "no column id",
        "reals.npy": "its column id is float64",
        "pickle.npy": "not of Tarn's",
        "plain.h5": "holds no sample",
        "fewer.h5": "rows have been removed",
        "unseeded.h5": "seed is missing",
        "missing": "No such file",
        ".": "it is a folder",
    }
    for name, cause in causes.items():
        with pytest.raises(tarn.FileError, match=cause):
            tarn.read(tmp_path / name)


@pytest.mark.parametrize("name", ["0.2.0.vtp", "0.3.0.vtp", "0.3.0.npy", "0.3.0.h5", "0.3.0.tarn"])
def test_a_file_that_is_cut_short_is_refused(tmp_path: Path, name: str) -> None:
    whole = (STORED / name).read_bytes()
    for size in [*range(1, len(whole) - 2, 131), len(whole) - 2]:
        (tmp_path / str(size)).write_bytes(whole[:size])
        with pytest.raises(tarn.FileError, match="cannot read"):
            tarn.read(tmp_path / str(size))


@pytest.mark.parametrize("name", ["0.2.0.csv", "0.2.0.vtp", "0.3.0.vtp", "0.3.0.npy", "0.3.0.h5", "0.3.0.tarn"])
def test_a_changed_byte_gives_a_sample_or_a_file_error(tmp_path: Path, name: str) -> None:
    whole, refused = (STORED / name).read_bytes(), 0
    places = [*range(0, 200, 4), *range(200, len(whole), 47)]
    for place in places:
        (tmp_path / str(place)).write_bytes(whole[:place] + bytes([whole[place] ^ 1 << place % 7]) + whole[place + 1 :])
        try:
            with warnings.catch_warnings(action="ignore"):
                tarn.read(tmp_path / str(place))
        except tarn.FileError:
            refused += 1
    assert refused == len(places) if name.endswith(".tarn") else refused > 10
