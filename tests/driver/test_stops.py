"""`time.stop`, crossings, and the ends that solvers report."""

import numpy as np
import pytest
from support.runs import small

import wf
from wf.geometry.crossing import crossings

METHODS = ["lagrangian", "levelset"]
TWO_CIRCLES = [{"shape": "circle", "radius": 0.4, "center": [x, 0]} for x in (-0.5, 0.5)]
TOUCHING_TIME = (0.5**4 - 0.4**4) / 2


def reason(result):
    assert result.events[-1][:2] == ("stop", result.times[-1])
    return result.events[-1].message.partition(":")[0]


def contacts(result):
    return [event for event in result.events if event.kind == "contact"]


@pytest.mark.parametrize("method", METHODS)
def test_steady_finds_the_penalised_circle_at_any_scale(method):
    ends = []
    for scale in (1, 2.0**-20):
        case = small(method=method, curve__scale=scale, flow__length_penalty=0.5 / scale**2)
        result = wf.run(case | {"time": {"end": 1e6 * scale**4, "stop": "steady", "frames": 1}})
        assert reason(result) == "steady"
        assert result.frames["length"][-1] == pytest.approx(2 * np.pi * scale, rel=1e-3)
        ends.append(result.times[-1] / scale**4)
    assert ends[0] < 1000
    assert ends[1] == pytest.approx(ends[0], rel=0.3)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("end", [1e-20, 30])
def test_a_circle_that_keeps_growing_is_never_steady(method, end):
    case = small(method=method, curve={"shape": "circle"}, time__end=end, time__stop="steady")
    assert reason(wf.run(case)) == "end"


@pytest.mark.parametrize("scheme", ["adaptive", "spectral"])
def test_a_curve_that_starts_at_rest_is_soon_steady(scheme):
    case = small(curve={"shape": "circle"}, flow__preserve=["area", "length"], time__frames=1)
    case["time"] |= {"end": 1000, "stop": "steady"}
    result = wf.run(case | {"lagrangian": {"scheme": scheme, "nodes": 64}})
    assert (reason(result), result.times[-1] < 1) == ("steady", True)


def test_steady_takes_the_figure_eight_to_eulers_elastica():
    case = small(curve={"shape": "lemniscate"}, flow__length_penalty=1, time__end=1e6)
    case["time"]["stop"] = ["steady", "contact"]
    result = wf.run(case | {"lagrangian": {"scheme": "spectral", "nodes": 64}})
    assert reason(result) == "steady"
    product = 2 * result.frames["energy"][-1] * result.frames["length"][-1]
    assert product == pytest.approx(112.43961, rel=1e-6)
    assert [event.time for event in contacts(result)] == [0]


@pytest.mark.parametrize("method", METHODS)
def test_round_stops_when_a_ripple_has_decayed_by_its_law(method):
    radius = "(1 + 0.01*cos(4*pi*u))"
    ripple = {"shape": "formula", "x": f"{radius}*cos(2*pi*u)", "y": f"{radius}*sin(2*pi*u)"}
    result = wf.run(small(method=method, curve=ripple, time__end=10, time__stop="round"))
    # δ/r = 0.01·(1 + 2t)^(−15/4 − 1/4) falls to 0.001.
    assert reason(result) == "round"
    assert result.times[-1] == pytest.approx((10**0.25 - 1) / 2, rel=0.03)


def test_a_circle_is_round_from_the_start():
    result = wf.run(small(curve={"shape": "circle"}, time__stop="round"))
    assert (reason(result), result.times.tolist()) == ("round", [0])


@pytest.mark.parametrize(("method", "error"), [("lagrangian", 1e-3), ("levelset", 0.1)])
def test_contact_stops_when_two_circles_touch(method, error):
    case = small(method=method, curve=TWO_CIRCLES, time__stop="contact")
    result = wf.run(case | {method: {"nodes": 400} if method == "lagrangian" else {"cells": 80}})
    assert reason(result) == "contact"
    assert result.times[-1] == pytest.approx(TOUCHING_TIME, rel=error)


def test_finding_a_crossing_does_not_change_the_run(monkeypatch):
    case = small(curve=TWO_CIRCLES, lagrangian__nodes=200)
    watched = wf.run(case)
    monkeypatch.setattr("wf.driver.crossing.crossings", lambda *_: set())
    unwatched = wf.run(case)
    (contact,) = contacts(watched)
    assert contact.time == pytest.approx(TOUCHING_TIME, rel=3e-3)
    assert "curves 0 and 1 cross at (0, 0)" in contact.message
    assert not contacts(unwatched)
    np.testing.assert_array_equal(watched.curves, unwatched.curves)
    np.testing.assert_equal(dict(watched.history), dict(unwatched.history))


def test_a_curve_that_starts_crossed_hides_no_other_contact():
    far_eight = {"shape": "lemniscate", "center": [0, 9]}
    result = wf.run(small(curve=[far_eight, *TWO_CIRCLES], time__stop="contact"))
    assert reason(result) == "contact"
    assert [e.time for e in contacts(result)] == pytest.approx([0, TOUCHING_TIME], rel=0.05)


@pytest.mark.parametrize("method", METHODS)
def test_a_curve_that_vanishes_ends_the_run(method, tmp_path):
    case = small(method=method, flow__kind="curve-shortening", time__end=5)
    result = wf.run(case, tmp_path / "run")
    assert (result.status, reason(result)) == ("complete", "vanished")
    assert result.times[-1] == pytest.approx(1, rel=0.02)  # the area 2π goes at the rate 2π
    assert result.curves[-1] == []


@pytest.mark.parametrize(
    ("polygons", "pairs"),
    [
        ([[(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)]], set()),
        ([[(0, 0), (4, 0), (4, 3), (3, 3), (2, -1), (1, 3), (0, 3)]], {(0, 0)}),
        ([[(0, 0), (9, 0), (0, 9)], [(1, 1), (1, 2), (2, 1)]], set()),
        ([[(0, 0), (1, 0), (0, 1)], [(0, 0), (-1, 0), (0, -1)]], {(0, 1)}),
    ],
    ids=["horseshoe", "spike-through-the-base", "hole", "corners-that-touch"],
)
def test_crossings(polygons, pairs):
    assert crossings([np.array(p, dtype=float) for p in polygons]) == pairs
