"""The explicit scheme of Beneš, Mikula, Oberhuber and Ševčovič: Runge–Kutta–Merson steps.

The field is a phase-field profile of the distance d, u = δ·sgn(d)·(1 − exp(−|d|/δ)), which
flattens the ridges of d.
"""

from collections.abc import Sequence

import numpy as np

from wf._ext.merson import Merson
from wf._ext.rate import Operator
from wf.errors import NumericalError
from wf.geometry.arrays import Floats
from wf.geometry.grid import Domain
from wf.geometry.outline import Outline
from wf.solvers.flows.law import Flow
from wf.solvers.levelset.paper.doubts import Doubt
from wf.solvers.levelset.paper.scheme import GridScheme, Move
from wf.solvers.protocol import State
from wf.solvers.step_control import fit_step, next_step, time_after

# In units of h⁴. The method is stable to τ·|λ| = 3.5, and a flat field has |λ| = 64/h⁴.
_USUAL_STEP = 0.055
_COLLAPSED_STEP = 1e-5

_BURST_NODES = 2_000_000  # tries times nodes in one `advance`: about a tenth of a second
_BURST_TRIES = 200
_UNSTABLE_ERROR = 0.01  # of a fixed step, in cells


class Explicit(GridScheme):
    MOST_CELLS = 4000 * 4000

    def __init__(
        self,
        outlines: Sequence[Outline],
        flow: Flow,
        *,
        cells: int,
        domain: Domain,
        tolerance: float,
        step: float | None,
        epsilon: float,
        profile_width: float,
        redistance_every: float | None,
    ) -> None:
        self._width, self._fixed = profile_width, step
        super().__init__(outlines, flow, cells, domain, redistance_every)
        grid = self._grid
        size = np.ptp(np.concatenate([outline.points for outline in outlines]), axis=0).max()
        self._allowed = tolerance * float(size)
        self._wanted = step or _USUAL_STEP / 10 * grid.h**4
        self._last_excess = 1.0
        self._operator = Operator(grid.rows, grid.columns, grid.h, epsilon)
        self._merson = Merson(self._operator)

    def state(self) -> State:
        return {**super().state(), "control": np.array([self._wanted, self._last_excess])}

    def restore(self, state: State) -> None:
        super().restore(state)
        self._wanted, self._last_excess = state["control"].tolist()

    def _move(self, until: float) -> Move:
        u, trial = self._u.copy(), np.empty_like(self._u)
        time, steps, taken = self.time, 0, 0.0
        tries = min(_BURST_NODES // u.size, _BURST_TRIES)
        while not steps or (tries > 0 and time < until and not self._redistancing_due(time)):
            tries -= 1
            dt = fit_step(self._wanted, until - time)
            if self._accept(self._merson.step(u, dt, trial), dt, time):
                u, trial = trial, u
                time, steps, taken = time_after(time, dt, until), steps + 1, dt
        crawling = not self._fixed and self._wanted < _USUAL_STEP / 100 * self._grid.h**4
        return Move(u, time, taken, steps, [Doubt.SHORT_STEP] if crawling else [])

    def _accept(self, error: float, dt: float, time: float) -> bool:
        h, epsilon = self._grid.h, self._operator.epsilon
        if self._fixed:
            if error > _UNSTABLE_ERROR * h:
                raise NumericalError(
                    f"at t = {time:.6g} the explicit scheme is unstable with levelset.step = "
                    f"{self._fixed:g}. Remove it to have the steps chosen: they must stay under "
                    f"{_USUAL_STEP * h**4:.2g}, and far under if levelset.epsilon is small"
                )
            return True
        excess = max(error / self._allowed, 1e-10)
        if excess > 1:
            self._wanted = next_step(self._wanted, dt, excess, 5)
        elif dt > 0.99 * self._wanted:  # a step cut short for a frame tells nothing
            # Stability sets the step, and there only a PI rule settles (Gustafsson, ACM TOMS 17).
            self._wanted *= min(0.95 * excess**-0.14 * self._last_excess**0.08, 2.0)
            self._last_excess = excess
        if self._wanted < _COLLAPSED_STEP * h**4:
            raise NumericalError(
                f"at t = {time:.6g} the explicit step collapsed to {self._wanted / h**4:.1g}·h⁴, "
                f"as it does on the field's ridges when levelset.epsilon ({epsilon:g}) is small; "
                'raise epsilon to about 0.1, or use levelset.scheme = "semi-implicit"'
            )
        return excess <= 1

    def _from_distance(self, distance: Floats) -> Floats:
        return np.copysign(self._width * np.expm1(-np.abs(distance) / self._width), distance)

    def _to_distance(self, u: Floats) -> Floats:
        """Undo the profile, whose second derivative jumps at zero and would spoil a cubic."""
        return np.copysign(self._width * np.log1p(-np.minimum(np.abs(u) / self._width, 0.99)), u)
