"""The error of a frame, from companions: coarser runs of the same case.

A companion's start, mesh and steps are all coarser, so that it errs r times as much. If it lies a
distance d from the run, the run errs by about d/(r − 1). The estimate is d/2, which holds down to
r = 3. Where that is in doubt, a second companion, coarser again, shows the real ratio ρ; the
estimate is then at least 2d/(ρ − 1), and twice what the second companion's distance predicts.
What the runs may share is added: see `wf.driver.doubts`.
"""

from collections.abc import Callable, Sequence
from typing import cast

import numpy as np

from wf._ext.extremes import bounds
from wf.driver.doubts import NOTABLE_GROWTH, ROUND_OFF, Hidden, hidden_error
from wf.errors import InputError, NumericalError
from wf.geometry.arrays import Floats
from wf.geometry.curve import Curve
from wf.geometry.interpolation import deviation
from wf.solvers.protocol import CheckedSolver, Doubts, Solver, StabilitySolver, State

UNKNOWN = 1.0  # of the size: the estimate when there is nothing to compare with
TOUCHING = 1e-6  # of the size: curves in contact keep up to this much apart, in every run alike

_LEAST_RATIO = 1.5  # below it the runs do not converge, and each errs by about their distance
_FADING = 0.5  # a power of the time. Errors at corners fade as t^(−1/4) to t^(−3/4).
_CANCELLING = 2.0  # without it, seeded sharp polygons err by up to 1.7 times the estimate
_ERRATIC = 1.5  # times a distance: on seeded vesicles, a run errs by up to 1.1 times it
# Of a companion's tolerance: the distances seen on the reference curves lie between these.
_USUAL_DISTANCES = (1 / 30, 1.0)


class Companion:
    """It is built when first needed, and stays where it is if it ends or fails."""

    def __init__(self, build: Callable[[], Solver]) -> None:
        self._build = build
        self._solver: Solver | None = None
        self._ended = self.failed = False
        self.nudges: list[tuple[float, int]] = []  # still to come: the time and the curve

    def reach(self, time: float, interrupted: Callable[[], bool]) -> bool:
        """False if it was interrupted on the way."""
        try:
            while not (self._ended or self.failed):
                solver = self.solver
                until = self.nudges[0][0] if self.nudges else time
                if solver.time < until:
                    if interrupted():
                        return False
                    self._ended = bool(solver.advance(until).ended)
                elif self.nudges:
                    _, curve = self.nudges.pop(0)
                    self.failed = not cast(StabilitySolver, solver).nudge(curve)
                else:
                    break
        except (InputError, NumericalError):
            self.failed = True
        return True

    @property
    def solver(self) -> Solver:
        self._solver = self._solver or self._build()
        return self._solver

    def state(self) -> State:
        own = {"flags": np.array([self._ended, self.failed]), "nudges": np.array(self.nudges)}
        return {**self._solver.state(), **own} if self._solver else own

    def restore(self, state: State) -> None:
        self._ended, self.failed = state["flags"].tolist()
        self.nudges = [(float(time), int(curve)) for time, curve in state.get("nudges", ())]
        if saved := {name: state[name] for name in state if name not in ("flags", "nudges")}:
            self.solver.restore(saved)


class Estimator:
    """`build(n)` makes the solver that is n times coarser. `usual` is the first companion's
    tolerance as a distance, for a scheme whose error follows its tolerance. `order` is the flow's.
    """

    def __init__(
        self,
        build: Callable[[int], Solver],
        ratio: float,
        size: float,
        usual: float | None,
        order: int = 4,
    ) -> None:
        self._companions = Companion(lambda: build(1)), Companion(lambda: build(2))
        self._ratio, self._size, self._usual, self._order = ratio, size, usual, order
        self._earlier = 0.0, 0.0  # the error that the companions last showed, and its time
        # Of the latest estimate:
        self.doubts, self.hidden = Doubts([0.0], []), Hidden(0.0)

    def follow_nudge(self, time: float, curve: int) -> None:
        for companion in self._companions:
            companion.nudges.append((time, curve))

    def error(
        self,
        solver: Solver,
        written: Sequence[Curve],
        interrupted: Callable[[], bool],
        time: float | None = None,
    ) -> float | None:
        """Of the written curves, over the size. None if interrupted.

        If no curve is left, that may be judged at a later `time`.
        """
        first, time = self._companions[0], time or solver.time
        if not first.reach(time, interrupted):
            return None
        self.doubts, self.hidden = cast(CheckedSolver, solver).doubts(), Hidden(0.0)
        if first.failed:
            return UNKNOWN
        if not time:
            return 0.0
        theirs = cast(CheckedSolver, first.solver).doubts()
        self.hidden = hidden_error(self.doubts, theirs, time, self._size, self._order)
        if not written:
            estimate = max(map(_extent, first.solver.curves()), default=0.0)
        elif (shown := self._shown_error(solver, written, interrupted)) is None:
            return None
        else:
            estimate = self._lasting(shown, time)
        estimate += self.hidden.error
        return float(estimate / self._size) if estimate < UNKNOWN * self._size else UNKNOWN

    def _lasting(self, shown: float, time: float) -> float:
        """The runs' errors may cross at one frame, so an earlier estimate fades only slowly."""
        earlier, then = self._earlier
        estimate = max(shown, earlier * (then / time) ** _FADING)
        if estimate < UNKNOWN * self._size:
            self._earlier = estimate, time
        return estimate

    def _shown_error(
        self, solver: Solver, written: Sequence[Curve], interrupted: Callable[[], bool]
    ) -> float | None:
        """The part of the error that the companions show, as a distance."""
        first, second = self._companions
        spacing = float(np.spacing(max(map(_reach, written))))
        floor = ROUND_OFF * self._size + spacing
        low, high = _USUAL_DISTANCES
        floor = max(floor, low / 2 * (self._usual or 0))
        coarse = refined(first.solver)
        near = _distance(written, refined(solver), coarse, floor)
        # Two runs' errors may happen to agree, so the estimate is never under the run's tolerance,
        # within which nine frames in ten of random smooth curves lie.
        estimate = max(near / 2, (self._usual or 0) / self._ratio)
        if self.doubts.corners:
            # The runs may have the same start, or its error may cancel that of the steps.
            estimate = _CANCELLING * max(estimate, self.doubts.corners)
        as_usual = self._usual and low * self._usual <= near <= high * self._usual
        grown = max(self.doubts.growth) > NOTABLE_GROWTH
        if grown or not as_usual:
            if not second.reach(solver.time, interrupted):
                return None
            far = 0.0
            if not second.failed:
                far = _distance(coarse, coarse, refined(second.solver), floor)
            ratio = max(far / max(near, floor), _LEAST_RATIO)
            predicted = far / self._ratio / (self._ratio - 1)
            estimate = max(estimate, 2 * near / (ratio - 1), min(2 * predicted, 10 * near))
            if grown:
                # The start that a mesh gives a growing mode is erratic, and a finer one may give
                # more. So the run is taken to be no better than its first companion.
                estimate = max(estimate, _ERRATIC * near, _ERRATIC * far / self._ratio)
            if not second.failed and getattr(second.solver, "at_round_off", False):
                estimate = max(estimate, 2 * far)  # all three may then differ by round-off alone
        estimate += spacing + getattr(solver, "start_error", 0.0)
        return estimate + TOUCHING * self._size * getattr(solver, "touching", False)

    def measure_errors(self, curves: Sequence[Curve], error: float) -> list[float]:
        """The relative errors of the energy, length and area of the curves that have this `error`.

        Each is its whole difference from the companion's. That may vanish by chance, as the
        distance seldom does, so the curves' own error is added.
        """
        if error >= UNKNOWN:
            return [UNKNOWN] * 3
        ours, theirs = _totals(curves), _totals(self._companions[0].solver.curves())
        scales = np.maximum(np.abs(ours), np.abs(theirs))
        differences = np.abs(ours - theirs) / np.where(scales > 0, scales, 1.0)
        return (differences + error).tolist()

    def state(self) -> State:
        companions = {
            f"{number}.{name}": array
            for number, companion in enumerate(self._companions)
            for name, array in companion.state().items()
        }
        return {**companions, "earlier": np.array(self._earlier)}

    def restore(self, state: State) -> None:
        for number, companion in enumerate(self._companions):
            companion.restore(part_of(state, f"{number}."))
        earlier, then = state.get("earlier", (0.0, 0.0))  # format 2 had none
        self._earlier = float(earlier), float(then)


def part_of(state: State, prefix: str) -> State:
    return {name.removeprefix(prefix): state[name] for name in state if name.startswith(prefix)}


def refined(solver: Solver) -> list[Curve]:
    """The curves, with so many points that cubics between them add nothing to the error."""
    return getattr(solver, "refined", solver.curves)()


def _reach(curve: Curve) -> float:
    return max(abs(side) for sides in bounds(curve.points) for side in sides)


def _extent(curve: Curve) -> float:
    return max(high - low for low, high in bounds(curve.points))


def _totals(curves: Sequence[Curve]) -> Floats:
    rows = [(curve.energy, curve.length, curve.area) for curve in curves]
    return np.array(rows).reshape(-1, 3).sum(axis=0)


def _distance(
    written: Sequence[Curve], ours: Sequence[Curve], theirs: Sequence[Curve], negligible: float
) -> float:
    """The Hausdorff distance; but a curve that one run lacks counts for its own size at most."""
    one_way = _one_way if len(theirs) == len(written) else _one_way_unpaired
    return max(one_way(written, theirs, negligible), one_way(theirs, ours, negligible))


def _one_way_unpaired(these: Sequence[Curve], those: Sequence[Curve], negligible: float) -> float:
    most = negligible
    for curve in these:
        if _extent(curve) > most:
            distance = deviation(curve.points, those, most) if those else np.inf
            most = max(most, min(distance, _extent(curve)))
    return most


def _one_way(these: Sequence[Curve], those: Sequence[Curve], negligible: float) -> float:
    most = negligible
    for curve, partner in zip(these, those, strict=True):
        distance = deviation(curve.points, [partner], most)
        # Level sets number their curves by when they met, which may differ from run to run.
        if len(those) > 1 and distance > 0.01 * curve.length:
            distance = deviation(curve.points, those, most)
        most = max(most, distance)
    return most
