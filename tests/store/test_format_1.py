"""Cases and runs as format 1 has them. Every later version must open these.

`run` was interrupted. `runs` has a finished folder for each scheme, and `extended` the last curves
of each after release 0.1.0 ran it with `--resume --set time.end=0.004`.
"""

import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support.runs import wf_command

import wf
from wf.geometry.curve import measure_polygon
from wf.geometry.distance import separation
from wf.store.tables import read_curves

KEPT = Path(__file__).parents[1] / "data" / "format-1"
RUNS = sorted(path.name for path in (KEPT / "runs").iterdir())


def test_the_run_opens():
    result = wf.load(KEPT / "run")
    assert (result.title, result.status) == ("Kite", "interrupted")
    assert result.times.tolist() == [0, 1e-4, 1e-3]
    assert result.history["time"][-1] > 1e-3
    assert result.case["flow"]["preserve"] == ["area"]
    for (points,), energy in zip(result.curves, result.frames["energy"], strict=True):
        assert points.shape == (32, 2)
        assert measure_polygon(points).energy == pytest.approx(energy, rel=1e-12)


@pytest.mark.parametrize("case", ["kite.toml", "run/case.toml"])
def test_the_run_resumes_from_its_checkpoint(tmp_path, case):
    before = wf.load(KEPT / "run")
    resumed = wf.run(KEPT / case, shutil.copytree(KEPT / "run", tmp_path / "run"), resume=True)
    assert (resumed.status, resumed.times[-1]) == ("complete", 0.1)
    kept = len(before.history["step"])
    np.testing.assert_array_equal(resumed.history["energy"][:kept], before.history["energy"])
    assert (
        resumed.methods["lagrangian"].solver_seconds > before.methods["lagrangian"].solver_seconds
    )
    np.testing.assert_allclose(resumed.frames["area"], 3, rtol=1e-9)
    assert separation(resumed.curves[-1], wf.run(KEPT / case).curves[-1]).hausdorff < 0.02


@pytest.mark.parametrize("name", RUNS)
def test_each_schemes_folder_loads_and_renders(tmp_path, name):
    result = wf.load(KEPT / "runs" / name)
    assert (result.status, len(result.curves), result.times[-1]) == ("complete", 3, 0.002)
    picture = tmp_path / "flow.gif"
    assert wf_command("render", KEPT / "runs" / name, "-o", picture, "-q").status == 0
    with Image.open(picture) as image:
        assert image.n_frames > 1


@pytest.mark.parametrize("name", RUNS)
def test_each_schemes_folder_extends_as_it_did(tmp_path, name):
    folder = shutil.copytree(KEPT / "runs" / name, tmp_path / name)
    done = wf_command(
        "run", folder / "case.toml", "-o", folder, "--resume", "--set", "time.end=0.004"
    )
    assert done.status == 0, done.err
    assert "goes on from t = 0.002" in done.err
    result, expected = wf.load(folder), read_curves(KEPT / "extended" / f"{name}.csv").points
    size = np.ptp(np.concatenate(result.curves[0]), axis=0).max()
    assert (result.times[-1], len(result.curves[-1])) == (0.004, len(expected))
    assert separation(result.curves[-1], expected).hausdorff < 1e-4 * size
