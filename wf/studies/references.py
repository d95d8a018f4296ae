"""What a level's error is measured against."""

import functools
from collections.abc import Callable
from typing import NamedTuple

from wf.case import Case, load_case
from wf.errors import InputError
from wf.geometry.arrays import Floats, Points
from wf.studies.exact import Exact
from wf.studies.projection import Distance, to_splines
from wf.studies.refinement import Refinement, Trial

Run = Callable[[Case, Floats], Trial]

_SPECTRAL_NODES, _SPECTRAL_TOLERANCE = 512, 1e-11


class Target(NamedTuple):
    """The distance to the reference at each time that it reached, and its number of curves."""

    distances: list[Distance]
    counts: list[int]
    cut_short_by: str | None = None


class Reference(NamedTuple):
    description: str
    target: Callable[[int], Target]  # for a level
    # A rougher version, whose own error bounds that of the reference.
    rougher: Callable[[], list[list[Points]]] | None = None


def computed(trial: Trial) -> Target:
    counts = [len(curves) for curves in trial.curves]
    return Target(list(map(to_splines, trial.curves, trial.closed)), counts, trial.cut_short_by)


def exact(refinement: Refinement, solution: Exact, curves: int) -> Reference:
    def target(n: int) -> Target:
        times = refinement.times(n).tolist()
        return Target([solution.distance_at(time) for time in times], [curves] * len(times))

    return Reference(f"the exact solution, {solution.law}", target)


def doubled(refinement: Refinement, run_level: Callable[[int], Trial]) -> Reference:
    return Reference(
        "the same scheme at 2n (self-convergence)", lambda n: computed(run_level(2 * n))
    )


def spectral(refinement: Refinement, run: Run) -> Reference:
    studied = refinement.case(refinement.levels[0])
    if studied.blocks or studied.has_open_curve:
        raise InputError(
            "the spectral scheme has no walls, blocked contact or open curves; use --reference self"
        )
    if studied.scheme(refinement.method) == "spectral":
        nodes = max(_SPECTRAL_NODES, 4 * refinement.levels[-1])
    else:
        nodes = _SPECTRAL_NODES

    def trial(nodes: int, tolerance: float) -> Trial:
        settings = {"scheme": "spectral", "nodes": nodes, "tolerance": tolerance}
        unset = {"step": None, "redistribution": None}
        keys = {f"lagrangian.{name}": value for name, value in (settings | unset).items()}
        case = load_case(
            refinement.source, {**refinement.overrides, "method": "lagrangian", **keys}
        )
        return run(case, refinement.times(refinement.levels[0]))

    best = functools.cache(lambda: computed(trial(nodes, _SPECTRAL_TOLERANCE)))
    return Reference(
        f"the spectral scheme with {nodes} nodes and tolerance {_SPECTRAL_TOLERANCE:g}",
        lambda n: best(),
        lambda: trial(nodes // 2, 10 * _SPECTRAL_TOLERANCE).curves,
    )
