import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from support import high_order as plain
from support.lagrangian import WILLMORE, wavy

from wf._ext import cyclic_lanes
from wf._ext.acceptance import Rule
from wf._ext.extremes import bounds
from wf._ext.graded_mesh import blurred, refitted
from wf._ext.graph_step import GraphStepper
from wf._ext.smooth_curve import SmoothCurve
from wf._ext.smooth_descent import SmoothDescent
from wf.geometry.curve import Curve, measure_polygon
from wf.geometry.interpolation import deviation, equally_spaced
from wf.solvers.flows import Flow

seeds = st.integers(0, 2**32)


def graded(n):
    u = np.arange(n) / n
    return u + 0.08 * np.sin(2 * np.pi * u)


def ellipse(u):
    return np.column_stack([2 * np.cos(2 * np.pi * u), np.sin(2 * np.pi * u)])


def off_ellipse(points):
    return np.abs(np.hypot(points[:, 0] / 2, points[:, 1]) - 1).max()


@given(seed=seeds, n=st.integers(12, 300))
def test_differences_and_measures_agree_with_numpy(seed, n):
    points = wavy(seed).trace(graded(n))
    z, curve = plain.as_complex(points), SmoothCurve(points)
    normal, edge, k, *_ = expected = plain.geometry(z)
    np.testing.assert_allclose(curve.derivatives(), expected[1:], rtol=1e-7, atol=1e-6)
    area = -((z - z[0]).conj() * normal).real @ edge / 2
    assert curve.measures()[:3] == pytest.approx((k * k @ edge / 2, edge.sum(), area), rel=1e-11)


def test_curvature_is_of_order_8_and_interpolation_of_order_12():
    def errors(n):
        curve, angle = SmoothCurve(ellipse(graded(n))), 2 * np.pi * graded(n)
        exact = 2 / np.hypot(2 * np.sin(angle), np.cos(angle)) ** 3
        between = curve.at(np.arange(3 * n) / 3)[0]
        return np.array([np.abs(curve.derivatives()[1] - exact).max(), off_ellipse(between)])

    assert np.log2(errors(36) / errors(72)) == pytest.approx([8, 12], abs=0.6)
    assert (errors(72) < [1e-7, 1e-11]).all()


def test_points_can_be_even_or_within_a_distance():
    curve = SmoothCurve(ellipse(graded(150)))  # which spans several blocks of the interpolation
    even, close = curve.evenly(4000)[0], curve.within(1e-5)[0]
    edges = np.hypot(*(np.roll(even, 1, axis=0) - even).T)
    assert np.ptp(edges) < 2e-6 * edges.mean()
    assert max(off_ellipse(even), off_ellipse(close)) < 1e-13
    sag = shapely.distance(shapely.points(even), shapely.linearrings(close)).max()
    assert 5e-6 < sag < 1e-5
    stepper = GraphStepper(WILLMORE, 4)
    descent = SmoothDescent(stepper, Rule(stepper.modes, 1e-6, 4), ellipse(graded(150)), 1, 1, 16)
    rough = descent.polygon(1e-5, 3, 4)[0] - [3, 4]
    assert np.abs(rough - close).max() < 1e-3
    assert off_ellipse(rough) < sag / 3


def test_points_within_a_distance_have_the_tips_among_them():
    close = SmoothCurve(ellipse(graded(90) + 0.013)).within(1e-3)[0]
    np.testing.assert_allclose(bounds(close)[0], [-2, 2], atol=1e-8)
    assert (np.diff(np.unwrap(np.arctan2(close[:, 1], close[:, 0]))) > 0).all()


@pytest.mark.parametrize("distance", [1e-6, 1e-9])
def test_cubics_come_as_near_as_is_asked(distance):
    cubics = Curve(*SmoothCurve(ellipse(graded(90))).for_cubics(distance), 0, 0, 0, 1)
    assert distance / 30 < deviation(ellipse(np.arange(9999) / 9999), [cubics], 1e-14) < distance


@given(seed=seeds, n=st.integers(6, 120))
def test_the_lanes_agree_with_dense_solves(seed, n):
    rng, lanes = np.random.default_rng(seed), cyclic_lanes.LANE_COUNT
    bands = np.outer([1, -4, 6, -4, 1], rng.uniform(0.9, 1.1, n))
    rates, sides = 10 ** rng.uniform(-3, 2, lanes), rng.normal(size=(n, lanes))
    found = cyclic_lanes.solve(bands, 1 / 6, rates, sides)
    for lane, rate in enumerate(rates):
        rows = bands + rate * np.array([[0], [1 / 6], [2 / 3], [1 / 6], [0]])
        matrix = sum(np.roll(np.diag(row), d - 2, axis=1) for d, row in enumerate(rows))
        np.testing.assert_allclose(found[:, lane], np.linalg.solve(matrix, sides[:, lane]), 1e-7)


@pytest.mark.parametrize(
    "flow",
    [
        WILLMORE,
        Flow(bending=1, tension=2, spontaneous_curvature=1, pressure=-3),
        Flow(bending=1, preserve_length=True),
        Flow(bending=1, preserve_length=True, preserve_area=True),
        Flow(diffusion=1, preserve_area=True),
        Flow(tension=1),
    ],
)
@pytest.mark.parametrize("order", [4, 7])
def test_a_step_agrees_with_radau_on_the_same_graph(flow, order):
    points, tau = ellipse(graded(80)), 2e-5 if flow.order == 4 else 2e-3
    z = plain.as_complex(points)
    normal, rate = plain.graph_rate(z, flow)
    delta = solve_ivp(rate, (0, tau), np.zeros(80), "Radau", rtol=1e-10, atol=1e-13).y[:, -1]
    moved, estimate = GraphStepper(flow, order).stepped(points, tau)
    # Nodes also slide a little along the curve, which does not change it.
    exact = SmoothCurve((z + delta * normal).view(float).reshape(-1, 2))
    error = deviation(moved, [Curve(*exact.at(np.arange(8000) / 100), 0, 0, 0, 1)], 1e-15)
    assert error < {4: 1e-4, 7: 1e-5}[order] * np.abs(delta).max()
    assert error < 10 * estimate + 1e-9


@given(seed=seeds, resolution=st.floats(0.15, 0.5), tolerance=st.sampled_from([1, 1e-8]))
def test_new_nodes_share_the_plain_density_equally(seed, resolution, tolerance):
    u = graded(120)
    points = wavy(seed).trace(u)
    density = plain.node_density(plain.as_complex(points), resolution, tolerance)
    new, finest, coarsest = refitted(points, u, 1, resolution, 16, tolerance)
    assert (finest, coarsest) == pytest.approx((density.min(), density.max()), rel=0.05)
    assert len(new) == pytest.approx(density.sum(), rel=0.04, abs=1)
    shares = np.concatenate([[0], np.cumsum(density + np.roll(density, -1))]) / density.sum() / 2
    found = np.interp(new, np.append(u, 1), shares)
    np.testing.assert_allclose(found, np.arange(len(new)) / len(new), atol=5e-3)


def test_blurring_keeps_a_line_and_removes_jitter():
    line = np.arange(40) * 0.25
    np.testing.assert_allclose(blurred(line + 0.1 * (-1) ** np.arange(40), 10), line, atol=1e-9)


def test_descent_takes_the_plain_step_and_then_fits_the_mesh():
    points, stepper = ellipse(graded(200)), GraphStepper(WILLMORE, 5)
    descent = SmoothDescent(stepper, Rule(stepper.modes, 1e-6, 5), points, np.inf, 0.2, 16)
    moved, error = stepper.stepped(points, 1e-4)
    assert descent.attempt(1e-4) == pytest.approx(error / descent.size)
    descent.accept()
    indices = refitted(moved, np.arange(200.0), 200, 0.2, 16, 1e-6)[0]
    np.testing.assert_allclose(descent.points, SmoothCurve(moved).at(indices)[0], atol=1e-10)
    assert descent.measures == pytest.approx(SmoothCurve(descent.points).measures(), rel=1e-13)


def test_descent_refuses_a_step_that_raises_the_objective():
    points, stepper = ellipse(graded(60)), GraphStepper(WILLMORE, 4)
    assert np.isfinite(stepper.stepped(points, -1e-7)[1])
    rule = Rule(stepper.modes, 1e-9, 4, most_rise=1e-9)
    assert SmoothDescent(stepper, rule, points, np.inf, 0.2, 16).attempt(-1e-7) == np.inf


def test_a_slow_step_agrees_with_the_usual_one():
    points, stepper = ellipse(graded(100)), GraphStepper(WILLMORE, 6)
    usual, slow = (stepper.stepped(points, 1e-4, slow)[0] for slow in (False, True))
    assert np.abs(slow - usual).max() < 1e-5 * np.abs(usual - points).max()


@given(seed=seeds)
def test_the_largest_distance_agrees_with_shapely(seed):
    shapes = [wavy(seed), wavy(seed + 1).mapped(lambda p: p * [1, 0.1])]
    curves = [measure_polygon(shape.trace(graded(500))) for shape in shapes]
    points = np.concatenate([shape.trace(np.arange(70) / 70) * 1.02 for shape in shapes])
    rings = shapely.MultiLineString([shape.trace(np.linspace(0, 1, 3000)) for shape in shapes])
    expected = shapely.distance(shapely.points(points), rings).max()
    assert 0.99 * expected < deviation(points, curves, 1e-9) < 2 * expected
    assert bounds(points) == tuple(zip(points.min(axis=0), points.max(axis=0), strict=True))


def test_cubics_lie_far_nearer_than_chords():
    curve = measure_polygon(ellipse(graded(200)))
    sag = off_ellipse(equally_spaced(curve, 999, on_polygon=True).points)
    assert deviation(ellipse(np.arange(999) / 999), [curve], 1e-12) < sag / 50
    assert off_ellipse(equally_spaced(curve, 999).points) < sag / 50
