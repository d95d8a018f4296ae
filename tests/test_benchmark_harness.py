"""The search for each side's best settings, on a clock that the test moves."""

from pathlib import Path

import pytest

from wf.errors import NumericalError


@pytest.fixture
def search(monkeypatch):
    """`cheapest` over settings (seconds, error), and the list of those that it ran."""
    monkeypatch.syspath_prepend(Path(__file__).parents[1])
    from benchmarks import harness

    ran = []

    class Clock:
        @staticmethod
        def perf_counter():
            return sum(seconds for seconds, _ in ran)

    def run(setting):
        ran.append(setting)
        if setting[1] is None:
            raise NumericalError("unstable")
        return setting[1]

    monkeypatch.setattr(harness, "time", Clock)
    return lambda *ladders, **options: harness.cheapest(run, abs, 0.1, *ladders, **options), ran


def test_the_fastest_setting_that_meets_the_error_is_chosen(search):
    cheapest, ran = search
    best = cheapest([(1, None), (2, 0.5), (8, 0.1), (16, 0)], [(4, 0.05)], [(7, 1), (99, 0)])
    assert best == ((4, 0.05), 0.05, 4)
    assert not {(16, 0), (99, 0)} & set(ran)


def test_a_lucky_setting_is_passed_over(search):
    ladder = [(2, 0.0), (3, 0.3), (4, 0.1), (5, 0.05)]
    assert search[0](ladder).seconds == 2
    assert search[0](ladder, confirm=1).seconds == 4


def test_an_error_that_nothing_meets_is_no_result(search):
    with pytest.raises(LookupError):
        search[0]([(2, 1), (3, float("nan"))])
