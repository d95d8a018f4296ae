"""The error of a frame, from companions: coarser runs of the same case.

A companion's start, mesh and steps are all coarser, so that it errs r times as much. If it lies a
distance d from the run, the run errs by about d/(r − 1). The estimate is d/2, which holds down to
r = 3. Where that is in doubt, a second companion, coarser again, shows the real ratio ρ; the
estimate is then at least 2d/(ρ − 1), and twice what the second companion's distance predicts.
"""

from collections.abc import Callable, Sequence

import numpy as np

from wf._ext.extremes import bounds
from wf.errors import InputError, NumericalError
from wf.geometry.curve import Curve
from wf.geometry.interpolation import deviation
from wf.solvers.protocol import Solver, State

UNKNOWN = 1.0  # of the size: the estimate when there is nothing to compare with
TOUCHING = 1e-6  # of the size: curves in contact keep up to this much apart, in every run alike

_LEAST_RATIO = 1.5  # below it the runs do not converge, and each errs by about their distance
_ROUND_OFF = 1e-13  # of the size, in a whole run
# Of a companion's tolerance: the distances seen on the reference curves lie between these.
_USUAL_DISTANCES = (1 / 30, 1.0)


class Companion:
    """It is built when first needed, and stays where it is if it ends or fails."""

    def __init__(self, build: Callable[[], Solver]) -> None:
        self._build = build
        self._solver: Solver | None = None
        self._ended = self.failed = False

    def reach(self, time: float, interrupted: Callable[[], bool]) -> bool:
        """False if it was interrupted on the way."""
        try:
            while not (self._ended or self.failed) and self.solver.time < time:
                if interrupted():
                    return False
                self._ended = bool(self.solver.advance(time).ended)
        except (InputError, NumericalError):
            self.failed = True
        return True

    @property
    def solver(self) -> Solver:
        self._solver = self._solver or self._build()
        return self._solver

    def state(self) -> State:
        flags = {"flags": np.array([self._ended, self.failed])}
        return {**self._solver.state(), **flags} if self._solver else flags

    def restore(self, state: State) -> None:
        self._ended, self.failed = state["flags"].tolist()
        if len(state) > 1:
            self.solver.restore({name: state[name] for name in state if name != "flags"})


class Estimator:
    """`build(n)` makes the solver that is n times coarser. `usual` is the first companion's
    tolerance as a distance, for a scheme whose error follows its tolerance."""

    def __init__(
        self, build: Callable[[int], Solver], ratio: float, size: float, usual: float | None
    ) -> None:
        self._companions = Companion(lambda: build(1)), Companion(lambda: build(2))
        self._ratio, self._size, self._usual = ratio, size, usual

    def error(
        self, solver: Solver, written: Sequence[Curve], interrupted: Callable[[], bool]
    ) -> float | None:
        """Of the written curves, over the size. None if interrupted."""
        first, second = self._companions
        if not written:
            return 0.0
        if not first.reach(solver.time, interrupted):
            return None
        if first.failed:
            return UNKNOWN
        floor = _ROUND_OFF * self._size + np.spacing(max(map(_reach, written)))
        near = _distance(solver, written, first.solver, floor)
        # Two runs' errors may happen to agree, so the estimate is never under the run's tolerance,
        # within which nine frames in ten of random smooth curves lie.
        estimate = max(near / 2, (self._usual or 0) / self._ratio)
        low, high = _USUAL_DISTANCES
        if not (self._usual and low * self._usual <= near <= high * self._usual):
            if not second.reach(solver.time, interrupted):
                return None
            far = 0.0
            if not second.failed:
                far = _distance(first.solver, sampled(first.solver), second.solver, floor)
            ratio = max(far / max(near, floor), _LEAST_RATIO)
            predicted = far / self._ratio / (self._ratio - 1)
            estimate = max(estimate, 2 * near / (ratio - 1), min(2 * predicted, 10 * near))
            if not second.failed and getattr(second.solver, "at_round_off", False):
                estimate = max(estimate, 2 * far)  # all three may then differ by round-off alone
        estimate += floor + getattr(solver, "start_error", 0.0)
        estimate += TOUCHING * self._size * getattr(solver, "touching", False)
        return float(estimate / self._size) if estimate < UNKNOWN * self._size else UNKNOWN

    def state(self) -> State:
        return {
            f"{number}.{name}": array
            for number, companion in enumerate(self._companions)
            for name, array in companion.state().items()
        }

    def restore(self, state: State) -> None:
        for number, companion in enumerate(self._companions):
            companion.restore(part_of(state, f"{number}."))


def part_of(state: State, prefix: str) -> State:
    return {name.removeprefix(prefix): state[name] for name in state if name.startswith(prefix)}


def refined(solver: Solver) -> list[Curve]:
    """The curves, with so many points that cubics between them add nothing to the error."""
    return getattr(solver, "refined", solver.curves)()


def sampled(solver: Solver) -> list[Curve]:
    """The curves, by points that are as accurate as the scheme."""
    return solver.sampled(None) if hasattr(solver, "sampled") else solver.curves()


def _reach(curve: Curve) -> float:
    return max(abs(side) for sides in bounds(curve.points) for side in sides)


def _distance(solver: Solver, written: Sequence[Curve], other: Solver, negligible: float) -> float:
    """The Hausdorff distance; but a curve that has vanished from the run need not be found."""
    theirs = refined(other)
    if not theirs or not written:
        return np.inf
    if len(theirs) != len(written):
        return deviation(np.concatenate([curve.points for curve in written]), theirs, negligible)
    ours = refined(solver)
    return max(_one_way(written, theirs, negligible), _one_way(sampled(other), ours, negligible))


def _one_way(these: Sequence[Curve], those: Sequence[Curve], negligible: float) -> float:
    most = negligible
    for curve, partner in zip(these, those, strict=True):
        distance = deviation(curve.points, [partner], most)
        # Level sets number their curves by when they met, which may differ from run to run.
        if len(those) > 1 and distance > 0.01 * curve.length:
            distance = deviation(curve.points, those, most)
        most = max(most, distance)
    return most
