"""The length of each step: fixed, or chosen to meet the tolerance."""

import math
from collections.abc import Sequence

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
_LEAST_STEP, _MOST_MOVES = 1.0, 100
_LOOSEST = 0.02  # cells: a larger error could make or hide a contact
# A band holds a bend of curvature k to about this times k⁴. Steps that chased smaller errors
# would never lengthen.
_BAND_ERROR = 0.03
_TIGHTEST = 2e-6  # cells: the same floor for gentle bends
_COARSE = 0.5  # cells: a fixed step that errs by more is reported
_RISE = 0.01  # a fixed step that raises the objective by this part has gone wrong


class StepControl:
    def __init__(
        self, motion: Motion, tolerance: float, step: float | None, contours: Sequence[Points]
    ) -> None:
        self._motion, self._tolerance, self._fixed = motion, tolerance, step
        self._relative = tolerance * (_NOMINAL_SIZE / _size(contours)) ** 2
        self.tau = _FIRST_TAU  # the next adaptive step to try

    def restart(self) -> None:
        self.tau = _FIRST_TAU

    def step(self, contours: Sequence[Points], time: float, until: float) -> tuple[Move, float]:
        """The next move, and the time that it takes in the plane."""
        unit, left = self._motion.time_unit, until - time
        if self._fixed is None:
            move = self._strung(contours, left / unit, time)
        else:
            # Rounding in the sum of the steps must not leave a sliver of one.
            dt = left if left < self._fixed * (1 + 1e-6) else self._fixed
            move = self._motion.move(contours, dt / unit)
            self._check_fixed(contours, move, time)
            move = self._motion.to_contact(contours, move)
        return move, left if move.tau == left / unit else move.tau * unit

    def too_long(self, move: Move) -> bool:
        return move.error > _COARSE

    def _strung(self, contours: Sequence[Points], left: float, time: float) -> Move:
        taken = 0.0
        for _ in range(_MOST_MOVES):
            move = self._adaptive(contours, left - taken, time)
            move = self._motion.to_contact(contours, move)
            taken = left if move.tau == left - taken else taken + move.tau
            if taken >= min(_LEAST_STEP, left) or min(map(length_of, move.contours)) < LEAST_LENGTH:
                break
            contours = [evened(contour) for contour in move.contours]
            if least_gap(contours, 2 * TOUCHING) < math.inf:
                break
        return move._replace(tau=taken)

    def _adaptive(self, contours: Sequence[Points], left: float, time: float) -> Move:
        bend = max(float(np.abs(measure_polygon(contour).curvature).max()) for contour in contours)
        floor = max(_BAND_ERROR * bend**4, _TIGHTEST)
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


def _size(contours: Sequence[Points]) -> float:
    return float(max(np.ptp(coordinate) for coordinate in np.concatenate(contours).T))
