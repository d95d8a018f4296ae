"""Move the zero levels by the flow, as far as their first contact. The cell is the unit."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wf._ext import polygon
from wf._ext.polygon_step import PolygonStepper
from wf.geometry.arrays import Points
from wf.solvers.flows.law import Flow
from wf.solvers.levelset.band.contact import TOUCHING, least_gap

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

    def move(self, contours: Sequence[Points], areas: Sequence[float], tau: float) -> Move:
        """One step of each contour on its own; `areas` are held if the flow preserves area."""
        moved, worst = [], 0.0
        for contour, area in zip(contours, areas, strict=True):
            if len(contour) > self._stepper.capacity:
                self._stepper = PolygonStepper(2 * len(contour), self.flow)
            points, error = self._stepper.stepped(contour, tau)
            if not math.isfinite(error):
                return Move(tau, [], math.inf)
            moved.append(_with_area(points, area) if self.flow.preserve_area else points)
            worst = max(worst, error)
        return Move(tau, moved, worst)

    def to_contact(self, contours: Sequence[Points], areas: Sequence[float], move: Move) -> Move:
        """`move`, cut short by bisection if it takes a contour across itself or another."""
        if least_gap(move.contours, TOUCHING) > 0:
            return move
        apart = 0.0
        for _ in range(_BISECTIONS):
            trial = self.move(contours, areas, (apart + move.tau) / 2)
            gap = least_gap(trial.contours, TOUCHING)
            if gap == math.inf:
                apart = trial.tau
            elif gap > 0:
                return trial
            else:
                move = trial
        return move


def _with_area(points: Points, area: float) -> Points:
    """One Newton step along the area's gradient, which undoes what redistancing has added."""
    chords = np.roll(points, -1, axis=0) - np.roll(points, 1, axis=0)
    gradient = chords[:, ::-1] * (0.5, -0.5)
    return points + (area - polygon.measure(points)[3]) / np.square(gradient).sum() * gradient
