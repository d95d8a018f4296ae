"""What is saved is what was computed, for `wf.load` and for a plain reader."""

import pickle
import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from support.runs import manifest, results, small, wf_command, write_case

import wf
from wf.geometry.contours import contours
from wf.geometry.curve import Curve
from wf.geometry.distance import separation
from wf.geometry.grid import Field, Grid
from wf.store import layout, tables

GROWING = {"method": "levelset", "time__end": 50, "time__spacing": "linear"}


@given(arrays(np.float64, (7, 3), elements=st.floats(allow_nan=False, allow_infinity=False)))
def test_every_float_is_written_exactly(values):
    curve = Curve(values[:, :2], values[:, 2], 0, 0, 0, 1)
    lines = b"".join(tables.curve_lines([curve])).splitlines()[1:]
    read = np.array([[float(word) for word in line.split(b",")[1:]] for line in lines])
    assert read.tobytes() == values.tobytes()


def test_a_loaded_run_equals_the_one_in_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "_CHUNK", 7)
    ring = [{"shape": "ellipse"}, {"shape": "circle", "radius": 0.6}]
    case = small(method="both", curve=ring, time__end=0.01)
    saved, direct = wf.run(case, tmp_path), wf.run(case)
    assert (saved.case, saved.status, saved.folder) == (direct.case, "complete", tmp_path)
    for method, expected in direct.methods.items():
        found = saved.methods[method]
        for name in ("frames", "history", "events", "steps", "scheme"):
            np.testing.assert_equal(getattr(found, name), getattr(expected, name))
        for name in ("curves", "curvatures", "closed", "fields"):
            np.testing.assert_equal(getattr(found, name)[:], getattr(expected, name))
    assert saved.frames["curves"].tolist() == [2] * 5


def test_the_files_have_their_released_names_and_headers(tmp_path):
    wf.run(small(method="both", time__frames=1), tmp_path)
    each = ["checkpoint.npz", "curves/0000.csv", "curves/0001.csv", "frames.csv", "history.csv"]
    assert {str(p.relative_to(tmp_path)) for p in tmp_path.rglob("*") if p.is_file()} == {
        *["run.json", "case.toml", "levelset/grid.npz"],
        *["levelset/fields/0000.npy", "levelset/fields/0001.npy"],
        *(f"{method}/{name}" for method in ("lagrangian", "levelset") for name in each),
    }
    assert [(tmp_path / "levelset" / name).read_text().split()[0] for name in each[2:]] == [
        "curve,x,y,curvature",
        "frame,time,energy,length,area,objective,curves",
        "step,time,dt,energy,length,area,objective,curves",
    ]
    assert manifest(tmp_path)["format"] == layout.FORMAT


def test_fields_match_grid_npz_after_the_grid_has_grown(tmp_path):
    direct = wf.run(small(**GROWING)).methods["levelset"]
    assert direct.fields[0].grid.rows < direct.fields[2].grid.rows < direct.fields[-1].grid.rows
    wf.run(small(**GROWING), tmp_path)
    with np.load(tmp_path / "levelset/grid.npz") as axes:
        x, y = axes["x"], axes["y"]
    grid = Grid(x[0], y[0], x[1] - x[0], len(x), len(y))
    for frame, curves in enumerate(direct.curves):
        values = np.load(tmp_path / f"levelset/fields/{frame:04d}.npy")
        assert (values.shape, values.dtype) == ((len(y), len(x)), np.float64)
        assert separation(contours(Field(grid, values)), curves).hausdorff < grid.h / 20


def test_fields_can_be_left_out(tmp_path):
    result = wf.run(small(method="levelset", output__fields=False), tmp_path)
    assert not result.methods["levelset"].fields
    assert not list(tmp_path.rglob("*.npy"))


def test_the_saved_case_reruns_elsewhere_without_its_original_inputs(tmp_path):
    angles = np.linspace(0, 2 * np.pi, 1500, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    for name, radius in (("a", 2), ("b", 3)):
        (tmp_path / "in" / name).mkdir(parents=True)
        np.savetxt(tmp_path / "in" / name / "same name.csv", radius * circle[::50], delimiter=",")
    curves = [{"file": "a/same name.csv"}, {"file": "b/same name.csv"}, {"points": circle.tolist()}]
    wf.run(write_case(tmp_path / "in" / "case.toml", curve=curves), tmp_path / "first")
    shutil.rmtree(tmp_path / "in")
    moved = (tmp_path / "first").rename(tmp_path / "moved")
    assert wf_command("run", moved / "case.toml", "-o", moved).status == 0
    assert results(moved) == results(tmp_path / "moved.previous")


@pytest.mark.parametrize("saved", [True, False])
def test_a_result_survives_pickling(tmp_path, monkeypatch, saved):
    monkeypatch.chdir(tmp_path)
    result = wf.run(small(method="both", time__end=0.01), "run" if saved else None)
    data = pickle.dumps(result)
    monkeypatch.chdir(tmp_path.parent)  # as another process may be
    copy = pickle.loads(data)
    assert (copy.case, copy.status, copy.folder) == (result.case, "complete", result.folder)
    for method, expected in result.methods.items():
        for name, value in vars(copy.methods[method]).items():
            frames = slice(None) if name in ("curves", "curvatures", "closed", "fields") else None
            original = getattr(expected, name)
            np.testing.assert_equal(*(v[frames] if frames else v for v in (value, original)))
    assert len(copy.methods["levelset"].fields) == 5
    assert not saved or len(pickle.dumps(result)) == len(data)  # frames that were read stay out


@pytest.mark.parametrize("saved", [True, False])
def test_a_failure_survives_pickling_with_its_result(tmp_path, monkeypatch, saved):
    def fail(*_):
        raise wf.NumericalError("no step")

    monkeypatch.setattr("wf.solvers.lagrangian.adaptive.Adaptive.advance", fail)
    with pytest.raises(wf.NumericalError) as caught:
        wf.run(small(), tmp_path if saved else None)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), str(copy)) == (type(caught.value), str(caught.value))
    np.testing.assert_equal(copy.result.curves[0], caught.value.result.curves[0])


def test_a_result_does_not_read_the_frames_of_a_later_run(tmp_path):
    first = wf.run(small(), tmp_path / "run")
    wf.run(small(curve__scale=2), tmp_path / "run")
    with pytest.raises(wf.InputError, match=r"run\.previous"):
        first.curves[-1]


def test_what_is_not_a_readable_run_is_refused(tmp_path):
    with pytest.raises(wf.InputError, match="not a run"):
        wf.load(tmp_path)
    wf.run(small(), tmp_path)
    (tmp_path / "lagrangian/curves/0002.csv").write_text("curve,x,y,curvature\n0,1,oops\n")
    with pytest.raises(wf.InputError, match=r"0002\.csv.*damaged"):
        wf.load(tmp_path).curves[2]
    path = tmp_path / "run.json"
    path.write_text(path.read_text().replace(f'"format": {layout.FORMAT}', '"format": 99'))
    with pytest.raises(wf.InputError, match="upgrade wf"):
        wf.load(tmp_path)
