"""What a benchmark reports, and how it keeps time."""

import importlib
import sys
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from statistics import median
from types import ModuleType
from typing import NamedTuple

TESTS = Path(__file__).parents[1] / "tests"
OUT = Path("out", "benchmarks")


class Ratio(NamedTuple):
    what: str
    value: float
    detail: str = ""  # the two measurements behind the ratio
    at_least: float | None = None
    at_most: float | None = None

    @property
    def missed(self) -> bool:
        too_low = self.at_least is not None and not self.value >= self.at_least
        return too_low or (self.at_most is not None and not self.value <= self.at_most)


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


def peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
