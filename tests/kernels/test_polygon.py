import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import polygon as plain
from support.lagrangian import wavy

from wf._ext.polygon import measure
from wf._ext.polygon_step import PolygonStepper
from wf._ext.remesh import edge_weights, resampled
from wf.geometry.curve import Ends, measure_polygon
from wf.solvers.flows import Flow


def uneven(seed, n):
    jitter = np.random.default_rng(seed).uniform(-0.2, 0.2, n)
    return wavy(seed).trace((np.arange(n) + jitter) / n)


@given(seed=st.integers(0, 2**32), n=st.integers(3, 400), rough=st.booleans())
def test_measures_agree_with_numpy(seed, n, rough):
    points = np.random.default_rng(seed).normal(size=(n, 2)) if rough else uneven(seed, n)
    angles = plain.edges_and_angles(points)[1]
    curvature, energy, length, area, turning = measure(points)
    np.testing.assert_allclose(curvature * plain.duals(points), angles, atol=1e-14)
    assert energy == pytest.approx(plain.energy(points), rel=1e-13)
    assert length == pytest.approx(plain.length(points), rel=1e-13)
    assert area == pytest.approx(plain.area(points), abs=1e-12)
    assert turning == round(angles.sum() / (2 * np.pi))


def normal_speeds(points, flow, tau):
    moved, _ = PolygonStepper(len(points), flow).stepped(points, tau, extrapolate=False)
    return np.sum((moved - points) * plain.bisectors(points), axis=1) / tau


@pytest.mark.parametrize("n", [5, 30, 131])
@pytest.mark.parametrize("flow", [Flow(bending=1), Flow(bending=1, tension=3), Flow(tension=1)])
def test_a_short_step_descends_the_gradient(n, flow):
    points = uneven(n, n)
    gradient = plain.normal_gradient(
        lambda p: flow.bending * plain.energy(p) + flow.tension * plain.length(p), points
    )
    expected = -gradient / plain.duals(points)
    speeds = normal_speeds(points, flow, 1e-6 * (2 * np.pi / n) ** flow.order)
    assert np.abs(speeds - expected).max() < 1e-3 * np.abs(expected).max()


@pytest.mark.parametrize("n", [12, 140])
def test_a_long_step_agrees_with_a_dense_solve(n):
    points, pull, tau = uneven(n, n), 2.0, 1e-2
    edges, angles = plain.edges_and_angles(points)
    q = plain.duals(points)
    k, ahead = angles / q, np.roll(np.eye(n), 1, axis=1) - np.eye(n)
    slopes, cos = ahead @ k / edges, np.diag(np.cos(angles / 2))
    turn = plain.normal_gradient(lambda p: plain.edges_and_angles(p)[1], points)
    tension = pull - 2.5 * ((k + np.roll(k, -1)) / 2) ** 2
    reaction = k**2 * np.maximum(1.5 * k**2 - pull, 0)
    reaction += 4 * k * (slopes - np.roll(slopes, 1)) / q + 3 * slopes * np.roll(slopes, 1)
    matrix = np.diag(q * (1 / tau + reaction)) + turn.T @ np.diag(1 / q) @ turn
    matrix += cos @ ahead.T @ np.diag(tension / edges) @ ahead @ cos
    force = -plain.normal_gradient(lambda p: plain.energy(p) + pull * plain.length(p), points)
    expected = np.linalg.solve(matrix, force) / tau
    speeds = normal_speeds(points, Flow(bending=1, tension=pull), tau)
    assert np.abs(speeds - expected).max() < 1e-4 * np.abs(expected).max()


@pytest.mark.parametrize(
    ("flow", "kept"),
    [
        (Flow(diffusion=1), [plain.area]),
        (Flow(bending=1, preserve_length=True), [plain.length]),
        (Flow(bending=1, preserve_length=True, preserve_area=True), [plain.length, plain.area]),
    ],
)
def test_a_step_is_tangent_to_what_the_flow_keeps(flow, kept):
    points = uneven(3, 40)
    speeds = normal_speeds(points, flow, 1e-9)
    for quantity in kept:
        changes = plain.normal_gradient(quantity, points) * speeds
        assert abs(changes.sum()) < 1e-5 * np.abs(changes).sum()


def test_the_extrapolated_step_is_third_order_and_knows_its_error():
    stepper = PolygonStepper(8, Flow(bending=1))

    def after(count):
        points = uneven(1, 8)
        for _ in range(count):
            points, estimate = stepper.stepped(points, 1e-3 / count)
        return points, estimate

    (coarse, coarse_estimate), (fine, fine_estimate), (exact, _) = after(8), after(16), after(256)
    assert 2.8 < np.log2(np.abs(coarse - exact).max() / np.abs(fine - exact).max()) < 3.2
    assert 2.7 < np.log2(coarse_estimate / fine_estimate) < 3.3


def test_a_step_on_a_collapsed_edge_reports_an_infinite_error():
    points = uneven(1, 20)
    points[4] = points[5]
    assert PolygonStepper(20, Flow(bending=1)).stepped(points, 1e-4)[1] == np.inf


@given(seed=st.integers(0, 2**32), n=st.integers(5, 200))
def test_edge_weights_agree_with_a_search_over_all_pairs(seed, n):
    points = uneven(seed, n)
    edges, angles = plain.edges_and_angles(points)
    total = edges.sum()
    own = np.maximum(
        0.25 * total / n, 1 / np.hypot(angles / plain.duals(points), 4 * np.pi / total)
    )
    arc = np.cumsum(edges) - edges
    apart = np.abs(arc - arc[:, None])
    size = np.min(own + 0.5 * np.minimum(apart, total - apart), axis=1)
    np.testing.assert_allclose(edge_weights(points), 2 * edges / (size + np.roll(size, -1)), 1e-10)


def test_resampling_is_fourth_order_and_evens_the_weights():
    def error(n):
        u = np.arange(n) / n
        angle = 2 * np.pi * u + 0.5 * np.sin(2 * np.pi * u)
        points = np.column_stack([2 * np.cos(angle), np.sin(angle)])
        placed = resampled(points, edge_weights(points), 3 * n)
        weights = edge_weights(placed)
        assert weights.max() / weights.min() < 1.15
        return np.abs(np.hypot(placed[:, 0] / 2, placed[:, 1]) - 1).max()

    assert error(200) < 2e-6
    assert 3.6 < np.log2(error(100) / error(200)) < 4.4


@pytest.mark.parametrize("n", [5, 30, 129, 130, 131])
@pytest.mark.parametrize("ends", [Ends(1.0, None, 0.7), Ends(None, -2.0, 0.7)])
def test_an_open_polygon_descends_the_gradient_of_its_measures(n, ends):
    points = uneven(n, 2 * n)[:n]
    flow = Flow(bending=1, tension=3, spontaneous_curvature=0.7, pressure=2)

    def objective(p):
        edges = np.diff(p @ [1, 1j])
        held = [
            edge if a is None else np.exp(1j * a)
            for a, edge in zip(ends[:2], edges[[0, -1]], strict=True)
        ]
        tangents, lengths = np.r_[held[0], edges, held[1]], np.r_[0, np.abs(edges), 0]
        q = (lengths[1:] + lengths[:-1]) / 2
        excess = np.angle(tangents[1:] / tangents[:-1]) / q - 0.7
        excess[[0, -1]] *= [angle is not None for angle in ends[:2]]
        return q @ excess**2 / 2 + 3 * q.sum() + 2 * plain.area(p)

    assert flow.objective([measure_polygon(points, False, ends)]) == pytest.approx(
        objective(points)
    )
    tau = 1e-6 * (np.pi / n) ** 4
    moved, _ = PolygonStepper(n, flow).stepped(points, tau, False, ends)
    speeds = np.sum((moved - points) * plain.bisectors(points), axis=1) / tau
    expected = (-plain.normal_gradient(objective, points) / plain.duals(points))[1:-1]
    assert np.abs(speeds[1:-1] - expected).max() < 1e-3 * np.abs(expected).max()
    assert (moved[[0, -1]] == points[[0, -1]]).all()
