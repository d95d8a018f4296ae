"""The band scheme against exact solutions and references."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.band import (
    DIFFUSION,
    FIXED_AREA,
    SHORTENING,
    WILLMORE,
    band,
    distance,
    events_of,
    greatest_rise,
    history,
    placed,
    radii,
    ring,
)
from support.lagrangian import polar, polygons, smooth_curves
from support.references import TIMES, reference_curve, reference_values

from wf.geometry import shapes
from wf.geometry.outline import Outline
from wf.solvers.flows import Flow
from wf.solvers.lagrangian.adaptive import Adaptive

STARTS = {
    "ellipse": lambda: shapes.ellipse((2, 1)),
    "clover": lambda: shapes.clover(0.5),
    "square": lambda: shapes.square(2),
    "rounded-astroid": lambda: Outline(reference_curve("rounded-astroid", 0)),
}
CELLS = (50, 100, 200, 400)
ERRORS = {"ellipse": 1.5e-4, "clover": 1e-4, "square": 7e-5, "rounded-astroid": 6e-4}
ASTROID_TIP, ASTROID_ENERGY = 0.84514, 8.8305  # at t = 0.005


def last_curves(solver, until):
    return history(solver, until)[-1].curves


def orders(errors):
    return np.log2(np.divide(errors[:-1], errors[1:]))


def test_the_circle_converges_at_second_order():
    curves = [last_curves(band([shapes.circle(1)], cells=n), 0.5)[0] for n in CELLS]
    errors = [np.abs(radii(curve) - 2**0.25).max() for curve in curves]
    assert orders(errors) == pytest.approx(2, abs=0.1)
    assert errors == pytest.approx([4.9e-5, 1.3e-5, 3.2e-6, 8.4e-7], rel=0.1)


def test_the_ellipse_converges_at_second_order():
    runs = [last_curves(band([shapes.ellipse((2, 1))], cells=n), 1.0) for n in CELLS]
    errors = [distance(run, reference_curve("ellipse", 1.0)) for run in runs]
    assert orders(errors) == pytest.approx(2, abs=0.1)
    assert errors == pytest.approx([1.2e-3, 3.0e-4, 7.5e-5, 1.9e-5], rel=0.1)


def test_the_astroid_keeps_its_cusps_and_converges():
    runs = [history(band([shapes.astroid(1)], cells=n), 0.005) for n in (100, 200, 400)]
    assert not any(map(events_of, runs))
    assert max(map(greatest_rise, runs)) < 0
    ends = [steps[-1].curves[0] for steps in runs]
    errors = [[ASTROID_TIP - end.points.max(), ASTROID_ENERGY - end.energy] for end in ends]
    bounds = [[1e-2, 0.7], [2e-3, 0.14], [5e-4, 0.03]]
    np.testing.assert_array_less(np.abs(errors), bounds)


def test_cusps_are_kept_wherever_the_grid_lines_fall():
    (curve,) = last_curves(band([placed(shapes.astroid(1), 0.013, 0.2, 0.5)]), 0.005)
    assert radii(curve, (0.013, 0.2)).max() == pytest.approx(ASTROID_TIP, abs=2e-3)


@pytest.mark.parametrize(
    ("corners", "end"),
    [
        ([[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]], 1e-2),
        ([[0, 0], [2, 0.1], [0.3, 0.7]], 2e-3),
        ([[0, 0], [2, -0.15], [2, 0.15]], 1e-4),
    ],
    ids=["L", "triangle", "wedge"],
)
def test_the_error_at_corners_at_least_halves_when_the_cells_double(corners, end):
    outline = Outline(np.array(corners, dtype=float))
    fine = Adaptive([outline], WILLMORE, nodes=4800, tolerance=1e-6)
    reference = last_curves(fine, end)[0].points
    runs = [last_curves(band([outline], cells=n), end) for n in (100, 200, 400)]
    assert orders([distance(run, reference) for run in runs]).min() > 1


def test_fixed_steps_converge_at_better_than_second_order():
    ends = [
        last_curves(band([shapes.circle(1)], cells=800, step=1 / n), 1.0)[0] for n in (4, 8, 16)
    ]
    assert orders([abs(radii(end).mean() - 3**0.25) for end in ends]).min() > 2.3


@pytest.mark.parametrize("shape", STARTS)
def test_default_settings_match_the_references(shape):
    solver = band([STARTS[shape]()])
    for time in TIMES[shape]:
        steps = history(solver, time)
        assert steps[-1].time == time
        assert not events_of(steps)
        assert greatest_rise(steps) < 0
        assert distance(steps[-1].curves, reference_curve(shape, time)) < ERRORS[shape]
        energy = reference_values(shape, time)["energy"]
        assert steps[-1].curves[0].energy == pytest.approx(energy, rel=5e-3)


@pytest.mark.parametrize("mode", [2, 3, 5])
def test_a_ripple_decays_at_its_rate(mode):
    power = (mode**2 - 1) * (mode**2 - 1.5) / 2
    time = 0.5 / power
    solver = band([polar(lambda angle: 1 + 1e-3 * np.cos(mode * angle))], tolerance=1e-7)
    (curve,) = last_curves(solver, time)
    wave = np.cos(mode * np.arctan2(curve.points[:, 1], curve.points[:, 0]))
    height = np.polyfit(wave, radii(curve), 1)[0]
    assert height == pytest.approx(1e-3 * (1 + 2 * time) ** -power, rel=2e-3)


@pytest.mark.parametrize(
    ("flow", "radius"),
    [
        (Flow(bending=1.0, tension=8.0), 0.25),
        (Flow(bending=1.0, pressure=4.0), 0.5),
        (Flow(bending=1.0, spontaneous_curvature=0.5), 2.0),
    ],
)
def test_a_circle_comes_to_rest(flow, radius):
    (curve,) = last_curves(band([shapes.circle(1)], flow), 1e6)
    assert radii(curve) == pytest.approx(radius, rel=5e-4)


@pytest.mark.parametrize(
    ("flow", "radius"),
    [
        (Flow(bending=1.0, tension=2.0), 0.5),
        (Flow(bending=1.0, spontaneous_curvature=0.8), 1.25),
        (FIXED_AREA, 0.6**0.5),
        (DIFFUSION, 0.6**0.5),
        (Flow(tension=1.0, preserve_area=True), 0.6**0.5),
    ],
)
def test_an_ellipse_settles_at_the_flows_circle(flow, radius):
    steps = history(band([shapes.ellipse((1, 0.6))], flow), 1e4)
    assert radii(steps[-1].curves[0]) == pytest.approx(radius, rel=2e-4)
    assert len(steps) < 300


def test_curve_diffusion_damps_a_ripple_at_its_rate():
    solver = band([polar(lambda angle: 1 + 1e-3 * np.cos(3 * angle))], DIFFUSION, tolerance=1e-7)
    height = np.ptp(radii(last_curves(solver, 1 / 72)[0])) / 2  # the rate is m²(m² − 1)
    assert height == pytest.approx(1e-3 / np.e, rel=2e-3)


@pytest.mark.parametrize("outline", [shapes.circle(1), shapes.clover(0.5), shapes.square(2)])
def test_curve_shortening_takes_area_at_2_pi_and_ends_in_a_point(outline):
    steps = history(band([outline], SHORTENING), 1.0)
    area = steps[0].curves[0].area
    for step in steps[:-1]:
        assert step.curves[0].area == pytest.approx(area - 2 * np.pi * step.time, abs=1e-3 * area)
    assert [event.kind for event in events_of(steps)] == ["vanish"]
    assert (steps[-1].ended, steps[-1].curves) == ("vanished", [])
    assert steps[-1].time == pytest.approx(area / (2 * np.pi), rel=2e-3)


def test_a_hole_vanishes_and_the_run_goes_on():
    steps = history(band(ring(), SHORTENING), 0.1)
    (event,) = events_of(steps)
    assert (event.kind, event.time) == ("vanish", pytest.approx(0.35**2 / 2, rel=0.02))
    assert (steps[-1].time, len(steps[-1].curves)) == (0.1, 1)


@settings(max_examples=15)
@given(
    st.one_of(smooth_curves, polygons),
    st.sampled_from([FIXED_AREA, DIFFUSION, Flow(tension=1.0, preserve_area=True)]),
)
def test_a_preserved_area_stays_put(outline, flow):
    steps = history(band([outline], flow, cells=100), 0.01)
    areas = [sum(curve.area for curve in step.curves) for step in steps]
    assert areas == pytest.approx([areas[0]] * len(areas), rel=1e-6)
    assert flow.objective(steps[-1].curves) < flow.objective(steps[0].curves)


@pytest.mark.parametrize("step", [1e-13, 1e-10, 1e-8])
def test_tiny_steps_do_not_wear_a_corner_away(step):
    square = placed(shapes.square(2), angle=0.3)
    steps = history(band([square], cells=100, step=step), 300 * step)
    assert len(steps) == 301
    assert greatest_rise(steps) < 2e-3  # from placing new nodes
    (few_steps,) = last_curves(band([square], cells=100), 300 * step)
    cell = 1.5 * np.ptp(square.points) / 100
    assert distance(steps[-1].curves, few_steps.points) < 0.2 * cell


def test_tiny_steps_lower_a_smooth_curves_energy_and_add_up_to_one_long_step():
    steps = history(band([shapes.clover(0.5)], cells=100, step=1e-11), 5e-9)
    assert greatest_rise(steps) < 0
    (one_step,) = last_curves(band([shapes.clover(0.5)], cells=100), 5e-9)
    assert distance(steps[-1].curves, one_step.points) < 1e-6


def test_a_thin_tip_swells_where_it_is_rather_than_wearing_away():
    steps = history(band([shapes.ellipse((1, 0.008))]), 1e-6)  # one cell wide
    assert greatest_rise(steps) < 0
    assert np.ptp(steps[-1].curves[0].points[:, 0]) > 1.95


@pytest.mark.parametrize(
    ("flow", "end"), [(SHORTENING, 1e-2), (DIFFUSION, 1e-5), (Flow(bending=1.0, tension=1e7), 1e-9)]
)
def test_a_needle_that_retreats_takes_few_steps(flow, end):
    needle = Outline(np.array([[0, 0], [1, -1e-3], [1.5, -0.5], [1.5, 0.5], [1, 1e-3]]))
    assert len(history(band([needle], flow), end)) < 600
