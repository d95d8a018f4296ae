"""A numerical failure is loud, and loses nothing."""

import numpy as np
import pytest
from support.runs import manifest, small, wf_command, write_case

import wf
from wf.solvers.lagrangian.adaptive import Adaptive


@pytest.fixture
def breaks_down(monkeypatch):
    advance = Adaptive.advance

    def until_it_breaks(solver, until):
        if solver.time > 0.02:
            raise wf.NumericalError("it broke down")
        return advance(solver, until)

    monkeypatch.setattr(Adaptive, "advance", until_it_breaks)


@pytest.mark.usefixtures("breaks_down")
def test_a_failure_exits_3_and_keeps_frames_pictures_and_the_other_method(tmp_path):
    case = write_case(tmp_path / "a.toml", method="both", output={})
    finished = wf_command("run", case, "-o", tmp_path / "run")
    assert finished.status == 3
    assert "error: lagrangian failed: it broke down" in finished.err
    result = wf.load(tmp_path / "run")
    assert result.status == "failed"
    assert 0.02 < result.methods["lagrangian"].times[-1] < 0.1
    assert result.methods["levelset"].times[-1] == 0.1
    assert manifest(tmp_path / "run")["methods"]["levelset"]["status"] == "complete"
    assert {"flow.gif", "summary.png"} <= {path.name for path in (tmp_path / "run").iterdir()}
    assert wf_command("run", case, "-o", tmp_path / "run", "--resume").status == 3


@pytest.mark.usefixtures("breaks_down")
@pytest.mark.parametrize("on_disk", [False, True])
def test_in_python_a_failure_raises_and_carries_the_result(tmp_path, on_disk):
    with pytest.raises(wf.NumericalError, match="it broke down") as failure:
        wf.run(small(), tmp_path if on_disk else None)
    assert failure.value.result.status == "failed"
    assert len(failure.value.result.curves) == 5


def test_a_curve_that_is_not_finite_is_never_saved(monkeypatch, tmp_path):
    curves = Adaptive.curves

    def spoilt(solver):
        return [c._replace(energy=np.nan) if solver.time > 0.005 else c for c in curves(solver)]

    monkeypatch.setattr(Adaptive, "curves", spoilt)
    with pytest.raises(wf.NumericalError, match="no longer finite"):
        wf.run(small(), tmp_path)
    assert wf.load(tmp_path).times.tolist() == [0, 1e-4, 1e-3]


def test_a_solver_that_cannot_start_does_not_stop_the_other(monkeypatch, tmp_path):
    def refuse(*_, **__):
        raise wf.NumericalError("it cannot start")

    monkeypatch.setattr(Adaptive, "__init__", refuse)
    with pytest.raises(wf.NumericalError, match="cannot start"):
        wf.run(small(method="both"), tmp_path)
    assert list(wf.load(tmp_path).methods) == ["levelset"]
