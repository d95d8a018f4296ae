"""Pressure, and the forces that every Lagrangian scheme with `preserve` reports."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from support.runs import small

import wf

# Each scheme's settings, and the relative error that they leave.
SCHEMES = {
    "adaptive": ({"lagrangian__nodes": 200}, 1e-3),
    "high-order": ({}, 1e-5),
    "spectral": ({"lagrangian__nodes": 128, "lagrangian__tolerance": 1e-8}, 1e-5),
}
CIRCLE = [{"shape": "circle"}]
pytestmark = pytest.mark.parametrize("scheme", SCHEMES)


def run(scheme, **changes):
    return wf.run(small(lagrangian__scheme=scheme, **SCHEMES[scheme][0], **changes))


def test_a_circle_under_pressure_follows_its_ode(scheme):
    # r' = 1/(2r³) − p, so that with p = 4 it shrinks towards r = 1/2.
    radius = brentq(lambda r: quad(lambda s: 1 / (0.5 / s**3 - 4), 1, r)[0] - 0.1, 0.55, 1)
    result = run(scheme, curve=CIRCLE, flow__pressure=4)
    assert result.frames["length"][-1] == pytest.approx(2 * np.pi * radius, rel=SCHEMES[scheme][1])
    assert (np.diff(result.history["objective"]) <= 0).all()
    assert result.forces == {}


@pytest.mark.parametrize(
    ("flow", "tension", "pressure"),
    [
        ({"preserve": "length", "pressure": 1.5, "length_penalty": 7}, -1, 1.5),
        ({"preserve": "area", "length_penalty": 2, "pressure": 7}, 2, -1.5),
        ({"preserve": ["length", "area"], "pressure": 1.5}, -1, 1.5),
        ({"preserve": "length", "spontaneous_curvature": 2}, -1.5, 0),
        ({"preserve": "area", "kind": "curve-shortening"}, 1, -1),
        ({"preserve": "area", "kind": "curve-diffusion"}, 1, -1),
    ],
)
def test_the_forces_on_a_unit_circle_balance(scheme, flow, tension, pressure):
    forces = run(scheme, curve=CIRCLE, flow=flow).forces
    assert forces["frame"].tolist() == [0, 1, 2, 3, 4]
    np.testing.assert_allclose(forces["tension"], tension, atol=SCHEMES[scheme][1])
    np.testing.assert_allclose(forces["pressure"], pressure, atol=SCHEMES[scheme][1])
    assert np.isnan(forces["force_x"]).all()


def test_a_vesicle_at_rest_is_stationary_under_scaling(scheme):
    # E/s + λLs + pAs² has no slope at s = 1.
    result = run(scheme, flow__preserve=["length", "area"], time__end=30)
    energy, length, area = (result.frames[name][-1] for name in ("energy", "length", "area"))
    tension, pressure = result.forces["tension"][-1], result.forces["pressure"][-1]
    assert pressure > 3 * (2 * np.pi / length) ** 3  # past the ring's buckling pressure
    assert tension * length + 2 * pressure * area == pytest.approx(energy, rel=SCHEMES[scheme][1])
