"""The length of each step: fixed, or chosen to meet the tolerance."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wf.errors import NumericalError
from wf.geometry.arrays import Points
from wf.geometry.curve import measure_polygon
from wf.solvers.levelset.band.contact import TOUCHING, least_gap
from wf.solvers.levelset.band.motion import Motion, Move
from wf.solvers.levelset.band.sheet import LEAST_LENGTH, evened, length_of
from wf.solvers.step_control import fit_step, next_step

# Steps are in the cell's units, in which a bend of one cell's radius changes in a time of 1.
_FIRST_TAU, _LEAST_TAU = 0.05, 1e-12

# The tolerance is as given for curves that start this many cells across, and scales as h². The
# error in time then keeps pace with the error in space, and refining `cells` alone converges.
_NOMINAL_SIZE = 50.0

# A tip sharper than a cell takes many short moves to round, and the band would wear it away if
# it were rebuilt after each. So moves are strung together up to this time.
_LEAST_STEP, _MOST_MOVES = 1.0, 200
_LOOSEST = 0.02  # cells: a larger error could make or hide a contact
# A band holds a bend of curvature k to about this times k⁴. Steps that chased smaller errors
# would never lengthen.
_BAND_ERROR = 0.03
_TIGHTEST = 2e-6  # cells: the same floor for gentle bends
_WILD = 0.02  # of the tightest radius: a fixed step that errs by more cannot be taken whole


class Step(NamedTuple):
    contours: list[Points]
    dt: float  # in the plane's time
    divided: bool  # whether it is a fixed step that had to be made of shorter moves


class StepControl:
    def __init__(
        self, motion: Motion, tolerance: float, step: float | None, contours: Sequence[Points]
    ) -> None:
        self._motion, self._tolerance, self._fixed = motion, tolerance, step
        self._relative = tolerance * (_NOMINAL_SIZE / _size(contours)) ** 2
        self.tau = _FIRST_TAU  # the next adaptive step to try

    def restart(self) -> None:
        self.tau = _FIRST_TAU

    def step(self, contours: Sequence[Points], time: float, until: float) -> Step:
        unit, dt = self._motion.time_unit, until - time
        if self._fixed is None:
            move, divided = self._strung(contours, _LEAST_STEP, dt / unit, time), False
        else:
            # Rounding in the sum of the steps must not leave a sliver of one.
            dt = dt if dt < self._fixed * (1 + 1e-6) else self._fixed
            move = self._motion.move(contours, dt / unit)
            if divided := move.error * _bend(contours) > _WILD:
                move = self._strung(contours, math.inf, dt / unit, time)
            else:
                move = self._motion.to_contact(contours, move)
        return Step(move.contours, dt if move.tau == dt / unit else move.tau * unit, divided)

    def _strung(self, contours: Sequence[Points], least: float, left: float, time: float) -> Move:
        """Error-controlled moves, one after another, that last from `least` to `left` together."""
        taken = 0.0
        for _ in range(_MOST_MOVES):
            move = self._adaptive(contours, left - taken, time)
            move = self._motion.to_contact(contours, move)
            taken = left if move.tau == left - taken else taken + move.tau
            if taken >= min(least, left) or min(map(length_of, move.contours)) < LEAST_LENGTH:
                break
            contours = [evened(contour) for contour in move.contours]
            if least_gap(contours, 2 * TOUCHING) < math.inf:
                break
        return move._replace(tau=taken)

    def _adaptive(self, contours: Sequence[Points], left: float, time: float) -> Move:
        floor = max(_BAND_ERROR * _bend(contours) ** 4, _TIGHTEST)
        allowed = min(max(self._relative * _size(contours), floor), _LOOSEST)
        while self.tau >= _LEAST_TAU:
            move = self._motion.move(contours, fit_step(self.tau, left))
            self.tau = next_step(self.tau, move.tau, move.error / allowed, order=3)
            if move.error <= allowed:
                return move
        raise NumericalError(
            f"at t = {time:.6g} no step meets levelset.tolerance = {self._tolerance:g}; "
            "raise it, or raise levelset.cells"
        )


def _bend(contours: Sequence[Points]) -> float:
    return max(float(np.abs(measure_polygon(contour).curvature).max()) for contour in contours)


def _size(contours: Sequence[Points]) -> float:
    return float(max(np.ptp(coordinate) for coordinate in np.concatenate(contours).T))
