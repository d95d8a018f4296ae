"""`high-order` from corners: its start is the flow's own, and its estimate holds.

`data/corners.npy` has points on four frames of each of 29 polygons. They are from the release
559e9bc, whose start rounds corners instead, at a tolerance of 1e-9 or 1e-8. They err by under 3e-7.
"""

import math
from pathlib import Path

import numpy as np
import pytest
import shapely
from support.lagrangian import WILLMORE, final_curve, follow, sharp_polygon
from support.references import real_outline
from support.runs import manifest, wf_command

import wf
from wf._ext.graded_mesh import blurred
from wf._ext.smooth_curve import SmoothCurve
from wf.geometry import shapes
from wf.geometry.curve import Curve, measure_polygon
from wf.geometry.interpolation import deviation
from wf.geometry.outline import Outline
from wf.solvers.flows import Flow
from wf.solvers.lagrangian.high_order import HighOrder
from wf.solvers.lagrangian.high_order.spreading import Spreading
from wf.solvers.lagrangian.high_order.start import early_nodes

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

DIFFUSION, SHORTENING = Flow(diffusion=1, preserve_area=True), Flow(tension=1)
HELD = Flow(bending=1, preserve_length=True)
STORED_FLOWS = [
    *[{}] * 16,
    *[{"kind": "curve-diffusion"}] * 4,
    *[{"preserve": ["length"]}] * 4,
    *[{"preserve": ["length", "area"]}] * 4,
    {"kind": "curve-shortening"},
]


def triangle(degrees):
    half = math.tan(math.radians(degrees / 2))
    return np.array([[0, -half], [1, 0], [0, half]])


@pytest.mark.parametrize(
    ("flow", "degrees", "error"),
    [
        (WILLMORE, 100, 1e-7),
        (WILLMORE, 35, 1e-6),
        (WILLMORE, 2, 1e-6),
        (DIFFUSION, 60, 1e-7),
        (DIFFUSION, 8, 1e-6),
        (SHORTENING, 30, 1e-7),
        (HELD, 100, 4e-3),
        (HELD, 10, 4e-3),
    ],
)
def test_the_steps_carry_a_profile_into_itself_at_a_larger_scale(flow, degrees, error):
    scale, points = math.radians(min(degrees, 50)) / 150, triangle(degrees)
    time = scale**flow.order
    solver = HighOrder([Outline(points)], flow, tolerance=error * scale / 30, first_frame=time / 99)
    stepped = final_curve(solver, time).points
    spreading = Spreading(points, flow, 1e-14, scale, 1e-12)
    spreading.scales[:] = scale
    if flow.preserve_length:
        arcs = blurred(spreading.polygon().first_mesh(0.1), spreading.arcs[-1])
        spreading.hold_length(lambda polygon: SmoothCurve(polygon.at(arcs)).measures()[1])
    formula = SmoothCurve(early_nodes(spreading, time, 0.03)).for_cubics(1e-9 * scale)
    assert deviation(stepped, [Curve(*formula, 0, 0, 0, 1)], 1e-9 * scale) < error * scale


@pytest.mark.parametrize("flow", [{}, {"kind": "curve-diffusion"}, {"preserve": ["length"]}])
def test_a_fine_polygon_that_knows_no_profile_follows_them(flow):
    points, end = [[0, 0], [2, 0], [1.5, 1.4], [0, 1]], 0.02**4
    formula = wf.evolve(points, end, frames=1, scheme="high-order", tolerance=1e-4, **flow)
    assert formula.methods["lagrangian"].steps < 4
    fine = wf.evolve(points, end, frames=1, nodes=4000, tolerance=1e-7, **flow)
    error = deviation(formula.curves[-1][0], [measure_polygon(fine.curves[-1][0])], 1e-9)
    assert error < 4e-3 * 0.02


@pytest.mark.parametrize(("seed", "flow"), list(enumerate(STORED_FLOWS)))
def test_the_estimate_is_at_least_the_error_in_every_frame(seed, flow):
    points = sharp_polygon(seed)
    result = wf.evolve(points, 1e-3, frames=4, accuracy=1e-4, **flow).methods["lagrangian"]
    stored = np.load(Path(__file__).parents[1] / "data" / "corners.npy")[seed].astype(float)
    size = np.ptp(points, axis=0).max()
    for frame, true in enumerate(stored, start=1):
        ours = Curve(result.curves[frame][0], result.curvatures[frame][0], 0, 0, 0, 1)
        assert deviation(true, [ours], 1e-9) / size <= result.errors[frame] <= 1e-4


def test_a_corner_keeps_its_own_profile_beside_a_slight_one():
    split = [[0, 0], [1, 0], [1.0001, 0.0002], [1.499, 1], [0, 1]]
    loose, tight = (
        HighOrder([Outline(np.array(split))], WILLMORE, tolerance=tolerance, first_frame=1e-6)
        for tolerance in (1e-8, 1e-11)
    )
    final_curve(tight, 1e-6)
    assert deviation(final_curve(loose, 1e-6).points, tight.refined(), 1e-12) < 1.5e-8


def test_giving_back_a_held_area_does_not_crush_a_tiny_tooth():
    tooth = 1e-8 * np.array([[0, 0], [1, -9], [2, 0]])
    points = np.concatenate([tooth, [[1, 0], [0.2, 1], [-1, 0]]])
    result = wf.evolve(points, 1e-6, frames=1, scheme="high-order", tolerance=1e-4, preserve="area")
    assert result.frames["area"][1] == pytest.approx(result.frames["area"][0], rel=1e-12)


def test_the_astroid_meets_1e_7(tmp_path):
    flags = ["--accuracy", "1e-7", "--set", "output.gif=false", "--set", "output.figure=false"]
    assert wf_command("run", "astroid", *flags, "-o", tmp_path).status == 0
    result = wf.load(tmp_path)
    (last,) = result.curves[-1]
    assert [*last.max(axis=0), *-last.min(axis=0)] == pytest.approx([0.84514032] * 4, abs=2e-7)
    assert result.frames["energy"][-1] == pytest.approx(8.830341, abs=1e-5)


@pytest.mark.parametrize("kind", ["willmore", "curve-diffusion"])
@pytest.mark.parametrize("degrees", [30, 15, 5])
def test_sharp_triangles_meet_1e_7(degrees, kind):
    result = wf.evolve(triangle(degrees), 1e-3, frames=2, accuracy=1e-7, kind=kind)
    dense = {"points": 5000}
    finer = wf.evolve(triangle(degrees), 1e-3, frames=1, accuracy=1e-9, kind=kind, output=dense)
    true = deviation(result.curves[-1][0], [measure_polygon(finer.curves[-1][0])], 1e-12)
    assert true <= result.error <= 1e-7


@pytest.mark.parametrize("flow", [{}, {"kind": "curve-diffusion"}])
@pytest.mark.parametrize("points", [triangle(0.5), sharp_polygon(2), sharp_polygon(3)])
def test_frame_0_is_the_outline(points, flow):
    result = wf.evolve(points, 1e-9, frames=1, scheme="high-order", tolerance=1e-4, **flow)
    (first,), outline = result.curves[0], shapely.linearrings(points)
    assert shapely.distance(shapely.points(first), outline).max() < 1e-15
    assert shapely.distance(shapely.points(points), shapely.multipoints(first)).max() < 1e-15
    assert result.frames["length"][0] == pytest.approx(outline.length, rel=1e-14)
    assert result.frames["objective"][0] > result.frames["objective"][1]


def test_a_time_before_the_start_has_the_formulas_curve():
    solver = HighOrder([shapes.square(2)], WILLMORE, tolerance=1e-7)
    for scale in 1e-4, 1e-2:
        nearest = np.abs(final_curve(solver, scale**4).points).sum(axis=1).max()
        assert (2 - nearest) / math.sqrt(2) == pytest.approx(0.6294 * scale, rel=2e-3)


def test_a_contact_before_the_start_is_found_when_it_happens():
    # Beside each corner, a side swells outwards. The wide slab's own corners are far away.
    gap, slab = 1e-3, [[-9, -1], [-9, -5], [9, -5], [9, -1]]
    square = [[0, gap - 1], [1, gap - 1], [1, gap], [0, gap]]
    times = [
        wf.evolve([square, slab], 0.01, frames=1, stop="contact", **settings).times[-1]
        for settings in ({"scheme": "high-order"}, {"nodes": 3000, "tolerance": 1e-7})
    ]
    assert times[0] == pytest.approx(times[1], rel=0.02)
    assert times[0] < 0.02**4


def test_a_needle_crosses_itself_at_once():
    (contact, _) = wf.evolve(triangle(1), 1e-4, frames=1, scheme="high-order").events
    assert (contact.kind, contact.time < 1e-15) == ("contact", True)


def test_a_sliver_too_short_to_follow_is_left_out_with_a_warning_if_that_matters():
    sharp, blunt = triangle(2), triangle(100)
    for points, warns in (sharp, True), (blunt, False):
        split = np.insert(points, 2, points[1] + [0, 1e-12], axis=0)
        solver = HighOrder([Outline(split)], WILLMORE, tolerance=1e-10, first_frame=1e-6)
        assert ["round-off" in event.message for event in follow(solver, 1e-6)[1]] == [True] * warns
        whole = HighOrder([Outline(points)], WILLMORE, tolerance=1e-10, first_frame=1e-6)
        final_curve(whole, 1e-6)
        assert deviation(solver.sampled(None)[0].points, whole.refined(), 1e-12) < 1e-8


def test_a_run_whose_first_frame_misses_the_accuracy_goes_no_further(tmp_path, monkeypatch):
    reached, advance = {}, HighOrder.advance

    def noting(solver, until):
        reached[solver._tolerance] = until
        return advance(solver, until)

    monkeypatch.setattr(HighOrder, "advance", noting)
    case = {"curve": {"shape": "square"}, "time": {"end": 0.01, "frames": 4}, "accuracy": 1e-7}
    case |= {
        "lagrangian": {"scheme": "high-order", "tolerance": 1e-5},
        "output": {"gif": False, "figure": False},
    }
    result = wf.run(case, tmp_path)
    assert manifest(tmp_path)["methods"]["lagrangian"]["refinements"][0]["error"] > 1e-7
    assert reached[1e-4] == result.times[1]  # the first run's companion
    assert (len(result.times), result.error <= 1e-7) == (5, True)


@pytest.mark.parametrize("preserve", [["length"], ["length", "area"]])
def test_a_spiky_cell_holds_its_length_from_the_outline_on(preserve):
    (points,) = wf.read(real_outline("spiky-cell.csv"))[0].curves
    result = wf.evolve(points, 1e4, frames=4, accuracy=1e-3, preserve=preserve)
    for name in preserve:
        np.testing.assert_allclose(result.frames[name], result.frames[name][0], rtol=1e-12)
    assert result.methods["lagrangian"].steps < 150
