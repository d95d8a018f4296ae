"""What a benchmark reports, how it keeps time, and how it finds each side's best settings."""

import importlib
import math
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from statistics import median
from types import ModuleType
from typing import Any, NamedTuple, TypeVar

from wf.errors import WfError

TESTS = Path(__file__).parents[1] / "tests"
OUT = Path("out", "benchmarks")

Setting = TypeVar("Setting")
Outcome = TypeVar("Outcome")


class Ratio(NamedTuple):
    what: str
    value: float
    detail: str = ""  # the two measurements behind the ratio
    at_least: float | None = None  # the pass marks
    at_most: float | None = None

    @property
    def failed(self) -> bool:
        too_low = self.at_least is not None and not self.value >= self.at_least
        return too_low or (self.at_most is not None and not self.value <= self.at_most)


class Choice(NamedTuple):
    """A setting, with the error that it leaves and the seconds that it takes."""

    setting: Any
    error: float
    seconds: float

    def __str__(self) -> str:
        return f"{duration(self.seconds)}, error {self.error:.1e}, at {self.setting}"


class MissingPeerError(Exception):
    """A tool to compare with is not installed; the rest of that benchmark is skipped."""


def peer(module: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingPeerError(f'{module} is absent: pip install ".[peers]"') from error


def plain(module: str) -> ModuleType:
    """A NumPy version of a kernel: the very one that the tests check the kernel against."""
    if str(TESTS) not in sys.path:
        sys.path.append(str(TESTS))
    return importlib.import_module(f"support.{module}")


def best_seconds(work: Callable[[], object], budget: float = 0.5, at_least: int = 3) -> float:
    """The shortest wall time of `work`, repeated for about `budget` seconds."""
    times: list[float] = []
    while len(times) < at_least or sum(times) < budget:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def seconds_in_turns(*works: Callable[[], object], rounds: int = 20) -> list[float]:
    """The median over rounds of each one's best. In turns, all share the machine's slow spells."""
    times = [[best_seconds(work, 0.1, at_least=1) for work in works] for _ in range(rounds)]
    return [median(column) for column in zip(*times, strict=True)]


def cheapest(
    run: Callable[[Setting], Outcome],
    error: Callable[[Outcome], float],
    allowed: float,
    *ladders: Iterable[Setting],
    confirm: int = 0,
    most_seconds: float = 30.0,
    budget: float = 0.3,
) -> Choice:
    """The setting with which `run` is fastest, of those whose error is at most `allowed`.

    All of `run` is timed, and none of `error`. A ladder lists settings by rising cost; for two
    parameters, give a ladder of one for each value of the other, the most promising first. It is
    climbed until a setting meets the error, or takes longer than `most_seconds` or than the best
    so far. The next `confirm` settings must meet the error too, which rules out errors that cancel
    by luck. A run that raises `WfError` does not meet it. If none does, this raises `LookupError`.
    The setting that is found is timed again for about `budget` seconds.
    """
    best = Choice(None, math.inf, math.inf)
    for ladder in ladders:
        met: list[Choice] = []
        for setting in ladder:
            start = time.perf_counter()
            try:
                outcome = run(setting)
            except WfError:
                met = []
                continue
            seconds = time.perf_counter() - start
            trial = Choice(setting, error(outcome), seconds)
            met = [*met, trial] if trial.error <= allowed else []
            if len(met) > confirm:
                break
            # One timing may hold an import or a slow spell, hence the margin.
            if not met and seconds > min(most_seconds, 1.5 * best.seconds + 0.01):
                break
        if len(met) > confirm:
            setting, reached, seconds = met[0]
            if seconds < 2:  # a longer run averages the machine's noise itself
                seconds = min(seconds, best_seconds(partial(run, setting), budget, at_least=1))
            best = min(best, Choice(setting, reached, seconds), key=lambda each: each.seconds)
    if best.seconds == math.inf:
        raise LookupError(f"no setting came within {allowed:g}")
    return best


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1e3 * seconds:.3g} ms"


def time_ratio(what: str, theirs: Choice, ours: Choice, at_least: float | None = None) -> Ratio:
    return Ratio(what, theirs.seconds / ours.seconds, f"{theirs} / {ours}", at_least)


def peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
