"""Every exact solution, on every Lagrangian scheme that offers its flow."""

import numpy as np
import pytest
from support.lagrangian import WILLMORE, final_curve, follow, polar

from wf.geometry import shapes
from wf.geometry.distance import separation
from wf.solvers.flows import KINDS, FlowOptions
from wf.solvers.schemes import SCHEMES

SETTINGS = {
    "adaptive": {"nodes": 400, "tolerance": 1e-6},
    "high-order": {"tolerance": 1e-10},
    "semi-implicit": {"nodes": 400, "step": 2e-6, "redistribution": 1.0},
    "spectral": {"nodes": 128, "tolerance": 1e-10},
}
ACCURACY = {"adaptive": 2e-4, "semi-implicit": 2e-4, "spectral": 1e-8, "high-order": 1e-8}
# `spectral` rests once its objective stalls in round-off, which fixes a minimum to about 1e-6.
AT_REST = ACCURACY | {"spectral": 1e-6}
LEMNISCATE_LENGTH = 5.244115108584240  # twice the lemniscate constant, for a half width of 1

every_scheme = pytest.mark.parametrize("scheme", SCHEMES["lagrangian"])
every_flow = pytest.mark.parametrize(
    "scheme", [name for name, scheme in SCHEMES["lagrangian"].items() if not scheme.from_paper]
)


def build(scheme, outline, flow=WILLMORE, **settings):
    return SCHEMES["lagrangian"][scheme].build([outline], flow, SETTINGS[scheme] | settings)


def flow_of(kind="willmore", **options):
    return KINDS[kind](FlowOptions(**options))


def radii(curve):
    return np.hypot(*curve.points.T)


def off_lemniscate(points, half_width):
    """The largest distance from (x² + y²)² = a²(x² − y²), to first order; not at the crossing."""
    x, y = (points[np.hypot(*points.T) > 0.1 * half_width] / half_width).T
    square = x**2 + y**2
    slope = np.hypot(4 * square * x - 2 * x, 4 * square * y + 2 * y)
    return half_width * np.abs((square**2 - x**2 + y**2) / slope).max()


@every_scheme
def test_a_circle_grows(scheme):
    curve = final_curve(build(scheme, shapes.circle(0.5)), 0.02)
    np.testing.assert_allclose(radii(curve), (0.5**4 + 2 * 0.02) ** 0.25, rtol=ACCURACY[scheme])


@every_scheme
def test_a_lemniscate_grows_and_keeps_its_shape(scheme):
    curve, width = final_curve(build(scheme, shapes.lemniscate(1)), 0.02), (1 + 30 * 0.02) ** 0.25
    assert off_lemniscate(curve.points, width) < ACCURACY[scheme]
    assert curve.length == pytest.approx(width * LEMNISCATE_LENGTH, rel=ACCURACY[scheme])


@pytest.mark.parametrize("scheme", ["adaptive", "semi-implicit"])
def test_second_order_on_the_lemniscate(scheme):
    def error(nodes):
        finer = {"step": 0.4 / nodes**2} if scheme == "semi-implicit" else {"tolerance": 1e-7}
        curve = final_curve(build(scheme, shapes.lemniscate(1), nodes=nodes, **finer), 0.1)
        return off_lemniscate(curve.points, 4**0.25)

    errors = np.array([error(nodes) for nodes in (80, 160, 320)])
    assert errors[-1] < 2e-4
    np.testing.assert_allclose(np.log2(errors[:-1] / errors[1:]), 2, atol=0.1)


@every_scheme
@pytest.mark.parametrize("mode", [2, 5])
def test_a_ripple_on_a_circle_decays(scheme, mode):
    rate, height = (mode**2 - 1) * (mode**2 - 1.5) / 2, 1e-3
    time = 0.25 / rate
    start = polar(lambda angle: 1 + height * np.cos(mode * angle))
    curve = final_curve(build(scheme, start), time)
    angle = np.arctan2(curve.points[:, 1], curve.points[:, 0])
    basis = np.column_stack([np.cos(mode * angle), np.ones_like(angle)])
    found = np.linalg.lstsq(basis, radii(curve))[0][0]
    assert found == pytest.approx(height * (1 + 2 * time) ** -rate, rel=2e-3)


def test_high_order_follows_a_ripples_law_to_the_order_at_which_it_holds():
    # The law is linear in the height, and the next term in this mode is of its cube.
    height, time = 1e-5, 0.05
    solver = build("high-order", polar(lambda a: 1 + height * np.cos(3 * a)), tolerance=1e-12)
    curve = final_curve(solver, time)
    ripple = np.cos(3 * np.arctan2(curve.points[:, 1], curve.points[:, 0]))
    expected = (1 + 2 * time) ** 0.25 + height * (1 + 2 * time) ** -30 * ripple
    np.testing.assert_allclose(radii(curve), expected, rtol=0, atol=1e-9)


@every_flow
@pytest.mark.parametrize(
    ("options", "radius"), [({"length_penalty": 8.0}, 0.25), ({"spontaneous_curvature": 0.5}, 2.0)]
)
def test_a_circle_settles(scheme, options, radius):
    curve = final_curve(build(scheme, shapes.circle(1), flow_of(**options)), 1e6)
    np.testing.assert_allclose(radii(curve), radius, rtol=AT_REST[scheme])


@every_flow
@pytest.mark.parametrize("options", [{"length_penalty": 1.0}, {"preserve": ("length",)}])
def test_a_lemniscate_settles_at_the_figure_eight(scheme, options):
    curve = final_curve(build(scheme, shapes.lemniscate(1), flow_of(**options)), 1e6)
    accuracy = {"adaptive": 1e-3, "spectral": 1e-7, "high-order": 1e-7}[scheme]
    assert 2 * curve.energy * curve.length == pytest.approx(112.43961, rel=accuracy)


@every_flow
def test_diffusion_shrinks_a_lemniscate_to_a_point(scheme):
    solver = build(scheme, shapes.lemniscate(1), flow_of("curve-diffusion"))
    curve = final_curve(solver, 0.02)
    assert off_lemniscate(curve.points, (1 - 24 * 0.02) ** 0.25) < ACCURACY[scheme]
    (event,) = follow(solver, 1.0)[1]
    assert (event.kind, event.time) == ("vanish", pytest.approx(1 / 24, rel=ACCURACY[scheme]))
    assert solver.curves() == []


@every_flow
def test_diffusion_rounds_a_curve_at_constant_area(scheme):
    curve = final_curve(build(scheme, shapes.ellipse((2, 1)), flow_of("curve-diffusion")), 1e3)
    np.testing.assert_allclose(radii(curve), np.sqrt(2), rtol=AT_REST[scheme])


@every_flow
def test_shortening_takes_area_at_a_constant_rate(scheme):
    solver = build(scheme, polar(lambda a: 1 + 0.2 * np.cos(3 * a)), flow_of("curve-shortening"))
    area = solver.curves()[0].area
    assert area - final_curve(solver, 0.2).area == pytest.approx(0.4 * np.pi, rel=ACCURACY[scheme])
    (event,) = follow(solver, 1.0)[1]
    assert event.kind == "vanish"
    assert event.time == pytest.approx(area / (2 * np.pi), rel=ACCURACY[scheme])


@every_flow
def test_a_circle_with_both_constraints_stays_put(scheme):
    solver = build(scheme, shapes.circle(3), flow_of(preserve=("length", "area")))
    before = final_curve(solver, 0).points
    assert np.array_equal(final_curve(solver, 1e9).points, before)


@every_flow
@pytest.mark.parametrize("kind", ["curve-shortening", "curve-diffusion"])
def test_a_small_loop_ends_in_a_cusp(scheme, kind):
    solver = build(scheme, polar(lambda a: 0.5 + np.cos(a)), flow_of(kind), tolerance=1e-6)
    curves, events = follow(solver, 1.0)
    assert events[-1].kind == "cusp"
    assert solver.time < 0.03
    assert np.abs(curves[-1].curvature).max() > 3 * np.abs(curves[0].curvature).max()


def test_the_two_schemes_agree_on_a_vesicle():
    flow = flow_of(preserve=("length", "area"))
    polygon, series = (
        final_curve(build(scheme, shapes.ellipse((4, 1)), flow, nodes=400), 1e6)
        for scheme in ("adaptive", "spectral")
    )
    assert polygon.energy == pytest.approx(series.energy, rel=1e-3)
    assert separation([polygon.points], [series.points]).hausdorff < 2e-3
    assert np.count_nonzero(np.diff(np.sign(series.curvature))) == 4  # biconcave
