"""python -m tarn_sampling FILE."""

import re
import shlex
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pytest
import tarn_sampling as tarn
from files import ITEMS, STORED, fed_sampler, read_series
from matplotlib import pyplot
from tarn_sampling.__main__ import main

matplotlib.use("agg")


@pytest.fixture(scope="module")
def folder(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("files")
    # The plots need both trusted and doubtful bins in the last frame. With keys by ID, no release changes its sample.
    for step, keys in (10, "jump"), (20, "id"):
        with fed_sampler(step=step, seed=step, keys=keys) as sampler:
            sampler.write(folder / "run.pvd")
            sampler.write(folder / "last.csv")
            sampler.save(folder / "last.tarn")
    return folder


@pytest.fixture(autouse=True)
def in_folder(folder: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    # A new process must find the package from there too.
    monkeypatch.setenv("PYTHONPATH", str(Path(tarn.__file__).resolve().parents[1]))
    monkeypatch.chdir(folder)


@pytest.fixture
def figures(monkeypatch: pytest.MonkeyPatch) -> Iterator[list[Any]]:
    """Those that the command would save. To render them would take most of the time."""
    saved: list[Any] = []
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda figure, *_, **__: saved.append(figure))
    yield saved
    assert not pyplot.get_fignums()


@pytest.mark.parametrize(
    ("arguments", "lines"),
    [
        ("run.pvd", ["2 frames, from the time 1.0 to 2.0", "step +20, at the time 2.0", "items seen +5,000"]),
        ("run.pvd --frame 0", ["run_000010.vtp: a sample of 600 items", "k = 600, the seed 10 and jump keys"]),
        ("last.csv", ["totals +not in this file", "x_2 +float64"]),
        ("last.tarn", ["payload +.V36 +raw bytes"]),
        ("last.tarn --payload x=3f8,mass=f4,parent=u8", ["mass +float32 +[0-9.]+ +29"]),
        (
            f"'{STORED}/0.3.0.h5' --group sample",
            ["Parent_2 +uint64 +1 +18446744073709551615$", "x_0 .* -inf +inf +3 NaN"],
        ),
    ],
)
def test_it_prints_what_a_file_holds(capsys: pytest.CaptureFixture[str], arguments: str, lines: list[str]) -> None:
    assert main(shlex.split(arguments)) == 0
    printed = capsys.readouterr()
    assert [line for line in lines if not re.search(line, printed.out, re.MULTILINE)] == [] and not printed.err


def test_it_plots_the_points_and_the_librarys_histogram(figures: list[Any]) -> None:
    assert main(shlex.split("run.pvd --points --color x_2 --histogram x_0 --bins 4 -o plot.png")) == 0
    frame, (points, histogram, _) = read_series(Path("run.pvd"))[-1], figures[0].axes
    assert np.array_equal(points.collections[0].get_offsets(), frame["x"][np.argsort(frame["x_2"]), :2])

    heights, edges, _ = histogram.patches[0].get_data()
    expected = frame.histogram("x_0", edges)
    assert np.array_equal(heights, expected.value) and expected.items.sum() == frame.size
    assert heights.sum() == pytest.approx(ITEMS, rel=0.25)
    for bars, shown in zip(histogram.containers, (~expected.doubtful, expected.doubtful), strict=True):
        ends = np.array(bars.lines[2][0].get_segments())[:, :, 1]
        assert np.allclose(ends.T, [expected.low[shown], expected.high[shown]])


def test_logarithmic_bins_hold_every_item(figures: list[Any], capsys: pytest.CaptureFixture[str]) -> None:
    assert main(shlex.split("last.csv --points mass,x --histogram x --total mass --log -o plot.png")) == 0
    assert re.fullmatch("warning: last.csv lacks the stream's totals.*\n", capsys.readouterr().err)
    points, histogram, _ = figures[0].axes
    assert (points.get_xlabel(), points.get_ylabel(), histogram.get_xscale()) == ("mass", "|x|", "log")
    total = read_series(Path("run.pvd"))[-1].estimate_total("mass").total
    assert histogram.patches[0].get_data().values.sum() == pytest.approx(total, rel=1e-12)


@pytest.mark.usefixtures("figures")
def test_a_histogram_says_what_it_leaves_out(capsys: pytest.CaptureFixture[str]) -> None:
    assert main(shlex.split("run.pvd --histogram x_0 --log -o plot.png")) == 0
    negative = np.count_nonzero(read_series(Path("run.pvd"))[-1]["x_0"] < 0)
    assert f"leaves out the {negative} items whose x_0 is not positive" in capsys.readouterr().err


def test_it_saves_a_picture() -> None:
    assert main(shlex.split("last.csv --points x --output plot.png")) == 0
    assert pyplot.imread("plot.png").std() > 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("missing.vtp", "cannot read missing.vtp: No such file"),
        ("run.pvd --frame 2", "has 2 frames, so it has no frame 2"),
        ("last.csv --frame 0", "is for a series"),
        ("last.csv --points", "needs two columns X,Y"),
        ("last.csv --histogram speed", "no column 'speed'; the columns are id, weight, inclusion, x_0"),
        ("last.tarn --histogram payload", "holds no numbers"),
        ("run.pvd --points", "no display"),
    ],
)
@pytest.mark.usefixtures("figures")
def test_a_mistake_gets_one_line(capsys: pytest.CaptureFixture[str], arguments: str, cause: str) -> None:
    assert main(shlex.split(arguments)) == 1
    assert re.fullmatch(f"error: .*{cause}.*\n", capsys.readouterr().err)


def test_only_hdf5_and_plots_need_more_than_numpy() -> None:
    program = f"""
import sys
sys.modules.update(h5py=None, matplotlib=None, pandas=None)
from tarn_sampling.__main__ import main
print([main(["run.pvd"]), main(["run.pvd", "--points"]), main([{str(STORED / "0.3.0.h5")!r}])])
"""
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert result.stdout.endswith("[0, 1, 1]\n")
    assert result.stderr.splitlines() == [
        "error: plotting needs matplotlib: install it, or the extra tarn-sampling[plot]",
        "error: reading HDF5 needs h5py: install it, or the extra tarn-sampling[hdf5]",
    ]


def test_the_module_runs_as_a_command() -> None:
    with tarn.Sampler(5, keys="id") as sampler:
        sampler.process([1, 1], ids=[3, 3])
        sampler.save("twice.tarn")
    result = subprocess.run([sys.executable, "-m", "tarn_sampling", "twice.tarn"], capture_output=True, text=True)
    assert result.returncode == 0 and re.search("repeats +1", result.stdout)
    assert result.stderr.startswith("warning: 1 of the 2 items")
