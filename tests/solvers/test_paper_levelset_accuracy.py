import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.paper_levelset import build, moved, polygons, run

from wf.geometry import shapes
from wf.geometry.distance import separation

DOMAIN = ((-2.0, 2.0), (-2.0, 2.0))
OVAL = shapes.ellipse((1.2, 0.8))
schemes = st.sampled_from(["semi-implicit", "explicit"])


def step_for(scheme, step):
    return step if scheme == "semi-implicit" else None


@settings(max_examples=8)
@given(schemes, st.floats(-3, 3), st.floats(-1e3, 1e3))
def test_a_circle_of_any_size_and_place_follows_its_law(scheme, exponent, offset):
    r = 10**exponent
    circle = moved(shapes.circle(r), offset * r)
    solver = build(scheme, circle, step=step_for(scheme, 5e-4 * r**4), cells=40)
    run(solver, 0.01 * r**4)
    (points,) = polygons(solver)
    growth = np.hypot(*(points / r - (offset, 0)).T) - 1
    assert growth.mean() == pytest.approx(1.02**0.25 - 1, rel=0.1)
    assert np.ptp(growth) < 0.02 * solver.field().grid.h / r


@settings(max_examples=8)
@given(schemes, st.integers(2, 3), st.floats(0.02, 0.12), st.floats(0, 6))
def test_the_energy_falls(scheme, mode, depth, phase):
    def coordinates(u):
        radius = 1 + depth * np.cos(2 * np.pi * mode * u + phase)
        return radius * np.cos(2 * np.pi * u), radius * np.sin(2 * np.pi * u)

    solver = build(scheme, shapes.traced(coordinates), step=step_for(scheme, 1e-3), cells=40)
    energies = []
    for time in np.linspace(0, 0.01, 6):
        run(solver, time)
        energies.append(solver.curves()[0].energy)
    assert (np.diff(energies) < 0).all()


def test_the_points_of_a_curve_are_half_a_cell_apart():
    solver = build("semi-implicit", OVAL, step=1e-3)
    (points,) = polygons(solver)
    gaps = np.hypot(*(points - np.roll(points, 1, axis=0)).T)
    assert gaps == pytest.approx(solver.field().grid.h / 2, rel=0.02)


def test_the_schemes_agree_as_the_step_shrinks():
    shared = {"domain": DOMAIN, "epsilon": 0.5, "redistance_every": None}
    explicit = build("explicit", OVAL, profile_width=1e6, tolerance=1e-8, **shared)
    run(explicit, 4e-4)
    gaps = []
    for step in (1e-5, 5e-6, 2.5e-6):
        implicit = build("semi-implicit", OVAL, step=step, **shared)
        run(implicit, 4e-4)
        gaps.append(separation(polygons(implicit), polygons(explicit)).hausdorff)
    assert gaps[-1] < 2e-5
    assert np.divide(gaps[:-1], gaps[1:]) == pytest.approx(2, rel=0.1)


def test_the_linear_solvers_give_the_same_curve():
    curves = {}
    for name in ("lu", "auto", "gmres-ilut", "amg"):
        solver = build("semi-implicit", OVAL, step=5e-4, solver=name)
        assert run(solver, 0.01) == []
        curves[name] = polygons(solver)
    for name in ("auto", "gmres-ilut", "amg"):
        assert separation(curves[name], curves["lu"]).hausdorff < 1e-7
