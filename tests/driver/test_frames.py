"""When frames and history rows are taken."""

import numpy as np
import pytest
from support.runs import small

import wf
from wf.case import load_case
from wf.driver.schedule import frame_times
from wf.geometry.curve import measure_polygon


def times(**changes):
    return frame_times(load_case(small(**changes)))


def test_linear_frames():
    assert times(time__spacing="linear", time__end=0.3, time__frames=3) == [0.1, 0.2, 0.3]


def test_log_frames_span_three_decades():
    assert times() == [1e-4, 1e-3, 1e-2, 0.1]
    assert times(time__frames=1) == [0.1]


def test_log_frames_show_the_start_of_a_run_with_a_distant_end():
    assert times(time__end=1e9)[0] == pytest.approx((4 / 20) ** 4)


def test_frames_scale_with_the_curve():
    scaled = times(curve__scale=1e-3, time__end=1e-9)
    np.testing.assert_allclose(scaled, 1e-12 * np.array(times(time__end=1e3)), rtol=1e-10)


def test_asked_times_are_hit_exactly_and_once():
    at = [0, 0.01 * (1 + 1e-12), 1 / 30, 0.1]
    result = wf.run(small(method="both", time__at=at))
    for evolution in result.methods.values():
        assert evolution.times.tolist() == [0, 1e-4, 1e-3, *at[1:]]
        assert set(evolution.times) <= set(evolution.history["time"])


def test_measures_are_those_of_the_saved_curves():
    result = wf.run(small(method="both", flow__length_penalty=0.25))
    for evolution in result.methods.values():
        for frame, (points,) in enumerate(evolution.curves):
            curve = measure_polygon(points)
            row = {name: column[frame] for name, column in evolution.frames.items()}
            assert (row["energy"], row["length"], row["area"]) == curve[2:5]
            assert row["objective"] == pytest.approx(curve.energy + curve.length / 4, rel=1e-14)


def test_a_long_history_is_thinned_evenly_and_keeps_the_frames(monkeypatch):
    case = small(lagrangian__step=1e-4)
    full = wf.run(case).history
    monkeypatch.setattr("wf.store.record.HISTORY_ROWS", 16)
    result = wf.run(case)
    steps = result.history["step"]
    assert len(full["step"]) > 100
    assert 8 <= len(steps) <= 16 + len(result.times)
    assert set(result.times) <= set(result.history["time"])
    assert np.diff(steps).max() <= steps[-1] / 7
    assert (result.history["energy"] == full["energy"][np.isin(full["step"], steps)]).all()


def test_solver_seconds_count_the_steps_alone(monkeypatch):
    from wf.solvers.lagrangian.adaptive import Adaptive

    clock = [0.0]

    def taking(seconds, method):
        def timed(*arguments):
            clock[0] += seconds
            return method(*arguments)

        return timed

    monkeypatch.setattr("wf.driver.loop.perf_counter", lambda: clock[0])
    monkeypatch.setattr(Adaptive, "advance", taking(1, Adaptive.advance))
    monkeypatch.setattr(Adaptive, "curves", taking(1000, Adaptive.curves))
    evolution = wf.run(small()).methods["lagrangian"]
    assert evolution.solver_seconds == len(evolution.history["step"]) - 1
