"""The length of each step: fixed, or chosen to meet the tolerance."""

import math
from collections.abc import Sequence

import numpy as np

from wf.errors import NumericalError
from wf.geometry.arrays import Points
from wf.geometry.curve import measure_polygon
from wf.solvers.levelset.band.motion import Motion, Move

# Steps are in the cell's units, in which a bend of one cell's radius changes in a time of 1.
_FIRST_TAU, _LEAST_TAU = 0.05, 1e-12
_SAFETY, _LEAST_FACTOR, _MOST_FACTOR = 0.8, 0.1, 4.0
_LOOSEST = 0.02  # cells: a larger error could make or hide a contact
_COARSE = 0.5  # cells: a fixed step that errs by more is reported
_RISE = 0.01  # a fixed step that raises the objective by this part has gone wrong


class StepControl:
    def __init__(self, motion: Motion, tolerance: float, step: float | None) -> None:
        self._motion, self._tolerance, self._fixed = motion, tolerance, step
        self.tau = _FIRST_TAU  # the next adaptive step to try

    def restart(self) -> None:
        self.tau = _FIRST_TAU

    def step(
        self, contours: Sequence[Points], areas: Sequence[float], time: float, until: float
    ) -> tuple[Move, float]:
        """The next move, and the time that it takes in the plane."""
        unit, left = self._motion.time_unit, until - time
        if self._fixed is None:
            move = self._adaptive(contours, areas, left / unit, time)
        else:
            # Rounding in the sum of the steps must not leave a sliver of one.
            dt = left if left < self._fixed * (1 + 1e-6) else self._fixed
            move = self._motion.move(contours, areas, dt / unit)
            self._check_fixed(contours, move, time)
        move = self._motion.to_contact(contours, areas, move)
        return move, left if move.tau == left / unit else move.tau * unit

    def too_long(self, move: Move) -> bool:
        return move.error > _COARSE

    def _adaptive(
        self, contours: Sequence[Points], areas: Sequence[float], left: float, time: float
    ) -> Move:
        x, y = np.concatenate(contours).T
        allowed = min(self._tolerance * float(max(np.ptp(x), np.ptp(y))), _LOOSEST)
        while self.tau >= _LEAST_TAU:
            tau = left if left <= self.tau else min(self.tau, left / 2)
            move = self._motion.move(contours, areas, tau)
            factor = _SAFETY * (allowed / max(move.error, 1e-300)) ** (1 / 3)
            proposal = tau * min(max(factor, _LEAST_FACTOR), _MOST_FACTOR)
            if move.error <= allowed:
                # A step cut short by a frame says nothing against the longer one.
                self.tau = max(proposal, self.tau) if tau < self.tau else proposal
                return move
            self.tau = proposal
        raise NumericalError(
            f"at t = {time:.6g} no step meets levelset.tolerance = {self._tolerance:g}; "
            "raise it, or raise levelset.cells"
        )

    def _check_fixed(self, contours: Sequence[Points], move: Move, time: float) -> None:
        if math.isfinite(move.error):
            before, after = (
                self._motion.flow.objective(map(measure_polygon, polygons))
                for polygons in (contours, move.contours)
            )
            if after - before <= _RISE * abs(before) or not self.too_long(move):
                return
        raise NumericalError(
            f"at t = {time:.6g} levelset.step = {self._fixed:g} is too long for the curves; "
            "shorten it, or remove it to have the steps chosen"
        )
