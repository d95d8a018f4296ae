import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support.results import ring

from wf.case import load_case
from wf.errors import InputError, NumericalError
from wf.geometry import shapes
from wf.solvers.flows import Flow
from wf.studies import convergence
from wf.studies.convergence import study_case
from wf.studies.exact import circle_radius, exact_solution
from wf.studies.paper import study_circle
from wf.studies.projection import to_splines, to_trace
from wf.studies.refinement import case_refinement
from wf.studies.study import Error, Row, norms, with_orders

MOVED = {"rotate": 30, "scale": 2, "center": [5, -3]}


def case(shape, end, **tables):
    return {"curve": {"shape": shape} | tables.pop("curve", {}), "time": {"end": end}, **tables}


def orders(study):
    return np.array([(row.eoc_l2, row.eoc_linf) for row in study.rows[1:]])


def test_the_published_figures_are_not_shown_for_another_problem():
    assert study_circle("lagrangian", [10, 20], {"lagrangian.redistribution": False}).paper
    assert not study_circle("lagrangian", [10, 20], {"time.end": 1.0}).paper


@pytest.mark.parametrize(
    "scheme", [{"scheme": "adaptive"}, {"scheme": "semi-implicit", "nodes": 100, "step": 1e-3}]
)
def test_both_polygon_schemes_are_second_order_on_a_placed_lemniscate(scheme):
    study = study_case(
        case("lemniscate", 0.5, curve=MOVED, lagrangian=scheme), "lagrangian", [100, 200, 400]
    )
    assert "a⁴ = a₀⁴ + 30t" in study.reference
    assert orders(study) == pytest.approx(2, abs=0.1)
    assert study.rows[-1].linf < 1e-3


@pytest.mark.parametrize(
    ("shape", "flow", "method"),
    [
        ("lemniscate", {"kind": "curve-diffusion"}, "lagrangian"),
        ("circle", {"length_penalty": 2}, "lagrangian"),
        ("circle", {"spontaneous_curvature": 0.3}, "levelset"),
    ],
)
def test_other_flows_converge_to_their_exact_solutions(shape, flow, method):
    study = study_case(case(shape, 0.3, curve=MOVED, flow=flow), method, [50, 100])
    assert study.reference.startswith("the exact solution")
    assert orders(study).min() > 1.8
    assert study.rows[-1].linf < 2e-3


def test_self_convergence_and_the_spectral_reference_agree():
    own, spectral = (
        study_case(case("ellipse", 0.1), "lagrangian", [100, 200], kind)
        for kind in ("auto", "spectral")
    )
    assert "self-convergence" in own.reference
    assert orders(own) == pytest.approx(orders(spectral), abs=0.1)
    # At second order, the run at 2n has a quarter of the error itself.
    assert own.rows[-1].l2 / spectral.rows[-1].l2 == pytest.approx(0.75, abs=0.02)


@pytest.mark.parametrize(
    ("method", "table", "key", "power"),
    [
        ("lagrangian", {"nodes": 400}, "tolerance", 3),
        ("levelset", {"cells": 400}, "tolerance", 2),
        ("lagrangian", {"nodes": 400, "step": 1e-5}, "step", 2),
        ("levelset", {"cells": 400, "scheme": "explicit", "step": 1e-9}, "step", 4),
    ],
)
def test_the_time_steps_are_refined_with_the_level(method, table, key, power):
    refinement = case_refinement(case("circle", 1.0, **{method: table}), {}, method, (), 1.0)
    assert list(refinement.levels) == [50, 100, 200, 400]
    assert refinement.times(50) == pytest.approx(np.arange(1, 17) / 16)
    assert refinement.settings(50)[key] / refinement.settings(100)[key] == pytest.approx(2**power)
    if key == "step":
        assert refinement.settings(400)[key] == pytest.approx(table[key], rel=0.01)
    else:
        assert refinement.settings(10**6)[key] == 1e-12


def test_no_order_is_given_at_the_floor():
    study = study_case(case("circle", 0.1, flow={"preserve": ["area"]}), "lagrangian", [20, 40])
    assert study.rows[-1].eoc_l2 is study.fitted_order("linf") is None
    assert "floor" in study.notes[0]


def test_an_order_that_comes_from_the_time_steps_is_flagged():
    # A regular polygon shortens exactly as a circle does, so all of its error is in time.
    shrinking = case("circle", 0.4, flow={"kind": "curve-shortening"})
    assert "time steps" in study_case(shrinking, "lagrangian", [50, 100]).notes[0]
    assert not study_case(case("lemniscate", 0.1), "lagrangian", [50, 100]).notes


def test_the_study_ends_before_a_curve_vanishes():
    shrinking = case("circle", 9.0, flow={"kind": "curve-shortening"})
    study = study_case(shrinking, "lagrangian", [20, 40])
    assert "t = 0.45" in study.norms
    assert "vanishes at t = 0.5" in study.notes[0]
    assert study.rows[-1].linf < 1e-2


def test_an_exact_solution_holds_only_until_a_merge():
    discs = [{"shape": "circle", "radius": 0.4, "center": [x, 0]} for x in (-0.5, 0.5)]
    study = study_case({"curve": discs, "time": {"end": 0.03}}, "levelset", [60])
    assert "merge" in study.notes[0]
    assert study.rows[0].linf < 1e-2


def test_a_level_that_fails_leaves_the_others(monkeypatch):
    attempt = convergence.attempt

    def failing(case, *arguments, **options):
        if case.lagrangian.nodes == 20:
            raise NumericalError("it blew up")
        return attempt(case, *arguments, **options)

    monkeypatch.setattr(convergence, "attempt", failing)
    study = study_case(case("circle", 0.1), "lagrangian", [20, 40, 80])
    assert [row.n for row in study.rows] == [40, 80]
    assert study.failures == ["adaptive with 20 nodes: it blew up"]


def test_no_exact_solution_is_made_up():
    assert not exact_solution(
        load_case(case("lemniscate", 1, flow={"length_penalty": 1})), "lagrangian"
    )
    assert not exact_solution(load_case(case("lemniscate", 1)), "levelset")
    with pytest.raises(InputError, match="no exact solution"):
        study_case(case("ellipse", 1), "lagrangian", reference="exact")


@pytest.mark.parametrize("start", [0.2, 0.5, 3.0])
@pytest.mark.parametrize(("bending", "tension"), [(1, 0), (1, 2), (1, 1e-3), (0, 0.01)])
def test_the_circles_radius_solves_its_law(start, bending, tension):
    def law(_, r):
        return bending / (2 * r**3) - tension / r

    radius = solve_ivp(law, (0, 1), [start], method="DOP853", rtol=1e-12, atol=0).y[0, -1]
    assert circle_radius(start, Flow(bending, tension=tension), 1) == pytest.approx(
        radius, rel=1e-10
    )


def test_distances_to_smooth_curves_have_no_chord_error():
    probes = np.vstack([ring(radius, (7, 0), 37) for radius in (0.9, 1, 1.3)])
    expected = np.repeat([0.1, 0, 0.3], 37)
    assert to_splines([ring(1, (7, 0)), ring(1)])(probes) == pytest.approx(
        expected, rel=1e-8, abs=1e-12
    )
    trace = shapes.lemniscate(1).trace
    near_crossing = trace(0.25 + np.linspace(-2e-3, 2e-3, 41))
    assert to_trace(trace, np.arange(1024) / 1024)(near_crossing).max() < 1e-14


def test_norms_and_orders():
    distances = [lambda points: np.array([1.0, 3.0]), lambda points: np.array([2.0, 2.0])]
    error = norms([[ring(1)]] * 2, distances, np.array([1.0, 4.0]))
    assert error == pytest.approx((np.sqrt(1 * 5 + 3 * 4), 3))
    rows = with_orders([Row(n, 1 / n, n**-2.0, n**-3.0) for n in (10, 30, 50)], Error(0, 1e-5))
    assert rows[1][4:] == pytest.approx((2, 3))
    assert rows[2][4:] == (pytest.approx(2), None)


def test_the_high_order_scheme_is_refined_by_its_tolerance():
    ellipse = case("ellipse", 0.1, lagrangian={"scheme": "high-order"})
    study = study_case(ellipse, "lagrangian", [16, 24, 32])
    assert [row.h for row in study.rows] == pytest.approx([1 / 16, 1 / 24, 1 / 32])
    assert study.fitted_order("linf") > 6
    assert study.rows[-1].linf < 4 * (5 / 32) ** 8  # the tolerance, times the size
    assert not study.notes
    with pytest.raises(InputError, match="levels run from 16"):
        study_case(ellipse, "lagrangian", [10, 20])


def test_an_open_curve_converges_at_second_order():
    strip = case("arc", 0.002, curve={"ends": ["clamped", "pinned"]}, flow={"preserve": "length"})
    study = study_case(strip, "lagrangian", [50, 100])
    assert orders(study) == pytest.approx(2, abs=0.25)
    assert study.rows[-1].linf < 2e-4
    with pytest.raises(InputError, match="use --reference self"):
        study_case(strip, "lagrangian", reference="spectral")


@pytest.mark.parametrize("tables", [{"flow": {"pressure": 1}}, {"wall": {"shape": "square"}}])
def test_a_pressed_circle_has_no_exact_solution_here(tables):
    assert not exact_solution(load_case(case("circle", 1, **tables)), "lagrangian")


def test_the_distance_to_an_open_spline_stops_at_its_ends():
    upper_half = ring(1)[:101]
    probes = np.array([[0, 1.3], [0, 0], [1, -0.5], [-1, -2], [np.cos(0.01), np.sin(0.01)]])
    assert to_splines([upper_half], [False])(probes) == pytest.approx([0.3, 1, 0.5, 2, 0], abs=1e-9)
