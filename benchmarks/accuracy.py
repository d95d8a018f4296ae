"""Time to a given accuracy: every scheme and Surface Evolver, on three curves."""

import csv
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from subprocess import TimeoutExpired
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from scipy.signal import resample

from benchmarks import evolver
from benchmarks.harness import OUT, MissingPeerError, Ratio
from benchmarks.problems import reference, run_to
from wf.case import Case, load_case
from wf.errors import WfError
from wf.geometry.arrays import Points
from wf.geometry.distance import separation
from wf.geometry.sampling import sample

_BUDGET = 4.0  # seconds: a scheme's ladder ends with the first run that takes longer
_BLOB = Path(__file__).parents[1] / "cases" / "blob.csv"
_PROBLEMS: dict[str, tuple[dict[str, Any], float]] = {
    "ellipse": ({"shape": "ellipse"}, 0.1),
    "square": ({"shape": "square"}, 0.1),
    "rough outline": ({"file": str(_BLOB), "fit": 4.0}, 0.01),
}

# Each scheme's settings at refinement r = 1, 2, 4, ..., for a run to the time `end`.
_Ladder = Callable[[int, float], Mapping[str, object]]
_LADDERS: dict[tuple[str, str], _Ladder] = {
    ("lagrangian", "adaptive"): lambda r, end: {"nodes": 50 * r, "tolerance": 1e-3 / r**2},
    ("lagrangian", "spectral"): lambda r, end: {"nodes": 64 * r, "tolerance": 1e-4 / r**3},
    ("lagrangian", "semi-implicit"): lambda r, end: {"nodes": 48 * r, "step": end / 2e3 / r**3},
    ("levelset", "band"): lambda r, end: {"cells": 25 * r, "tolerance": 1e-3 / r**2},
    ("levelset", "semi-implicit"): lambda r, end: {"cells": 25 * r, "step": end / 50 / r**2},
    ("levelset", "explicit"): lambda r, end: {"cells": 25 * r},
}
_REFINEMENTS = (1, 2, 4, 8, 16, 32)


class _Point(NamedTuple):
    problem: str
    scheme: str
    refinement: int
    seconds: float
    error: float


def measure() -> Iterator[Ratio]:
    points = [point for problem in _PROBLEMS for point in _trace(problem)]
    OUT.mkdir(parents=True, exist_ok=True)
    with (OUT / "accuracy.csv").open("w", newline="") as file:
        csv.writer(file).writerows([_Point._fields, *points])
    _draw(points, OUT / "accuracy.png")
    for problem in _PROBLEMS:
        fastest: dict[str, float] = {}
        for point in points:
            if point.problem == problem and point.error <= 1e-2:
                fastest.setdefault(point.scheme, point.seconds)
        ours = fastest.pop("lagrangian adaptive")
        for scheme, seconds in fastest.items():
            detail = f"{seconds:.3g} s / {ours:.3g} s"
            yield Ratio(f"{problem} to within 0.01: {scheme} / adaptive", seconds / ours, detail)


def _case(problem: str, method: str, settings: Mapping[str, object]) -> Case:
    curve, end = _PROBLEMS[problem]
    return load_case({"method": method, "curve": curve, "time": {"end": end}, method: settings})


def _exact(problem: str) -> Points:
    curve, end = _PROBLEMS[problem]
    if "shape" in curve:
        return reference(problem, end)
    finest = _case(problem, "lagrangian", {"nodes": 12_800, "tolerance": 1e-7})
    run_to(solver := finest.solver("lagrangian"), end)
    return solver.curves()[0].points


def _trace(problem: str) -> Iterator[_Point]:
    end, exact = _PROBLEMS[problem][1], [_exact(problem)]
    for (method, scheme), ladder in _LADDERS.items():
        for r in _REFINEMENTS:
            try:
                outcome = _timed(
                    _case(problem, method, {"scheme": scheme, **ladder(r, end)}), method
                )
            except WfError:
                continue  # the scheme refuses this curve at this resolution
            if outcome is None:
                break
            seconds, curves = outcome
            if scheme == "spectral":
                curves = [resample(points, 8192) for points in curves]
            error = separation(curves, exact).hausdorff
            yield _Point(problem, f"{method} {scheme}", r, seconds, error)
    outline = _case(problem, "lagrangian", {}).outlines[0]
    for r in (2, 3, 4, 6, 8, 12, 16):
        try:
            run = evolver.evolve(sample(outline, 12 * r), end, fixed_step=False, timeout=_BUDGET)
        except TimeoutExpired:
            return
        except MissingPeerError:
            return  # the benchmark `evolver` gives the reason
        error = separation([run.points], exact).hausdorff
        yield _Point(problem, "Surface Evolver", r, run.solver_seconds, error)


def _timed(case: Case, method: str) -> tuple[float, list[Points]] | None:
    """The best of a few runs, or None if one runs over the budget."""
    times: list[float] = []
    while len(times) < 5 and sum(times) < 0.5:
        solver, start = case.solver(method), time.perf_counter()
        while solver.time < case.time.end:
            solver.advance(case.time.end)
            if time.perf_counter() - start > _BUDGET:
                return None
        times.append(time.perf_counter() - start)
    return min(times), [curve.points for curve in solver.curves()]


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
        axes.set(title=f"{problem.capitalize()}, to t = {end}", xlabel="Solver time (s)")
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("Hausdorff error")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.savefig(path, dpi=100)
