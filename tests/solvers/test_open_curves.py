"""Open curves in `adaptive`, against Euler's elastica and the decay of small modes."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ellipe, ellipk
from support.contact import (
    DIFFUSION,
    INEXTENSIBLE,
    SHORTENING,
    VESICLE,
    adaptive,
    arc,
    at_rest,
    check_descent,
    open_trace,
    polyline,
    random_flow,
    random_outline,
    run,
)
from support.lagrangian import WILLMORE, final_curve

from wf.errors import InputError
from wf.geometry.outline import Outline

CLAMPED = {"ends": ("clamped", "clamped"), "angles": (0.0, 0.0)}


@pytest.mark.parametrize("degrees", [20, 60, 120])
@pytest.mark.parametrize("clamped", [False, True])
def test_the_elastica_has_eulers_energy_and_force_at_second_order(clamped, degrees):
    m = np.sin(np.radians(degrees) / 2) ** 2
    K, E, factor = ellipk(m), ellipe(m), 4 if clamped else 1
    strip = arc(2 * E / K - 1, 1.0, **(CLAMPED if clamped else {}))

    def errors(nodes):
        solver = at_rest([strip], INEXTENSIBLE, nodes)
        (curve,), ((_, _, *force),) = solver.curves(), solver.forces()
        energy = curve.energy / (factor * 8 * K * (E - (1 - m) * K))
        return np.abs([energy - 1, complex(*force) / (factor * 4 * K**2) - 1])

    coarse, default = errors(100), errors(400)
    assert default.max() < 1e-4
    assert np.log(coarse / default).min() / np.log(4) > 1.8


def test_the_shape_converges_at_second_order_up_to_the_ends():
    # At rest between pins k = F·y, and between clamps k = F·(y − the mean height).
    def error(nodes, keys):
        solver = at_rest([arc(0.7, 1.0, **keys)], INEXTENSIBLE, nodes)
        (curve,), force = solver.curves(), solver.forces()[0][2]
        height = curve.points[:, 1]
        return np.abs(curve.curvature + force * (height - bool(keys) * height.max() / 2)).max()

    for keys in {}, CLAMPED:
        assert error(400, keys) < min(1e-3, error(100, keys) / 12)


@pytest.mark.parametrize("height", [1e-2, 1e-3])
@pytest.mark.parametrize("clamped", [False, True])
def test_a_small_first_mode_decays_at_its_rate(clamped, height):
    wave = 4.730040745 if clamped else np.pi  # the first root of cos·cosh = 1

    def trace(u):
        mode = np.cos(wave * (u - 0.5))
        mode -= np.cos(wave / 2) * np.cosh(wave * (u - 0.5)) / np.cosh(wave / 2)
        return np.c_[u, height * mode]

    solver = adaptive([open_trace(trace, **(CLAMPED if clamped else {}))], WILLMORE)
    first, last = solver.curves()[0], final_curve(solver, 1 / wave**4)
    rate = np.log(first.area / last.area) / solver.time
    assert rate == pytest.approx(500.564 if clamped else np.pi**4, rel=1e-3)


def test_under_curve_shortening_a_small_mode_decays_at_its_rate():
    solver = adaptive([open_trace(lambda u: np.c_[u, 1e-2 * np.sin(np.pi * u)])], SHORTENING)
    first, last = solver.curves()[0], final_curve(solver, 0.1)
    assert np.log(first.area / last.area) / 0.1 == pytest.approx(np.pi**2, rel=2e-3)


def test_under_curve_diffusion_an_odd_mode_decays_at_its_rate():
    # y = 0 and y''' = 0 at the ends: sin kx + sinh kx·cos(k/2)/cosh(k/2), with tan = −tanh.
    wave = 4.730040745

    def trace(u):
        x = wave * (u - 0.5)
        return np.c_[u, 1e-2 * (np.sin(x) + np.sinh(x) * np.cos(wave / 2) / np.cosh(wave / 2))]

    solver = adaptive([open_trace(trace)], DIFFUSION, tolerance=1e-7)
    first, last = solver.curves()[0], final_curve(solver, 1 / wave**4)
    decay = np.log(first.points[:, 1].max() / last.points[:, 1].max())
    assert decay == pytest.approx(1, rel=2e-3)


@pytest.mark.parametrize("flow", [DIFFUSION, SHORTENING._replace(preserve_area=True)])
def test_at_a_fixed_area_a_corner_becomes_the_arc_that_its_pressure_says(flow):
    solver = at_rest([polyline((0, 0), (0.3, 0.5), (1, 0))], flow)
    (curve,), ((tension, pressure, *force),) = solver.curves(), solver.forces()
    assert curve.area == pytest.approx(-0.25, rel=1e-9)
    np.testing.assert_allclose(curve.curvature, -pressure, rtol=1e-3)
    assert (tension, np.hypot(*force)) == pytest.approx((1, 1), rel=1e-4)


def test_a_pinned_end_takes_the_spontaneous_curvature():
    flow = WILLMORE._replace(spontaneous_curvature=-1.5)
    (curve,) = at_rest([polyline((0, 0), (1, 0))], flow).curves()
    np.testing.assert_allclose(curve.curvature, -1.5, rtol=1e-3)


def test_the_supports_bear_the_pressure():
    solver = at_rest([polyline((0, 0), (1, 0), **CLAMPED)], WILLMORE._replace(pressure=3.0))
    assert solver.curves()[0].points[:, 1].max() == pytest.approx(3 / 384, rel=1e-3)
    assert solver.forces()[0][3] == pytest.approx(1.5, rel=1e-3)


@given(seed=st.integers(0, 2**32))
def test_ends_hold_the_objective_falls_and_the_direction_of_travel_does_not_matter(seed):
    rng = np.random.default_rng(seed)
    flow = random_flow(rng, pressures=(0.0, -2.0, 2.0))
    outline = random_outline(rng, flow, closed=False)
    frames, _ = run(adaptive([outline], flow, 200), 0.01)
    check_descent(flow, frames)
    for (curve,) in frames:
        assert (curve.points[[0, -1]] == outline.points[[0, -1]]).all()

    (last,) = frames[-1]
    for end, (a, b) in zip(outline.ends, [(0, 1), (-1, -2)], strict=True):
        if end == "clamped":  # a chord leans from the tangent by (2k_a + k_b)·r/6
            given_edge, edge = (complex(*(p[b] - p[a])) for p in (outline.points, last.points))
            lean = (b - a) * abs(edge) * (2 * last.curvature[a] + last.curvature[b]) / 6
            assert abs(np.angle(edge / given_edge) - lean) < 3e-3

    # Reversal turns the curvature and the area into their opposites.
    mirrored = flow._replace(
        spontaneous_curvature=-flow.spontaneous_curvature, pressure=-flow.pressure
    )
    back = final_curve(adaptive([outline.reversed()], mirrored, 200), 0.01)
    assert np.abs(back.points[::-1] - last.points).max() < 1e-6


@pytest.mark.parametrize("flow", [WILLMORE, INEXTENSIBLE, VESICLE, DIFFUSION, SHORTENING])
def test_a_straight_segment_stays_straight_and_rests(flow):
    ends = ("clamped" if flow.bending else "pinned", "pinned")
    solver = at_rest([polyline((3, 1), (4, 1.7), ends=ends)], flow)
    x, y = (solver.curves()[0].points - (3, 1)).T
    assert np.abs(y - 0.7 * x).max() < 1e-14
    assert solver.steps < 5


def test_an_arc_whose_length_and_area_are_held_rests_and_names_no_force():
    solver = at_rest([arc(1, 1.5)], VESICLE)
    assert solver.steps == 1
    assert np.isnan(solver.forces()[0][2:]).all()


def test_curves_may_have_their_own_numbers_of_nodes():
    square = Outline(np.array([(0.0, 0), (1, 0), (1, 1), (0, 1)]))
    curves = run(adaptive([arc(1, 1.5), square], WILLMORE, [31, 130]), 1e-3)[0][-1]
    assert [(len(c.points), c.closed) for c in curves] == [(31, False), (130, True)]


@pytest.mark.parametrize(
    ("flow", "angle", "cause"),
    [(DIFFUSION, 0.0, "willmore"), (SHORTENING, 0.0, "pinned"), (INEXTENSIBLE, 0.5, "chord")],
)
def test_a_clamp_that_cannot_hold_is_refused(flow, angle, cause):
    line = polyline((0, 0), (1, 0), ends=("clamped", "pinned"), angles=(angle, None))
    with pytest.raises(InputError, match=cause):
        adaptive([line], flow)
