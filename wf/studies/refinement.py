"""One case at several resolutions, with its time stepping refined to match."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from wf.case import Case, load_case
from wf.geometry.arrays import Floats, Points
from wf.solvers.protocol import FieldSolver

RESOLUTION = {"lagrangian": "nodes", "levelset": "cells"}
_COARSEST = 20  # the paper's second level: at its first, a curve spans only five cells
_TIMES = 16  # at which an error is measured
_TOLERANCE_POWERS = {"lagrangian": 3, "levelset": 2}  # a grid's steps are dearer
_TIGHTEST = 1e-12  # tolerance: much tighter, and round-off would set the step


class Refinement(NamedTuple):
    source: str | Mapping[str, Any]
    overrides: Mapping[str, object]
    method: str
    levels: Sequence[int]
    settings: Callable[[int], dict[str, object]]  # a level's own keys of the method's table
    times: Callable[[int], Floats]  # at which a level's error is measured
    rule: str  # the settings, in words

    def case(self, n: int, **changes: object) -> Case:
        settings = {RESOLUTION[self.method]: n} | self.settings(n) | changes
        keys = {f"{self.method}.{name}": value for name, value in settings.items()}
        return load_case(self.source, {**self.overrides, "method": self.method, **keys})


class Trial(NamedTuple):
    """One level's curves at the first so many of the times that were asked for."""

    h: float
    curves: list[list[Points]]
    cut_short_by: str | None


def case_refinement(
    source: str | Mapping[str, Any],
    overrides: Mapping[str, object],
    method: str,
    levels: Sequence[int],
    end: float,
) -> Refinement:
    """Refine the step or the tolerance with the grid, so that it sets no floor to the error."""
    case = load_case(source, {**overrides, "method": method})
    given = case.settings(method)
    own = given[RESOLUTION[method]]
    levels = levels or [max(_COARSEST, own // 8) << i for i in range(4)]
    coarsest, interval = levels[0], end / _TIMES
    if given["step"] is None:
        name, first, power = "tolerance", given["tolerance"], _TOLERANCE_POWERS[method]
    else:
        # Whole steps between the times, since a shortened step would blur the order.
        name, power = "step", 4 if case.scheme(method) == "explicit" else 2
        first = interval / math.ceil(interval / (given["step"] * (own / coarsest) ** power))

    def settings(n: int) -> dict[str, object]:
        value = first * (coarsest / n) ** power
        if name == "step":
            return {name: interval / math.ceil(interval / value - 1e-9)}
        return {name: max(value, min(first, _TIGHTEST))}

    rule = f"{name} = {first:.3g}·({coarsest}/n){'⁰¹²³⁴'[power]}"
    times = np.linspace(0, end, _TIMES + 1)[1:]
    return Refinement(source, overrides, method, levels, settings, lambda n: times, rule)


def attempt(case: Case, times: Floats, until_contact: bool = False) -> Trial:
    """Run a case of one method, until the last time or the end of its curves."""
    method = case.method
    solver = case.solver(method)
    h = solver.field().grid.h if isinstance(solver, FieldSolver) else None
    h = h or 1 / case.settings(method)["nodes"]
    frames: list[list[Points]] = []
    for time in times.tolist():
        while solver.time < time:
            advance = solver.advance(time)
            for event in advance.events:
                if until_contact and event.kind in ("merge", "split"):
                    return Trial(h, frames, f"a {event.kind} at t = {event.time:.4g}")
            if advance.ended:
                cause = "a cusp" if advance.ended == "cusp" else "the end of the last curve"
                return Trial(h, frames, f"{cause} at t = {solver.time:.4g}")
        frames.append([curve.points for curve in solver.curves()])
    return Trial(h, frames, None)
