"""Move the zero levels by the flow, as far as their first contact. The cell is the unit."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from wf._ext.polygon_step import PolygonStepper
from wf.errors import NumericalError
from wf.geometry.arrays import Points
from wf.solvers.flows.law import Flow
from wf.solvers.levelset.band.contact import TOUCHING, least_gap
from wf.solvers.levelset.band.sheet import farthest_move, length_of

_BISECTIONS = 40


class Move(NamedTuple):
    tau: float
    contours: list[Points]
    error: float  # the estimated distance from the exact step; infinite if the step broke down


class Motion:
    """The flow on a lattice whose cell is h. A time τ here is τ·time_unit in the plane."""

    def __init__(self, flow: Flow, h: float) -> None:
        self.time_unit = h**flow.order
        self.flow = flow._replace(
            tension=flow.tension * h ** (flow.order - 2),
            spontaneous_curvature=flow.spontaneous_curvature * h,
        )
        self._stepper = PolygonStepper(1024, self.flow)

    def move(self, contours: Sequence[Points], tau: float) -> Move:
        """One step of each contour on its own."""
        moved, worst = [], 0.0
        for contour in contours:
            if len(contour) > self._stepper.capacity:
                self._stepper = PolygonStepper(2 * len(contour), self.flow)
            points, error = self._stepper.stepped(contour, tau)
            if not math.isfinite(error):
                return Move(tau, [], math.inf)
            moved.append(points)
            worst = max(worst, error)
        return Move(tau, moved, worst)

    def to_contact(self, contours: Sequence[Points], move: Move) -> Move:
        """`move`, cut short by bisection if it takes a contour across itself or another."""
        # A curve could jump clean over a small one, and leave no crossing to be found.
        stride = min(map(length_of, contours)) / math.tau if len(contours) > 1 else math.inf
        while max(map(farthest_move, contours, move.contours)) > stride:
            move = self._shorter(contours, move.tau / 2)
        if least_gap(move.contours, TOUCHING) > 0:
            return move
        apart = 0.0
        for _ in range(_BISECTIONS):
            trial = self._shorter(contours, (apart + move.tau) / 2)
            gap = least_gap(trial.contours, TOUCHING)
            if gap == math.inf:
                apart = trial.tau
            elif gap > 0:
                return trial
            else:
                move = trial
        return move

    def _shorter(self, contours: Sequence[Points], tau: float) -> Move:
        move = self.move(contours, tau)
        if not move.contours:
            raise NumericalError("a step towards a contact broke down; raise levelset.cells")
        return move
