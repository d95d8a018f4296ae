"""Cases and runs as each format has them. Every later version must open these.

Format 1's `run` was interrupted. `runs` has finished folders, and `extended` the last curves of
each after the version that wrote it ran it with `--resume --set time.end=0.004`.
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
every_run = pytest.mark.parametrize(
    "run",
    sorted(KEPT.parent.glob("format-*/runs/*")),
    ids=lambda run: f"{run.parts[-3]}-{run.name}",
)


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


@every_run
def test_each_folder_loads_and_renders(tmp_path, run):
    result = wf.load(run)
    assert (result.status, result.times[-1]) == ("complete", 0.002)
    assert len(result.curves) == result.case["time"]["frames"] + 1
    picture = tmp_path / "flow.gif"
    assert wf_command("render", run, "-o", picture, "-q").status == 0
    with Image.open(picture) as image:
        assert image.n_frames > 1


@every_run
def test_each_folder_extends_as_it_did(tmp_path, run):
    folder = shutil.copytree(run, tmp_path / run.name)
    done = wf_command(
        "run", folder / "case.toml", "-o", folder, "--resume", "--set", "time.end=0.004"
    )
    assert done.status == 0, done.err
    assert "goes on from t = 0.002" in done.err
    result, expected = (
        wf.load(folder),
        read_curves(run.parents[1] / "extended" / f"{run.name}.csv").points,
    )
    size = np.ptp(np.concatenate(result.curves[0]), axis=0).max()
    assert (result.times[-1], len(result.curves[-1])) == (0.004, len(expected))
    assert separation(result.curves[-1], expected).hausdorff < 1e-4 * size


@pytest.mark.parametrize("name", ["paper-semi-implicit", "paper-explicit"])
def test_a_case_with_no_domain_goes_on_in_the_default_that_its_folder_has(tmp_path, name):
    folder = shutil.copytree(KEPT / "runs" / name, tmp_path / name)
    case = wf.load(folder).case
    domain = case["levelset"].pop("domain")
    case["time"]["end"] = 0.004
    resumed = wf.run(case, folder, resume=True)
    assert (resumed.times[-1], resumed.case["levelset"]["domain"]) == (0.004, domain)
    assert wf.run(case).case["levelset"]["domain"] != domain


def test_the_errors_of_measures_are_empty_for_the_frames_of_format_2(tmp_path):
    folder = shutil.copytree(KEPT.parent / "format-2" / "runs" / "accuracy", tmp_path / "run")
    old = wf.load(folder).methods["lagrangian"]
    assert (np.isnan(old.measure_errors["energy"]).tolist(), old.growth_rate) == ([True] * 2, None)
    for end in (0.004, 0.008):
        assert wf_command("run", folder, "--resume", "--set", f"time.end={end}").status == 0
    energies = wf.load(folder).methods["lagrangian"].measure_errors["energy"]
    assert np.isnan(energies).tolist() == [True, True, False, False]
    assert (folder / "lagrangian" / "errors.csv").read_text().splitlines()[1] == "0,0.0,0.0,,,"


def test_a_case_goes_on_with_the_outline_that_its_folder_misread(tmp_path):
    """Format 2 dropped two of these three objects, whose names start as comments do."""
    folder = shutil.copytree(KEPT.parent / "format-2" / "runs" / "misread", tmp_path / "run")
    case = wf.load(folder).case
    case["curve"] = {"file": KEPT.parent / "files" / "hash_names.csv", "fit": 2}
    for end in (0.004, 0.008):
        case["time"]["end"] = end
        assert len(wf.run(case, folder, resume=True).curves[-1]) == 1
    assert len(wf.run(case).curves[-1]) == 3
