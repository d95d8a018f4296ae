"""After a run that misses its accuracy: how much finer the next is, or why there is none."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from wf.driver.doubts import IMPERFECTION, MOST_GROWTH_APART, NOTABLE_GROWTH
from wf.driver.estimate import TOUCHING, UNKNOWN
from wf.solvers.refinement import Refinement, Settings

# An entry of `Record.refinements`. It has a "cause" if a hidden error exceeded the accuracy, and
# "missed_at_start" if the start or the first frame did.
Run = Mapping[str, Any]

_AIM = 0.6  # of the accuracy: a next run that falls a little less than it should still meets it
_LONGEST_JUMP = 100  # in the error at once, since a coarse run may overstate what is needed
_MOST_RUNS = 8
_MOST_IN_VAIN = 2  # refinements in a row that fail to halve the best error
# Within this factor of the least tolerance, a growing mode owes its start to round-off: on
# vesicles, the error stops falling there, and the steps multiply.
_ROUND_OFF_MARGIN = 100


class Shortfall(NamedTuple):
    cause: str
    remedy: str | None = None  # unless it is to ask for less


_DECIDE = f'Lower time.end, {IMPERFECTION}, or have time.stop = ["stable"] nudge it'
# By the causes of `wf.driver.doubts.Hidden`.
_SHORTFALLS = {
    "round-off": Shortfall(
        "a mode grows so much that round-off decides when and which way a curve falls", _DECIDE
    ),
    "growth": Shortfall(
        "a mode grows so much that the mesh and round-off decide when and which way a curve falls",
        _DECIDE,
    ),
    "bifurcation": Shortfall(
        "a curve is so near a bifurcation that the mesh decides whether it is stable",
        "Lower time.end, or move the load away from its critical value",
    ),
    "loss": Shortfall(
        "a curve too small to be followed was dropped, or vanished too near the time of a frame",
        'Use method = "lagrangian", leave that curve out, or move that frame',
    ),
    "friction": Shortfall(
        "the polygon's friction holds back a curve that would slide freely if it were smooth",
        "Lower time.end, or leave accuracy out and raise lagrangian.nodes",
    ),
}
_SHARP_TIPS = Shortfall("round-off keeps the outline's sharpest tips from being followed closer")
_IN_VAIN = Shortfall(
    "refining no longer lessens it, as happens where the flow magnifies the least change of the "
    "outline, or at round-off"
)


class Planner:
    """Plans by the factors of a `Refinement`, from the settings at which a case starts."""

    def __init__(
        self, refinement: Refinement, settings: Settings, order: int, accuracy: float
    ) -> None:
        self._refinement, self._settings, self._accuracy = refinement, settings, accuracy
        least, self._most = refinement.limits(settings, order)
        self.first_factor = max(least, 1.0)

    def scaled(self, factor: float) -> dict[str, Any]:
        return dict(self._refinement.scaled(self._settings, factor))

    def spelled(self, factor: float) -> str:
        return ", ".join(
            f"{name} = {value:{'' if isinstance(value, int) else '.2g'}}"
            for name, value in self.scaled(factor).items()
        )

    def factor_after(self, run: Run) -> float:
        jump, most = min(run["error"] / (_AIM * self._accuracy), _LONGEST_JUMP), self._most
        if self._outgrows_mesh(run):
            most /= _ROUND_OFF_MARGIN
        elif run["error"] == UNKNOWN:
            jump = self._refinement.ratio
        # An error that fell less than planned may linger, and at high order a long jump is cheap.
        lingers = self._refinement.predictable and run["factor"] > self.first_factor
        factor = run["factor"] * max(jump, self._refinement.ratio if lingers else 2)
        if _growth(run) > NOTABLE_GROWTH:
            factor = self._refinement.symmetric(self._settings, factor)
        return min(factor, most)

    def shortfall(self, runs: Sequence[Run], touching: bool) -> Shortfall | None:
        """Why not to go on."""
        last, cause = runs[-1], _cause(runs)
        # Friction falls only as the edges do, and a polygon slides by a step for each of them.
        stuck = cause == "friction" and last["error"] > _LONGEST_JUMP * self._accuracy
        if cause and (cause == "round-off" or stuck):
            return _SHORTFALLS[cause]
        *before, start = [run["start_error"] for run in runs]
        if start > self._accuracy and before and start > before[-1] / 2:
            return _SHARP_TIPS
        if self._accuracy <= TOUCHING and touching:
            return Shortfall(f"curves that touch are kept up to {TOUCHING:g} of the size apart")
        limit = self._limit(runs)
        if limit and (cause or self._outgrows_mesh(last)):
            return _SHORTFALLS[cause or "growth"]
        return limit

    def _limit(self, runs: Sequence[Run]) -> Shortfall | None:
        """What stands in the way of any finer run."""
        last = runs[-1]
        # A run that was given up at its start says nothing of the errors that come later.
        alike = [run for run in runs if run.get("missed_at_start") == last.get("missed_at_start")]
        # An error of a curve's own size is gone at once, when the mesh holds that curve.
        errors = [run["error"] for run in alike if run.get("cause") != "loss"]
        earlier = min(errors[:-_MOST_IN_VAIN], default=math.inf)
        in_vain = min(errors[-_MOST_IN_VAIN:], default=0.0) > earlier / 2
        if (in_vain and not self._outgrows_mesh(last)) or len(runs) >= _MOST_RUNS:
            return _IN_VAIN
        falls_by_order = last["error"] < UNKNOWN and "cause" not in last
        needed = last["factor"] * last["error"] / self._accuracy
        if self.factor_after(last) <= last["factor"] or (falls_by_order and needed > self._most):
            return Shortfall(f"this scheme would need more than {self.spelled(self._most)}")
        return None

    def _outgrows_mesh(self, run: Run) -> bool:
        """Whether the error may stay large until the mesh is fine enough, and that comes cheap."""
        return self._refinement.predictable and _growth(run) > NOTABLE_GROWTH


def _growth(run: Run) -> float:
    return run.get("growth", 0.0)  # format 2 had none


def _cause(runs: Sequence[Run]) -> str | None:
    cause = runs[-1].get("cause")
    # A finer mesh has less error and more round-off, so only that can make a curve fall sooner.
    sooner = len(runs) > 1 and _growth(runs[-1]) < _growth(runs[-2]) - MOST_GROWTH_APART
    return "round-off" if cause == "growth" and sooner else cause
