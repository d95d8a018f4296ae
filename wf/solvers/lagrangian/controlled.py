"""The time loop of the Lagrangian schemes that choose their own steps."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from wf.errors import NumericalError
from wf.geometry.arrays import Floats
from wf.geometry.crossing import is_simple
from wf.geometry.curve import Curve
from wf.solvers.flows.law import Flow
from wf.solvers.protocol import Advance, Event, State
from wf.solvers.step_control import fit_step, next_step, time_after

# A curve's natural time is its size to the power of the flow's order.
_RESTING_STEP = 1e-4  # in natural times: a curve that a step this long cannot move is at rest
_VANISHED = 1e-9  # the natural time left, over the first one
_SMALLEST_STEP = 1e-14  # over the time reached
_MOST_IDLE = 300  # attempts since a curve last moved, not counting those cut short by a frame

_MOVING, _RESTING, _GONE = range(3)


class Body(Protocol):
    """One curve of a scheme, about its own origin."""

    @property
    def size(self) -> float:
        """Twice the root mean square distance from the centroid: a circle's diameter."""

    @property
    def moves(self) -> bool:
        """False if the last attempt would change the objective by round-off alone."""

    @property
    def rigid(self) -> bool:
        """Whether the constraints leave this curve no motion at all."""

    @property
    def unresolved(self) -> bool:
        """Whether the curve bends more tightly than its nodes can follow."""

    def attempt(self, tau: float) -> float:
        """Propose a step. Return its error over the size, or infinity if it must not be taken."""

    def accept(self) -> None: ...

    def state(self) -> Floats: ...

    def restore(self, state: Floats) -> None: ...


class ControlledSolver:
    """Moves several bodies with one step size, and sees them rest, vanish or form a cusp."""

    error_order: int

    def __init__(
        self,
        bodies: Sequence[Body],
        origins: Floats,
        flow: Flow,
        tolerance: float,
        step: float | None,
    ) -> None:
        self.time, self.steps = 0.0, 0
        self._bodies, self._origins, self._flow = bodies, origins, flow
        self._tolerance, self._fixed_step, self._order = tolerance, step, flow.order
        self._first_sizes = [body.size for body in bodies]
        self._phases = [_RESTING if body.rigid else _MOVING for body in bodies]
        self._idle = 0
        self._warned = False
        doubts = [text for i in range(len(bodies)) if (text := self._starting_warning(i))]
        self._opening = tuple(Event("warning", 0.0, text) for text in doubts[:1])
        tightest = max(np.abs(curve.curvature).max() for curve in self.curves())
        self._tau = step or float(tolerance ** (1 / self.error_order) / tightest**flow.order)

    def _measure(self, index: int) -> Curve:
        raise NotImplementedError

    def _starting_warning(self, index: int) -> str | None:
        """What to tell the user, if the nodes could not do justice to this outline."""
        raise NotImplementedError

    def _resolution_warning(self, index: int) -> str | None:
        """What to tell the user, if this curve should be resolved by now and is not."""
        raise NotImplementedError

    def curves(self) -> list[Curve]:
        return [self._measure(i) for i, phase in enumerate(self._phases) if phase != _GONE]

    def advance(self, until: float) -> Advance:
        moving = [i for i, phase in enumerate(self._phases) if phase == _MOVING]
        tau, error = until - self.time, np.inf if moving else 0.0
        while error > self._tolerance:
            tau, error, worst = fit_step(self._tau, until - self.time), -1.0, 0
            for i in moving:
                if (own := self._bodies[i].attempt(tau)) > error:
                    error, worst = own, i
            if self._fixed_step:
                if error == np.inf:
                    raise self._fixed_step_failure()
                break
            self._idle += tau == self._tau or error > self._tolerance
            self._tau = next_step(self._tau, tau, error / self._tolerance, self.error_order)
            if self._idle > _MOST_IDLE or self._tau < _SMALLEST_STEP * self.time:
                return self._stalled(worst)
        events = () if self.steps else self._opening
        self.time = time_after(self.time, tau, until)
        self.steps += 1
        for i in moving:
            if event := self._accept(i, tau):
                events += (event,)
        return Advance(tau, events, "vanished" if events and min(self._phases) == _GONE else None)

    def _accept(self, index: int, tau: float) -> Event | None:
        body, order = self._bodies[index], self._order
        body.accept()
        if body.moves:
            self._idle = 0
        elif tau >= _RESTING_STEP * body.size**order:
            self._phases[index] = _RESTING
        # Bending energy grows without bound as a curve shrinks, so only the other flows get there.
        if not self._flow.bending and (body.size / self._first_sizes[index]) ** order < _VANISHED:
            self._phases[index] = _GONE
            return Event("vanish", self.time, f"curve {index} shrank to a point")
        if not self._warned and body.unresolved and (text := self._resolution_warning(index)):
            self._warned = True
            return Event("warning", self.time, text)
        return None

    def _stalled(self, index: int) -> Advance:
        # A cusp is a loop drawn tight, so a simple curve that stalls has failed.
        tight = not self._flow.bending and self._bodies[index].unresolved
        if tight and not is_simple(self._measure(index).points):
            message = f"curve {index} forms a cusp, past which the flow is not defined"
            return Advance(0.0, (Event("cusp", self.time, message),), "cusp")
        raise NumericalError(
            f"at t = {self.time:.6g}, no step of curve {index} both meets the tolerance and lowers "
            "the objective; raise lagrangian.nodes, or move lagrangian.tolerance towards its "
            "default"
        )

    def _fixed_step_failure(self) -> NumericalError:
        return NumericalError(
            f"at t = {self.time:.6g}, a step of {self._fixed_step:g} would raise the objective or "
            "tear the curve; lower lagrangian.step, or remove it so that steps are chosen for you"
        )

    def state(self) -> State:
        return {
            "time": np.array(self.time),
            "steps": np.array(self.steps),
            "tau": np.array(self._tau),
            "idle": np.array(self._idle),
            "warned": np.array(self._warned),
            "phases": np.array(self._phases),
            "bodies": np.array([body.state() for body in self._bodies]),
        }

    def restore(self, state: State) -> None:
        self.time, self.steps = float(state["time"]), int(state["steps"])
        self._tau, self._idle = float(state["tau"]), int(state["idle"])
        self._warned, self._phases = bool(state["warned"]), state["phases"].tolist()
        for body, saved in zip(self._bodies, state["bodies"], strict=True):
            body.restore(np.array(saved))
