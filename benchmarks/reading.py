"""Reading and starting an outline costs time and memory in proportion to its points."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.commands import WF, Bench, Cost, scratch_bench
from benchmarks.harness import Ratio, peak_bytes, seconds_in_turns
from wf.case import load_case

_POINTS = (1_000_000, 100_000)


def measure() -> Iterator[Ratio]:
    with scratch_bench() as bench:
        paths = {count: _outline(bench.folder, count) for count in (*_POINTS, 1000)}
        starts = [partial(_start, paths[count]) for count in _POINTS]
        seconds = seconds_in_turns(*starts, rounds=7)
        megabytes = [peak_bytes(start) / 1e6 for start in starts]
        yield from _ratios("reading and starting", *map(Cost, seconds, megabytes))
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


def _start(path: Path) -> None:
    """From the file to a solver that is ready to step."""
    load_case({"curve": {"file": str(path)}, "time": {"end": 1.0}}).solver("lagrangian")


def _one_step(bench: Bench, path: Path, nodes: int) -> Cost:
    rest = f"[time]\nend = 1e-40\nframes = 1\n[lagrangian]\nnodes = {nodes}"
    return bench.cost(*WF, "run", bench.case("large.toml", f'file = "{path.name}"', rest))
