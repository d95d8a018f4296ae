"""Curves of one case take their own steps, and are still watched together."""

import numpy as np
import pytest
from support.lagrangian import WILLMORE, final_curve, star_polygon

import wf
from wf.errors import NumericalError
from wf.geometry import shapes
from wf.geometry.distance import separation
from wf.solvers.lagrangian.adaptive import Adaptive


class Counted:
    def __init__(self, integrator):
        self.integrator, self.attempts = integrator, 0

    def attempt(self, tau):
        self.attempts += 1
        return self.integrator.attempt(tau)

    def __getattr__(self, name):
        return getattr(self.integrator, name)


def counted(outlines):
    solver = Adaptive(outlines, WILLMORE, nodes=200, tolerance=1e-5)
    solver._integrators = [Counted(each) for each in solver._integrators]
    return solver


def attempts(outlines, end):
    final_curve(solver := counted(outlines), end)
    return sum(each.attempts for each in solver._integrators), solver.curves()


def test_curves_together_take_about_the_steps_that_they_take_alone():
    outlines = [star_polygon(seed).mapped(lambda p, s=seed: p * 0.5**s) for seed in range(6)]
    outlines += [shapes.ellipse((2, 1))] * 4
    together, curves = attempts(outlines, 0.01)
    alone = [attempts([outline], 0.01) for outline in outlines]
    assert together < 1.15 * sum(count for count, _ in alone)
    for curve, (_, (single,)) in zip(curves, alone, strict=True):
        assert separation([curve.points], [single.points]).hausdorff < 1e-3


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(2))
def test_a_noisy_field_with_specks_reaches_its_end(tmp_path, seed):
    field = np.pad(np.random.default_rng(seed).normal(0.8, size=(10, 10)), 1, constant_values=1)
    field[2, 2], field[1:4:2, 2], field[2, 1:4:2] = -1e-3, 1, 1  # a speck beside the large curves
    np.save(tmp_path / "field.npy", field)
    np.savez(tmp_path / "grid.npz", x=np.arange(12) / 10, y=np.arange(12) / 10)
    case = {"curve": {"file": str(tmp_path / "field.npy")}, "time": {"end": 1e-4, "frames": 2}}
    result = wf.run(case)
    assert result.times[-1] == 1e-4
    assert np.diff(result.history["energy"]).max() < 0


def test_a_crossing_between_two_synchronisations_is_located():
    # The small circle catches up with the large one, in the midst of its own many steps.
    curves = [{"shape": "circle", "radius": r, "center": [x, 0]} for r, x in ((0.01, 0.2), (1, 0))]
    case = {"curve": curves, "time": {"end": 1e6, "frames": 1, "stop": "contact"}}
    result = wf.run(case)
    small, large = (np.hypot(*(c - c.mean(axis=0)).T).mean() for c in result.curves[-1])
    assert (small**4, large**4) == pytest.approx(2 * result.times[-1] + np.array([0, 1]), rel=1e-3)
    assert large - small == pytest.approx(0.2, abs=1e-3)


def test_when_one_curve_fails_the_others_are_brought_to_its_time():
    solver = counted([shapes.circle(1), shapes.ellipse((2, 1))])
    failing = solver._integrators[1]
    failing.attempt = lambda tau: np.inf if failing.attempts > 9 else Counted.attempt(failing, tau)
    with pytest.raises(NumericalError, match="curve 1 makes no progress"):
        final_curve(solver, 10)
    assert solver.time > 0
    assert solver.curves()[0].length == pytest.approx(
        2 * np.pi * (1 + 2 * solver.time) ** 0.25, 1e-4
    )
