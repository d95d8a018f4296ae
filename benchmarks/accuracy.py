"""Time to a given accuracy: every scheme, a SciPy script and Surface Evolver, on three curves."""

import csv
import math
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from subprocess import TimeoutExpired
from typing import Any, NamedTuple

from matplotlib.figure import Figure

import wf
from benchmarks import evolver
from benchmarks.harness import OUT, MissingPeerError, Ratio, best_seconds, duration
from benchmarks.high_order import scipy_script
from wf.case import load_case
from wf.geometry.arrays import Points
from wf.geometry.fourier import measure_fourier, upsampled
from wf.geometry.interpolation import deviation
from wf.geometry.sampling import sample

_BUDGET = 1.0  # seconds: a ladder ends with the first run that takes longer
_BLOB = Path(__file__).parents[1] / "cases" / "blob.csv"
_PROBLEMS: dict[str, tuple[dict[str, Any], float]] = {
    "ellipse": ({"shape": "ellipse"}, 0.1),
    "square": ({"shape": "square"}, 0.1),
    "rough outline": ({"file": str(_BLOB), "fit": 4.0}, 0.01),
}

# Each scheme's settings at refinement r = 1, 2, 4, ..., for a run to the time `end`.
_Ladder = Callable[[int, float], Mapping[str, object]]
_LADDERS: dict[tuple[str, str], _Ladder] = {
    ("lagrangian", "high-order"): lambda r, end: {"tolerance": 1e-3 / 10 ** math.log2(r)},
    ("lagrangian", "adaptive"): lambda r, end: {"nodes": 50 * r, "tolerance": 1e-3 / r**2},
    ("lagrangian", "spectral"): lambda r, end: {"nodes": 64 * r, "tolerance": 1e-4 / r**5},
    ("lagrangian", "semi-implicit"): lambda r, end: {"nodes": 48 * r, "step": end / 500 / r**2},
    ("levelset", "band"): lambda r, end: {"cells": 25 * r},
    ("levelset", "semi-implicit"): lambda r, end: {"cells": 25 * r, "step": end / 50 / r**2},
    ("levelset", "explicit"): lambda r, end: {"cells": round(16 * r**0.4)},
}
_REFINEMENTS = [2**level for level in range(9)]
_SMALLEST = 1e-9  # an error at which a ladder ends


class _Point(NamedTuple):
    problem: str
    scheme: str
    seconds: float
    error: float


def measure() -> Iterator[Ratio]:
    points = [point for problem in _PROBLEMS for point in _trace(problem)]
    OUT.mkdir(parents=True, exist_ok=True)
    with (OUT / "accuracy.csv").open("w", newline="") as file:
        csv.writer(file).writerows([_Point._fields, *points])
    _draw(points, OUT / "accuracy.png")
    for problem in _PROBLEMS:
        own = [p for p in points if (p.problem, p.scheme) == (problem, "lagrangian high-order")]
        first, last = (next(p for p in own if p.error <= error) for error in (1e-4, 1e-7))
        detail = f"{duration(last.seconds)} / {duration(first.seconds)}"
        yield Ratio(
            f"{problem} by high-order: to 1e-7 / to 1e-4", last.seconds / first.seconds, detail
        )


def _run(problem: str, method: str, settings: Mapping[str, object], points: Any = None) -> Points:
    curve, end = _PROBLEMS[problem]
    case = {"method": method, "curve": curve, "time": {"end": end, "frames": 1}, method: settings}
    with warnings.catch_warnings(action="ignore"):  # the error is measured
        return wf.run(case | {"output": {"fields": False, "points": points}}).curves[-1][0]


def _trace(problem: str) -> Iterator[_Point]:
    curve, end = _PROBLEMS[problem]
    finest = _run(problem, "lagrangian", {"scheme": "high-order", "tolerance": 1e-11}, 2048)
    exact = [upsampled(measure_fourier(finest), 8)]
    outline = load_case({"curve": curve, "time": {"end": end}}).outlines[0]

    def by_evolver(nodes: int) -> Points:
        return evolver.evolve(sample(outline, nodes), end, fixed_step=False, timeout=5).points

    ladders: dict[str, list[Callable[[], Points]]] = {
        f"{method} {scheme}": [
            partial(_run, problem, method, {"scheme": scheme, **ladder(r, end)})
            for r in _REFINEMENTS
        ]
        for (method, scheme), ladder in _LADDERS.items()
    }
    ladders["Surface Evolver"] = [partial(by_evolver, 12 * r) for r in (2, 3, 4, 6, 8, 12, 16)]
    if problem == "ellipse":  # the script cannot take a corner
        ladders["SciPy script"] = [partial(scipy_script, end, 8 * r, 0.03**r) for r in range(2, 9)]
    for scheme, runs in ladders.items():
        for run in runs:
            start = time.perf_counter()
            try:
                error = deviation(run(), exact, 1e-13)
            except wf.WfError:
                continue  # the scheme refuses this curve at this resolution
            except (TimeoutExpired, MissingPeerError):
                break
            if (seconds := time.perf_counter() - start) < _BUDGET:
                seconds = best_seconds(run, 0.1, at_least=1)
            yield _Point(problem, scheme, seconds, error)
            if seconds > _BUDGET or error < _SMALLEST:
                break


def _draw(points: list[_Point], path: Path) -> None:
    figure = Figure(figsize=(11, 4.2), layout="constrained")
    schemes = list(dict.fromkeys(point.scheme for point in points))
    panels = figure.subplots(1, len(_PROBLEMS), sharex=True, sharey=True)
    for axes, (problem, (_, end)) in zip(panels, _PROBLEMS.items(), strict=True):
        for index, scheme in enumerate(schemes):
            own = [p for p in points if (p.problem, p.scheme) == (problem, scheme)]
            marker = "s" if scheme.startswith("levelset") else "o"
            seconds, errors = [p.seconds for p in own], [p.error for p in own]
            axes.loglog(seconds, errors, marker=marker, ms=4, color=f"C{index}", label=scheme)
        axes.set(title=f"{problem.capitalize()}, to t = {end}", xlabel="Time of the whole call (s)")
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("Largest distance from the true curve")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    figure.savefig(path, dpi=100)
