"""Reading and starting an outline costs time and memory in proportion to its points."""

import tempfile
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.harness import Ratio, best_seconds
from wf.case import load_case


def measure() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        small, large = (_cost(Path(folder, "outline.csv"), n) for n in (100_000, 1_000_000))
    what = "Reading and starting 1e6 points of CSV, over 1e5"
    for name, unit, few, many in zip(("time", "memory"), ("s", "MB"), small, large, strict=True):
        detail = f"{many:.3g} {unit} against {few:.3g} {unit}"
        yield Ratio(f"{what}: {name}", many / few, detail, at_most=13)


def _cost(path: Path, count: int) -> tuple[float, float]:
    """Seconds, and megabytes at the peak, from the file to a solver that is ready to step."""
    angle = 2 * np.pi * np.arange(count) / count
    radius = 1 + 0.2 * np.cos(5 * angle)
    points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
    np.savetxt(path, points, fmt="%.17g", delimiter=",", header="x,y", comments="")

    def start() -> None:
        load_case({"curve": {"file": str(path)}, "time": {"end": 1.0}}).solver("lagrangian")

    seconds = best_seconds(start)
    tracemalloc.start()
    start()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6
