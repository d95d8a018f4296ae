"""The Lagrangian schemes against the reference solutions, and on real outlines."""

import numpy as np
import pytest
from support.lagrangian import WILLMORE, final_curve, follow, polar
from support.references import (
    CURVES,
    TIMES,
    distance_from_reference,
    real_outline,
    reference_curve,
    reference_values,
    run_to_reference_times,
)

import wf
from wf.case import load_case
from wf.errors import NumericalError
from wf.geometry import shapes
from wf.geometry.distance import separation
from wf.geometry.outline import Outline
from wf.readers import read_curves
from wf.solvers.flows import Flow
from wf.solvers.lagrangian.adaptive import Adaptive
from wf.solvers.lagrangian.high_order import HighOrder
from wf.solvers.lagrangian.semi_implicit import SemiImplicit
from wf.solvers.lagrangian.spectral import Spectral
from wf.solvers.schemes import SCHEMES

REAL = ["cell.csv", "horse.csv", "iceland.csv", "letter-s.csv"]


def largest_error(shape, **lagrangian):
    result = run_to_reference_times(shape, lagrangian=lagrangian)
    return max(
        separation(result.curves[frame], [reference_curve(shape, time)]).hausdorff
        for frame, time in enumerate(TIMES[shape], start=1)
    )


@pytest.mark.parametrize(
    ("shape", "by_default", "refined"),
    [
        ("ellipse", 7e-5, 3e-6),
        ("clover", 1e-4, 4e-6),
        ("square", 8e-5, 4e-6),
        ("rounded-astroid", 3e-4, 2e-5),
    ],
)
def test_adaptive_errs_by_what_the_manual_says(shape, by_default, refined):
    assert largest_error(shape) < by_default
    assert largest_error(shape, nodes=2048, tolerance=1e-7) < refined


@pytest.mark.parametrize("shape", TIMES)
@pytest.mark.parametrize("tolerance", [1e-5, 1e-7, 1e-9])
def test_high_order_errs_by_about_its_tolerance(shape, tolerance):
    settings = {"scheme": "high-order", "tolerance": tolerance}
    result = run_to_reference_times(shape, lagrangian=settings)
    size = np.ptp(result.curves[0][0], axis=0).max()
    for frame, time in enumerate(TIMES[shape], start=1):
        assert distance_from_reference(result.curves[frame][0], shape, time) < 3 * tolerance * size


@pytest.mark.parametrize("shape", ["ellipse", "clover"])
def test_spectral_matches_the_reference_values(shape):
    frames = run_to_reference_times(shape, lagrangian={"scheme": "spectral"}).frames
    for frame, time in enumerate(TIMES[shape], start=1):
        for name in ("energy", "length", "area"):
            expected = reference_values(shape, time)[name]
            assert frames[name][frame] == pytest.approx(expected, rel=0, abs=1e-8)


@pytest.mark.parametrize("shape", ["ellipse", "clover", "square"])
def test_the_references_agree_with_those_of_an_unrelated_solver(shape):
    for time in TIMES[shape]:
        path = real_outline(f"../reference/{shape}-t{time:g}.csv")
        points = np.loadtxt(path, delimiter=",", skiprows=1)
        assert distance_from_reference(points, shape, time) < 1e-8


def test_high_order_writes_a_polygon_near_its_curve_with_the_curves_measures():
    result = run_to_reference_times("square", lagrangian={"scheme": "high-order"})
    assert separation(result.curves[-1], [reference_curve("square", 0.1)]).hausdorff < 2e-5
    for name, value in reference_values("square", 0.1).items():
        assert name == "time" or result.frames[name][-1] == pytest.approx(value, abs=1e-6)


def test_high_order_sheds_nodes_as_detail_dies():
    solver = HighOrder([shapes.square(2)], WILLMORE, tolerance=1e-7, first_frame=1e-16)
    before = len(solver.state()["values"])
    final_curve(solver, 0.1)
    assert len(solver.state()["values"]) < before / 10


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", REAL)
def test_high_order_takes_a_real_outline(name):
    side = np.ptp(read_curves(real_outline(name))[0], axis=0).max()
    case = {"curve": {"file": str(real_outline(name))}, "time": {"end": 1e-4 * side**4}}
    result = wf.run(case | {"lagrangian": {"scheme": "high-order", "tolerance": 1e-4}})
    assert result.times[-1] == 1e-4 * side**4
    assert np.diff(result.history["energy"]).max() < 0


@pytest.mark.parametrize("name", REAL)
def test_a_real_outline_runs_by_default(name):
    side = np.ptp(read_curves(real_outline(name))[0], axis=0).max()
    result = wf.run({"curve": {"file": str(real_outline(name))}, "time": {"end": 1e-4 * side**4}})
    assert result.times[-1] == 1e-4 * side**4
    assert np.diff(result.history["energy"]).max() < 0


@pytest.mark.parametrize("name", REAL)
def test_the_papers_scheme_says_when_it_loses_a_real_outline(name):
    (points,) = read_curves(real_outline(name))
    end = 1e-4 * np.ptp(points, axis=0).max() ** 4
    solver = SemiImplicit([Outline(points)], WILLMORE, nodes=100, step=end / 1e3, redistribution=1)
    with pytest.raises(NumericalError, match=r"paper's scheme failed.*adaptive"):
        final_curve(solver, end)
    assert np.isfinite(solver.curves()[0].points).all()


def test_the_papers_scheme_warns_of_drift_and_then_fails():
    def solver(step):
        return SemiImplicit([shapes.astroid(1)], WILLMORE, nodes=100, step=step, redistribution=1)

    (warning,) = follow(solver(1e-7), 1e-4)[1]
    assert "drifted" in warning.message
    with pytest.raises(NumericalError, match="drifted"):
        final_curve(solver(1e-5), 1e-3)


def test_a_cusp_converges_as_nodes_are_added():
    energies = [
        final_curve(Adaptive([shapes.astroid(1)], WILLMORE, nodes=n, tolerance=1e-5), 0.005).energy
        for n in (400, 1600, 6400)
    ]
    assert energies == pytest.approx([8.54, 8.81, 8.84], abs=0.01)


def test_an_equilibrium_neither_spins_nor_wears_out_its_mesh():
    corners = np.array([[0, 0], [3, 0.2], [2.5, 1], [0.3, 0.8]])
    flow = Flow(bending=1, preserve_length=True, preserve_area=True)
    solver = Adaptive([Outline(corners)], flow, nodes=200, tolerance=1e-5)
    settled = final_curve(solver, 10)
    assert separation([final_curve(solver, 1e9).points], [settled.points]).hausdorff < 1e-4
    assert solver.steps < 500


def test_short_steps_do_not_wear_down_a_rough_outline():
    def after(nodes, tolerance):
        solver = Adaptive(load_case("fairing").outlines, WILLMORE, nodes=nodes, tolerance=tolerance)
        return [final_curve(solver, 5.0).points]

    fine = after(6400, 1e-6)
    usual, tight = (separation(after(400, tolerance), fine).hausdorff for tolerance in (1e-5, 1e-9))
    assert tight < 1.2 * usual


def test_ripples_get_nodes_by_default_and_rounded_coordinates_do_not():
    def nodes(outline):
        return SCHEMES["lagrangian"]["adaptive"].fit([outline], {"nodes": 400})["nodes"]

    assert nodes(polar(lambda angle: 1 + 0.02 * np.cos(60 * angle))) > 60 * 12
    assert nodes(shapes.clover(0.5)) == 400
    assert nodes(Outline(shapes.circle(1).trace(np.arange(200_000) / 200_000).round(6))) == 400


def test_a_fixed_step_that_is_too_long_is_an_error():
    solver = Adaptive([shapes.astroid(1)], WILLMORE, nodes=200, tolerance=1e-5, step=1e-3)
    with pytest.raises(NumericalError, match=r"lower lagrangian\.step"):
        final_curve(solver, 0.1)


@pytest.mark.parametrize(
    ("outline", "nodes", "warns"),
    [
        (shapes.clover(0.5), 16, True),
        (shapes.clover(0.5), 128, True),
        (shapes.clover(0.5), 512, False),
        (shapes.square(2), 256, True),
    ],
)
def test_spectral_warns_when_its_resolution_is_too_low(outline, nodes, warns):
    curves, events = follow(Spectral([outline], WILLMORE, nodes=nodes, tolerance=1e-7), 1e-3)
    assert any("resolution is too low" in event.message for event in events) == warns
    edges = np.hypot(*(np.roll(curves[-1].points, -1, axis=0) - curves[-1].points).T)
    assert edges[-1] == pytest.approx(edges[-2], rel=0.2)  # closed: the last edge is like any other


def test_more_nodes_divide_every_edge_of_a_fine_polygon():
    def error(nodes):
        settings = {"nodes": nodes, "tolerance": 4 / nodes**2}
        result = wf.run({"curve": CURVES[shape], "time": time, "lagrangian": settings})
        return distance_from_reference(result.curves[-1][0], shape, time["end"])

    shape, time = "rounded-astroid", {"end": 0.0005, "frames": 1}
    assert error(12_288) < error(6144) / 3
