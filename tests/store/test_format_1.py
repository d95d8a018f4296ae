"""A case, and its interrupted run, as format 1 has them. Every later version must open these."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import wf
from wf.geometry.curve import measure_polygon
from wf.geometry.distance import separation

KEPT = Path(__file__).parents[1] / "data" / "format-1"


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
