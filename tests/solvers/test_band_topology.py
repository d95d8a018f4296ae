"""Merges and splits in the band scheme."""

import numpy as np
import pytest
import shapely
from support.band import (
    DIFFUSION,
    FIXED_AREA,
    band,
    events_of,
    greatest_rise,
    history,
    placed,
    radii,
    ring,
    two_circles,
)
from support.references import real_outline

from wf.geometry import region, shapes
from wf.geometry.outline import Outline
from wf.readers import read_curves
from wf.solvers.flows import Flow
from wf.solvers.lagrangian.adaptive import Adaptive

MERGE_TIME = (0.5**4 - 0.4**4) / 2
SPLIT_TIME = 0.004581
POSES = {"aligned": (0, 0, 0), "askew": (0.013, 0.2, 0.5)}


@pytest.mark.parametrize("pose", POSES.values(), ids=POSES)
def test_two_circles_follow_their_law_until_they_merge(pose):
    outlines = [placed(outline, *pose) for outline in two_circles()]
    steps = history(band(outlines), 0.05)
    (event,) = events_of(steps)
    assert (event.kind, event.time) == ("merge", pytest.approx(MERGE_TIME, rel=2e-4))
    for step in steps:
        assert len(step.curves) == (2 if step.time < event.time else 1)
        for curve, outline in zip(step.curves, outlines, strict=False):
            if step.time < event.time:
                law = (0.4**4 + 2 * step.time) ** 0.25
                assert radii(curve, outline.points.mean(axis=0)) == pytest.approx(law, rel=1e-4)
    assert greatest_rise(steps) < 0


@pytest.mark.parametrize("pose", POSES.values(), ids=POSES)
def test_a_hole_grows_by_its_law_until_the_ring_splits(pose):
    steps = history(band([placed(outline, *pose) for outline in ring()]), 0.01)
    (event,) = events_of(steps)
    assert (event.kind, event.time) == ("split", pytest.approx(SPLIT_TIME, rel=5e-4))
    for step in steps:
        assert [curve.turning for curve in step.curves] == [1, -1 if step.time < event.time else 1]
        if step.time < event.time:
            law = (0.35**4 + 2 * step.time) ** 0.25
            assert radii(step.curves[1], pose[:2]) == pytest.approx(law, rel=3e-4)
    assert greatest_rise(steps) < 0


@pytest.mark.parametrize("pose", POSES.values(), ids=POSES)
@pytest.mark.parametrize(
    ("outlines", "time", "bounds"),
    [
        (two_circles(), MERGE_TIME, [3e-5, 8e-6, 2e-6, 6e-7]),
        (ring(), SPLIT_TIME, [2e-5, 3e-6, 1e-6, 5e-7]),  # the last is SPLIT_TIME's own rounding
    ],
    ids=["merge", "split"],
)
def test_contact_times_converge(outlines, time, bounds, pose):
    outlines = [placed(outline, *pose) for outline in outlines]
    for cells, bound in zip((50, 100, 200, 400), bounds, strict=True):
        solver, events = band(outlines, cells=cells), ()
        while not events:
            events = solver.advance(1.02 * time).events
        assert solver.time == events[0].time == pytest.approx(time, abs=bound)


def test_curves_far_closer_than_a_cell_do_not_feel_each_other():
    steps = history(band([shapes.circle(1), shapes.circle(0.999)], cells=100), 0.5)
    assert not events_of(steps)
    outer, hole = steps[-1].curves
    assert radii(outer) == pytest.approx(2**0.25, abs=3e-5)
    assert radii(hole) == pytest.approx((0.999**4 + 1) ** 0.25, abs=3e-5)


def test_a_curve_that_nears_itself_moves_as_a_free_curve_until_it_touches():
    # The ends of a horseshoe swell towards each other.
    middle = shapely.linestrings(
        [[0.12, 0], [0.12, 1], [0.5, 2], [-0.5, 2], [-0.12, 1], [-0.12, 0]]
    )
    outline = Outline(*region.boundary(middle.buffer(0.1, quad_segs=200)))
    event = events_of(history(band([outline]), 0.002))[0]
    assert event.kind == "merge"
    free = Adaptive([outline], Flow(bending=1.0), nodes=800, tolerance=1e-6, step=None)
    for time, simple in ((0.99 * event.time, True), (1.01 * event.time, False)):
        assert region.disjoint([history(free, time)[-1].curves[0].points]) == simple


def test_a_join_leaves_a_near_miss_elsewhere_alone():
    third = placed(shapes.circle(0.4), 1.504)  # a sixth of a cell further off than the first
    events = events_of(history(band([*two_circles(), third]), 0.02))
    assert [event.kind for event in events] == ["merge", "merge"]
    assert events[1].time > 1.01 * events[0].time


def test_a_long_step_does_not_jump_over_a_small_curve():
    outlines = [shapes.ellipse((2, 0.5)), placed(shapes.circle(0.02), y=0.8)]
    steps = history(band(outlines, DIFFUSION, cells=800, step=0.02), 0.3)
    assert "merge" in [event.kind for event in events_of(steps)]
    assert len(steps[-1].curves) == 1


def test_the_area_is_preserved_through_a_split():
    steps = history(band(ring(), FIXED_AREA), 0.02)
    assert [event.kind for event in events_of(steps)] == ["split"]
    areas = [sum(curve.area for curve in step.curves) for step in steps]
    assert np.ptp(areas) < 1e-6 * areas[0]


def test_circles_that_start_in_contact_merge_at_once():
    steps = history(band([placed(shapes.circle(1), x) for x in (-1, 1)], cells=60), 1e-3)
    assert [e.time for e in events_of(steps) if e.kind == "merge"] == [0]
    assert {len(step.curves) for step in steps} == {1}


def test_a_crossing_outline_starts_by_the_even_odd_rule_and_says_so():
    steps = history(band([shapes.lemniscate(1)]), 1e-6)
    assert [curve.area for curve in steps[0].curves] == pytest.approx([0.5, 0.5], rel=1e-3)
    (event,) = events_of(steps)
    assert (event.kind, event.time) == ("warning", 0)
    assert "even-odd" in event.message


@pytest.mark.parametrize("seed", range(4))
def test_a_tangle_stays_the_boundary_of_a_region(seed):
    outline = Outline(np.random.default_rng(seed).uniform(size=(9, 2)))
    solver = band([outline], cells=100)
    cell = solver.field().grid.h
    for step in history(solver, 3e-5):
        polygons = [curve.points for curve in step.curves]
        # Until then, the sides of a needle may cross within a few cells of its tip.
        exact = not 0 < step.time < cell**4
        assert region.disjoint(polygons) or not exact
        overlap = region.enclosed(polygons).area - sum(curve.area for curve in step.curves)
        assert abs(overlap) < (1e-9 if exact else 0.1) * cell**2


def test_the_horse_runs_through_its_contacts_without_false_contours():
    (points,) = read_curves(real_outline("horse.csv"))
    side = np.ptp(points, axis=0).max()
    steps = history(band([Outline(points)]), 1e-4 * side**4)
    kinds = [event.kind for event in events_of(steps) if event.kind != "warning"]
    assert set(kinds) == {"merge", "split"}
    assert len(kinds) < 10
    assert max(len(step.curves) for step in steps) <= 3
    assert greatest_rise(steps) < 0
    assert min(curve.length for step in steps for curve in step.curves) > 0.2 * side
