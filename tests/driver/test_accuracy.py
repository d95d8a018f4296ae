"""`accuracy` is met, or the run says that it is not; and `output.points`."""

import csv
import itertools
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.lagrangian import star_polygon
from support.references import (
    TIMES,
    distance_from_reference,
    real_outline,
    reference_values,
    run_to_reference_times,
)
from support.runs import manifest, results, wf_command, write_case

import wf
from wf.case import load_case
from wf.driver.in_folder import run_in_folder
from wf.driver.observer import Observer
from wf.geometry.curve import measure_polygon
from wf.geometry.fourier import measure_fourier, upsampled
from wf.geometry.interpolation import deviation
from wf.solvers.lagrangian.high_order import HighOrder
from wf.store.record import MEASURES

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

NO_PICTURES = {"gif": False, "figure": False}
SQUARE = {"curve": {"shape": "square"}, "time": {"end": 0.01, "frames": 3}, "output": NO_PICTURES}
CIRCLE = {"curve": {"shape": "circle"}, "time": {"end": 0.5, "frames": 2}}
# Its tolerance is too loose for its accuracy, so it must be refined.
REFINED = SQUARE | {"accuracy": 1e-6, "lagrangian": {"scheme": "high-order", "tolerance": 1e-5}}


def size_of(result):
    return np.ptp(np.concatenate(result.curves[0]), axis=0).max()


@pytest.mark.parametrize(
    ("scheme", "shape", "accuracy"),
    [
        *itertools.product(["high-order"], TIMES, [1e-3, 1e-5, 1e-7]),
        *itertools.product(["adaptive", "band"], TIMES, [1e-3]),
        *itertools.product(["adaptive"], ["clover", "square"], [1e-5]),
        *itertools.product(["spectral"], ["ellipse", "clover"], [1e-3, 1e-5]),
        ("adaptive", "ellipse", 1e-7),
        ("band", "ellipse", 1e-5),
        ("spectral", "ellipse", 1e-7),
        ("spectral", "square", 1e-3),
    ],
)
def test_it_is_met_at_the_references_and_the_estimate_is_fair(scheme, shape, accuracy):
    method = "levelset" if scheme == "band" else "lagrangian"
    tables = {"method": method, method: {"scheme": scheme}, "output": {"fields": False}}
    result = run_to_reference_times(shape, accuracy=accuracy, **tables)
    true = [
        distance_from_reference(result.curves[frame][0], shape, time) / size_of(result)
        for frame, time in enumerate(TIMES[shape], start=1)
    ]
    assert (true <= result.methods[method].errors[1:]).all()
    assert result.error <= min(accuracy, 30 * max(true))
    for frame, time in enumerate(TIMES[shape], start=1):
        for name in MEASURES:
            error = abs(result.frames[name][frame] / reference_values(shape, time)[name] - 1)
            assert error <= result.methods[method].measure_errors[name][frame] + 1e-9


def true_and_estimated(seed, accuracy, end):
    """On a random smooth curve, against `spectral`."""
    heights, phases = np.random.default_rng(seed).uniform([[0.05], [0]], [[0.5], [7]], (2, 4))
    waves = zip(range(2, 6), heights, phases, strict=True)
    radius = "(1" + "".join(f"+{h / m**1.5}*cos({2 * m}*pi*u+{p})" for m, h, p in waves) + ")"
    curve = {"shape": "formula", "x": f"{radius}*cos(2*pi*u)", "y": f"{radius}*sin(2*pi*u)"}
    case = {"curve": curve, "time": {"end": end, "frames": 1}}
    result = wf.run(case | {"accuracy": accuracy})
    (exact,) = wf.run(case | {"lagrangian": {"scheme": "spectral", "nodes": 384}}).curves[-1]
    true = deviation(result.curves[-1][0], [upsampled(measure_fourier(exact), 12)], 1e-13)
    return true / size_of(result), result.error


@settings(max_examples=10)
@given(
    seed=st.integers(0, 2**32),
    accuracy=st.sampled_from([1e-3, 1e-5, 1e-7]),
    end=st.sampled_from([3e-4, 3e-3, 3e-2]),
)
def test_it_is_met_on_random_smooth_curves(seed, accuracy, end):
    true, estimate = true_and_estimated(seed, accuracy, end)
    assert true <= estimate <= accuracy


def test_the_estimate_is_within_30_times_the_error_on_four_curves_in_five():
    # A run may come out far better than its tolerance, and that cannot be seen from coarser ones.
    runs = enumerate(itertools.product([1e-3, 1e-5, 1e-7], [1e-3, 3e-3, 1e-2] * 2))
    true, estimates = np.array([true_and_estimated(seed, *run) for seed, run in runs]).T
    assert (true <= estimates).all()
    assert np.mean(estimates <= 30 * true) >= 0.8


@settings(max_examples=6)
@given(seed=st.integers(0, 2**32), accuracy=st.sampled_from([1e-3, 1e-5]))
def test_it_is_met_on_random_polygons(seed, accuracy):
    # Blunt ones, since `adaptive` converges too slowly from a sharp corner to be the judge.
    points = star_polygon(seed).points
    points *= (0.8 + 0.2 * np.hypot(*points.T)[:, None]) / np.hypot(*points.T)[:, None]
    result = wf.evolve(points, 1e-3, frames=1, accuracy=accuracy)
    coarse, fine = (
        measure_polygon(wf.evolve(points, 1e-3, frames=1, nodes=n, tolerance=t).curves[-1][0])
        for n, t in ((3000, 1e-7), (6000, 2.5e-8))
    )
    true = deviation(result.curves[-1][0], [fine], 1e-13) / size_of(result)
    doubt = deviation(coarse.points, [fine], 1e-13) / size_of(result)
    assert true - doubt <= result.error <= min(accuracy, 30 * (true + doubt))


@pytest.mark.parametrize("index", [18, 51])
def test_it_is_met_on_cells_with_spikes(index):
    points = wf.read(real_outline("cells.csv"))[0].curves[index]
    result = wf.evolve(points, 100, frames=1, accuracy=1e-4)
    finer = wf.evolve(points, 100, frames=1, scheme="high-order", tolerance=2e-7)
    true = deviation(result.curves[-1][0], [measure_polygon(finer.curves[-1][0])], 1e-9)
    assert true / size_of(result) <= result.error <= 1e-4


def test_the_astroids_cusps_meet_a_loose_accuracy():
    result = wf.run({"curve": {"shape": "astroid"}, "time": {"end": 0.005}, "accuracy": 1e-3})
    assert result.curves[-1][0].max() == pytest.approx(0.84514, abs=2 * result.error)


def test_round_off_at_a_tip_ends_the_refining_and_that_run_is_kept():
    needle = [[0, -0.01], [1, 0], [1, 1e-12], [0, 0.01]]
    with pytest.raises(wf.AccuracyError, match="round-off") as caught:
        wf.evolve(needle, 1e-4, frames=4, accuracy=1e-8)
    result = caught.value.result
    assert 1e-8 < result.error < 1e-6
    assert result.times[-1] == 1e-4


def test_a_finer_run_that_finds_a_larger_error_is_kept(monkeypatch, tmp_path):
    errors = iter([0, 3e-5, 0, 1e-5, 0, 8e-6, 0, 4e-5])  # each run has two frames
    monkeypatch.setattr("wf.driver.estimate.Estimator.error", lambda *_: next(errors))
    monkeypatch.setattr("wf.driver.estimate.Estimator.measure_errors", lambda *_: [0, 0, 0])
    case = REFINED | {"accuracy": 5e-6, "time": {"end": 0.01, "frames": 1}}
    with pytest.raises(wf.AccuracyError, match=r"4\.0e-05, and refining no longer") as caught:
        wf.run(case, tmp_path)
    runs = manifest(tmp_path)["methods"]["lagrangian"]["refinements"]
    assert (len(runs), caught.value.result.error) == (4, 4e-5)


def test_only_a_finer_run_that_fails_gives_way_to_a_coarser_one(monkeypatch, tmp_path):
    advance = HighOrder.advance

    def failing_if_fine(solver, until):
        if solver._tolerance < 9e-6:
            raise wf.NumericalError("it broke down")
        return advance(solver, until)

    monkeypatch.setattr(HighOrder, "advance", failing_if_fine)
    with pytest.raises(wf.AccuracyError) as caught:
        wf.run(REFINED, tmp_path)
    runs = manifest(tmp_path)["methods"]["lagrangian"]["refinements"]
    assert (runs[-1], runs[-2]["error"]) == (runs[0], 1.0)
    assert (caught.value.result.error, caught.value.result.times[-1]) == (runs[0]["error"], 0.01)


def test_the_command_refines_and_reports(tmp_path):
    case = write_case(tmp_path / "a.toml", method="both", lagrangian__scheme="adaptive")
    flags = ["--accuracy", "5e-6", "--set", "method=both"]
    done = wf_command("run", case, *flags, "-o", tmp_path / "run")
    assert done.status == 0
    assert "refining to nodes" in done.err
    assert "refining to cells" in done.err
    assert done.out.count("within accuracy = 5e-06") == 2
    result = wf.load(tmp_path / "run")
    for method, evolution in result.methods.items():
        with (tmp_path / "run" / method / "errors.csv").open() as file:
            header, *rows = csv.reader(file)
        assert header == ["frame", "time", "error", "energy_error", "length_error", "area_error"]
        columns = [evolution.times, evolution.errors, *evolution.measure_errors.values()]
        np.testing.assert_array_equal(np.array(rows, float).T[1:], columns)
        assert manifest(tmp_path / "run")["methods"][method]["error"] == evolution.error <= 5e-6
    fields = result.methods["levelset"].fields
    assert len(fields) == 5
    assert fields[0].values.shape == fields[-1].values.shape > (100, 100)


def test_the_bundled_square_picks_the_cheapest_way(tmp_path):
    flags = ["--accuracy", "1e-7", "--set", "output.gif=false", "--set", "output.figure=false"]
    done = wf_command("run", "square", *flags, "-o", tmp_path, "--json")
    assert (done.status, "level set is left out" in done.err) == (0, True)
    assert [entry["scheme"] for entry in json.loads(done.out)["methods"].values()] == ["high-order"]


def test_a_batch_says_which_runs_fell_short_and_again_when_resumed(tmp_path):
    case = write_case(tmp_path / "a.toml", lagrangian__scheme="adaptive")
    for flags in ([], ["--resume"]):
        done = wf_command("run", case, "--sweep", "accuracy=1e-3,1e-12", "-o", tmp_path, *flags)
        assert (done.status, "would need more than nodes" in done.err) == (1, True)
        with (tmp_path / "summary.csv").open() as file:
            rows = list(csv.DictReader(file))
        assert [row["status"] for row in rows] == ["complete", "inaccurate"]
        assert all(0 < float(row["lagrangian_error"]) < 1e-3 for row in rows)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"accuracy": 1e-15}, "from 1e-12"),
        ({"lagrangian": {"step": 1e-3}}, r"remove lagrangian\.step"),
        ({"lagrangian": {"scheme": "semi-implicit", "step": 1e-3}}, "does not offer accuracy"),
        ({"method": "levelset", "levelset": {"scheme": "explicit"}}, "does not offer accuracy"),
    ],
)
def test_what_cannot_be_refined_is_refused(changes, cause):
    with pytest.raises(wf.InputError, match=cause):
        wf.run(SQUARE | {"accuracy": 1e-3} | changes)


def test_a_run_interrupted_again_and_again_ends_as_one_that_was_not(monkeypatch, tmp_path):
    class Interrupt:
        def __enter__(self):
            calls = itertools.count()
            return lambda: next(calls) >= 5

        def __exit__(self, *_):
            pass

    wf.run(REFINED, tmp_path / "whole")
    monkeypatch.setattr("wf.driver.in_folder.deferred_interrupt", Interrupt)
    for sitting in itertools.count(1):  # noqa: B007
        try:
            done = run_in_folder(
                load_case(REFINED), tmp_path / "cut", None, Observer(), resume=True
            )
        except KeyboardInterrupt:
            break
        if done["status"] != "interrupted":
            break
    assert sitting > 5
    assert len(manifest(tmp_path / "cut")["methods"]["lagrangian"]["refinements"]) > 1
    assert results(tmp_path / "cut") == results(tmp_path / "whole")


def test_an_extended_run_that_must_be_refined_keeps_its_frames(tmp_path):
    # Under curve shortening, a circle's error grows as it shrinks.
    case = CIRCLE | {"flow": {"kind": "curve-shortening"}, "output": NO_PICTURES, "accuracy": 1e-4}
    case |= {"lagrangian": {"scheme": "adaptive"}}
    first = wf.run(case | {"time": {"end": 0.1, "frames": 2}}, tmp_path).times.tolist()
    result = wf.run(case | {"time": {"end": 0.4999, "frames": 2}}, tmp_path, resume=True)
    assert len(manifest(tmp_path)["methods"]["lagrangian"]["refinements"]) > 1
    assert result.times.tolist() == [*first, 0.4999]
    radii = np.hypot(*result.curves[-1][0].T)
    assert np.abs(radii - np.sqrt(2e-4)).max() / 2 <= result.error <= 1e-4


@pytest.mark.parametrize("stop", ["round", "steady"])
def test_it_holds_where_a_stop_ends_the_run(stop):
    case = {"curve": {"shape": "circle"}, "flow": {"length_penalty": 2}, "accuracy": 1e-8}
    case |= {"curve": {"shape": "ellipse"}} if stop == "round" else {}
    result = wf.run(case | {"time": {"end": 1e6, "frames": 1, "stop": stop}})
    assert result.events[-1].message.startswith(stop)
    again = case | {"accuracy": 1e-10, "time": {"end": result.times[-1], "frames": 1}}
    exact = wf.run(again | {"output": {"points": 2000}}).curves[-1][0]
    true = deviation(result.curves[-1][0], [measure_fourier(exact)], 1e-13)
    assert true / size_of(result) <= result.error <= 1e-8


def test_it_holds_against_a_wall_and_for_an_open_curve():
    walled = wf.run(CIRCLE | {"wall": {"shape": "circle", "radius": 1.1}, "accuracy": 1e-4})
    assert walled.methods["lagrangian"].scheme == "adaptive"
    assert np.abs(np.hypot(*walled.curves[-1][0].T) - 1.1).max() / 2 <= walled.error <= 1e-4

    ripple = {"shape": "formula", "x": "u", "y": "1e-3*sin(pi*u)", "closed": False}
    result = wf.run({"curve": ripple, "time": {"end": 0.01, "frames": 1}, "accuracy": 1e-7})
    x, y = result.curves[-1][0].T
    assert np.abs(y - 1e-3 * np.exp(-0.01 * np.pi**4) * np.sin(np.pi * x)).max() <= 1e-7


@pytest.mark.parametrize(
    ("method", "scheme", "error"),
    [
        ("lagrangian", "adaptive", 3e-5),
        ("lagrangian", "high-order", 1e-6),
        ("lagrangian", "spectral", 1e-9),
        ("levelset", "band", 1e-5),
    ],
)
def test_points_are_written_at_equal_arc_length(method, scheme, error):
    case = CIRCLE | {"method": method, method: {"scheme": scheme}}
    result, plain = wf.run(case | {"output": {"points": 777}}), wf.run(case)
    (points,) = result.curves[-1]
    assert points.shape == (777, 2)
    np.testing.assert_allclose(np.hypot(*points.T), 2**0.25, rtol=error)
    edges = np.hypot(*(np.roll(points, 1, axis=0) - points).T)
    np.testing.assert_allclose(edges, edges.mean(), rtol=1e-3)
    np.testing.assert_allclose(result.methods[method].curvatures[-1][0], 2**-0.25, rtol=1e-3)
    np.testing.assert_equal(dict(result.frames), dict(plain.frames))


def test_large_fields_are_announced_once(monkeypatch):
    monkeypatch.setattr("wf.store.fields._MANY_BYTES", 1)
    result = wf.run(CIRCLE | {"method": "levelset", "levelset": {"cells": 30}})
    (warning,) = [event for event in result.events if "output.fields = false" in event.message]
    assert warning.time == 0
