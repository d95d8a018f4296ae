"""Reading and starting an outline costs time and memory in proportion to its points."""

import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.commands import WF, Bench, Cost, scratch_bench
from benchmarks.harness import Ratio, best_seconds
from wf.case import load_case

_POINTS = (1_000_000, 100_000)


def measure() -> Iterator[Ratio]:
    with scratch_bench() as bench:
        paths = {count: _outline(bench.folder, count) for count in (*_POINTS, 1000)}
        yield from _ratios("reading and starting", *(_starting(paths[n]) for n in _POINTS))
        _one_step(bench, paths[1000], 1000)  # compiles the readers' bytecode
        costs = (_one_step(bench, paths[n], n) for n in _POINTS)
        yield from _ratios("a whole one-step run with a node at each of", *costs)


def _ratios(what: str, large: Cost, small: Cost) -> Iterator[Ratio]:
    for name, unit, a, b in zip(("time", "peak memory"), ("s", "MB"), large, small, strict=True):
        detail = f"{a:.3g} {unit} / {b:.3g} {unit}"
        yield Ratio(f"{what} 1e6 points of CSV / 1e5, {name}", a / b, detail, at_most=12)


def _outline(folder: Path, count: int) -> Path:
    angle = 2 * np.pi * np.arange(count) / count
    radius = 1 + 0.2 * np.cos(5 * angle)
    points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
    path = folder / f"{count}.csv"
    np.savetxt(path, points, fmt="%.17g", delimiter=",", header="x,y", comments="")
    return path


def _starting(path: Path) -> Cost:
    """From the file to a solver that is ready to step."""

    def start() -> None:
        load_case({"curve": {"file": str(path)}, "time": {"end": 1.0}}).solver("lagrangian")

    seconds = best_seconds(start)
    tracemalloc.start()
    start()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return Cost(seconds, peak / 1e6)


def _one_step(bench: Bench, path: Path, nodes: int) -> Cost:
    rest = f"[time]\nend = 1e-40\nframes = 1\n[lagrangian]\nnodes = {nodes}"
    return bench.cost(*WF, "run", bench.case("large.toml", f'file = "{path.name}"', rest))
