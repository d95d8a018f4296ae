"""Multirate time stepping: each curve has its own clock and its own step-size controller.

The curve whose clock is earliest steps next, and all meet at a synchronisation time, where the
driver may look at them. One curve alone is synchronised after every step.
"""

import heapq
from collections.abc import Callable, Collection, Sequence
from enum import IntEnum
from functools import partial
from typing import Protocol

import numpy as np

from wf.errors import NumericalError
from wf.geometry.arrays import Floats
from wf.geometry.box import bounding_box
from wf.geometry.crossing import is_simple
from wf.geometry.curve import Curve
from wf.geometry.outline import Outline
from wf.solvers.flows.law import Flow
from wf.solvers.protocol import Advance, Event, State
from wf.solvers.step_control import StalledError, StepController, fit_step, time_after
from wf.solvers.warnings import WarningLog

# A curve's time scale is its size to the power of the flow's order.
_RESTING_STEP = 1e-4  # of it: the time in which a ripple as long as the curve's radius decays
_VANISHED = 1e-9  # of the first one: the error that this puts in the time of vanishing
_MOST_IDLE = 300  # steps without motion; steps that grew would have spanned 200 decades
# Landing on a synchronisation time costs a curve half a step on average, so they lie this many
# mean steps apart. On 65 cell outlines the landings then add about 5% to the steps.
_STEPS_BETWEEN = 16
# A curve may lag by this much of its own step, rather than take one that is lost in round-off.
# It never lags at a frame.
_LAG = 1e-4


class Integrator(Protocol):
    """One curve of a scheme."""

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


def centred(outlines: Sequence[Outline]) -> tuple[list[Outline], Floats]:
    """Each outline about the middle of its own bounding box, and those middles.

    The schemes solve about the origin, so that map coordinates cost no digits.
    """
    origins = np.array([[(a + b) / 2 for a, b in bounding_box([outline])] for outline in outlines])
    return [
        outline.mapped(partial(np.add, -origin)) if origin.any() else outline
        for outline, origin in zip(outlines, origins, strict=True)
    ], origins


class Phase(IntEnum):
    MOVING, RESTING, VANISHED = range(3)


class Clock:
    """How far one curve has come."""

    def __init__(self, integrator: Integrator, controller: StepController) -> None:
        self.integrator, self.controller = integrator, controller
        self.first_size = integrator.size
        self.time, self.idle = 0.0, 0
        self.phase = Phase.RESTING if integrator.rigid else Phase.MOVING

    def state(self) -> tuple[list[float], Floats]:
        return [self.time, self.phase, self.idle, *self.controller.state()], self.integrator.state()

    def restore(self, counters: Sequence[float], values: Floats) -> None:
        self.time, self.phase, self.idle = counters[0], Phase(int(counters[1])), int(counters[2])
        self.controller.restore(counters[3:])
        self.integrator.restore(values)


class MultirateSolver:
    """Steps the curves, and sees them rest, vanish or form a cusp."""

    error_order: int
    remedy = "raise lagrangian.nodes, or move lagrangian.tolerance towards its default"

    def __init__(
        self, integrators: Sequence[Integrator], flow: Flow, tolerance: float, step: float | None
    ) -> None:
        self.time, self.steps = 0.0, 0
        # Called after each step of one curve among several: its place in `curves()`, and its time.
        self.on_step: Callable[[int, float, Curve], None] | None = None
        # If set, the places of the only curves that step. The next full advance brings up the rest.
        self.focus: Collection[int] | None = None
        self._flow, self._order = flow, flow.order
        self._tolerance, self._fixed_step = tolerance, step
        self._warnings = WarningLog(["resolution", "start"])
        self._clocks = [
            Clock(integrator, self._controller(index, integrator))
            for index, integrator in enumerate(integrators)
        ]

    def _measure(self, index: int) -> Curve:
        raise NotImplementedError

    def _starting_warning(self, index: int) -> str | None:
        """What to tell the user, if the nodes could not do justice to this outline."""
        raise NotImplementedError

    def _resolution_warning(self, index: int) -> str | None:
        """What to tell the user, if this curve should be resolved by now and is not."""
        raise NotImplementedError

    def _controller(self, index: int, integrator: Integrator) -> StepController:
        radius = 1 / float(np.abs(self._measure(index).curvature).max())
        return StepController(
            self._fixed_step or self._tolerance ** (1 / self.error_order) * radius**self._order,
            self.error_order,
            fixed=bool(self._fixed_step),
            time_scale=integrator.size**self._order,
        )

    def curves(self) -> list[Curve]:
        return [self._measure(index) for index in self._present()]

    def _present(self) -> list[int]:
        return [i for i, clock in enumerate(self._clocks) if clock.phase != Phase.VANISHED]

    def advance(self, until: float) -> Advance:
        clocks, events = self._clocks, []
        if not self.steps:
            for index in range(len(clocks)):
                events += self._warnings.once("start", 0.0, self._starting_warning(index))
        moving = [i for i, c in enumerate(clocks) if c.phase == Phase.MOVING and c.time < until]
        if self.focus is not None:
            moving = [i for p, i in enumerate(self._present()) if p in self.focus and i in moving]
        reached, steps, stalled = self._synchronise(moving, until)
        for index in moving:
            if clocks[index].phase == Phase.VANISHED:
                message = f"curve {index} shrank to a point"
                events.append(Event("vanish", clocks[index].time, message))
        if ended := "vanished" if events and not self._present() else None:
            reached = max(clock.time for clock in clocks)
        dt, self.time = (reached - self.time) / max(steps, 1), reached
        self.steps += steps
        if stalled is not None:
            events.append(self._cusp(stalled))
            ended = "cusp"
        for index in () if ended or self._warnings.given("resolution") else moving:
            if clocks[index].phase != Phase.VANISHED and clocks[index].integrator.unresolved:
                events += self._warnings.once(
                    "resolution", reached, self._resolution_warning(index)
                )
        return Advance(dt, tuple(sorted(events, key=lambda event: event.time)), ended)

    def _synchronise(self, moving: list[int], until: float) -> tuple[float, int, int | None]:
        """Bring the curves to one later time.

        Returns it, the most steps that a curve took, and the curve that could not go on, if any.
        """
        clocks = self._clocks
        if not moving:
            return until, 1, None
        if len(moving) == 1:
            clock = clocks[moving[0]]
            while self._step(clock, until):  # more than once only if it has lagged
                if self.time < clock.time or clock.time == until or clock.phase != Phase.MOVING:
                    return max(clock.time, self.time), 1, None
            return self.time, 0, moving[0]

        mean_step = len(moving) / sum(1 / clocks[index].controller.proposed for index in moving)
        span = fit_step(self._fixed_step or _STEPS_BETWEEN * mean_step, until - self.time)
        goal, stalled = time_after(self.time, span, until), None
        steps, before = dict.fromkeys(moving, 0), {}
        places = {index: place for place, index in enumerate(self._present())}
        budget = 4 * _STEPS_BETWEEN * len(moving)  # for when steps shrink instead of growing
        queue = sorted((clocks[index].time, index) for index in moving)
        while queue:
            clock = clocks[index := heapq.heappop(queue)[1]]
            lag = 0.0 if goal == until or stalled is not None else _LAG * clock.controller.proposed
            if goal - clock.time <= lag or clock.phase != Phase.MOVING or index == stalled:
                continue
            before[index], budget = clock.state(), budget - 1
            if self._step(clock, goal):
                steps[index] += 1
                heapq.heappush(queue, (clock.time, index))
                if self.on_step:
                    self.on_step(places[index], clock.time, self._measure(index))
                if budget >= 0 or not self.time < clock.time < goal:
                    continue
            else:
                stalled = index
            # The curves that are ahead take their last step again, to meet this one.
            goal = max(clock.time, self.time)
            for other in before:
                if clocks[other].time > goal:
                    clocks[other].restore(*before[other])
                    steps[other] -= 1
            queue = sorted((clocks[other].time, other) for other in moving)
        return goal, max(*steps.values(), int(goal > self.time)), stalled

    def _step(self, clock: Clock, goal: float) -> bool:
        """One step of one curve; false if it can make no progress."""
        integrator, proposed = clock.integrator, clock.controller.proposed
        # A fixed step is taken whatever its error, unless it breaks down.
        allowed = 1e300 if self._fixed_step else self._tolerance
        try:
            tau = clock.controller.step(lambda t: integrator.attempt(t) / allowed, clock.time, goal)
        except StalledError:
            return False
        integrator.accept()
        clock.time = time_after(clock.time, tau, goal)
        if integrator.moves:
            clock.idle = 0
        elif tau >= _RESTING_STEP * integrator.size**self._order:
            clock.phase = Phase.RESTING
        elif not self._fixed_step and (tau == proposed or clock.controller.proposed < proposed):
            clock.idle += 1  # unless the step was only cut short to land on the goal
        # Bending energy grows without bound as a curve shrinks, so only the other flows get there.
        shrunk = (integrator.size / clock.first_size) ** self._order
        if not self._flow.bending and shrunk < _VANISHED:
            clock.phase = Phase.VANISHED
        return clock.idle <= _MOST_IDLE

    def _cusp(self, index: int) -> Event:
        """The end of a curve that has stalled, if that is the flow's own; else the failure."""
        if self._fixed_step:
            raise NumericalError(
                f"at t = {self.time:.6g}, a step of {self._fixed_step:g} would raise the objective "
                "or tear the curve; lower lagrangian.step, or remove it so that steps are chosen "
                "for you"
            )
        # A cusp is a loop drawn tight, so a simple curve that stalls has failed.
        tight = not self._flow.bending and self._clocks[index].integrator.unresolved
        if tight and not is_simple(self._measure(index).points):
            message = f"curve {index} forms a cusp, past which the flow is not defined"
            return Event("cusp", self.time, message)
        raise NumericalError(
            f"at t = {self.time:.6g}, curve {index} makes no progress: no step of a useful length "
            f"both meets the tolerance and lowers the objective; {self.remedy}"
        )

    def state(self) -> State:
        counters, values = zip(*[clock.state() for clock in self._clocks], strict=True)
        return {
            "time": np.array(self.time),
            "steps": np.array(self.steps),
            "warned": self._warnings.state(),
            "clocks": np.array(counters),
            "sizes": np.array([len(own) for own in values]),
            "values": np.concatenate(values),
        }

    def restore(self, state: State) -> None:
        self.time, self.steps = float(state["time"]), int(state["steps"])
        self._warnings.restore(state["warned"])
        if "clocks" in state:
            counters = state["clocks"].tolist()
            values = np.split(state["values"].copy(), state["sizes"].cumsum()[:-1])
        else:  # format 1, in which all curves shared one step
            counters = [[self.time, phase, 0, float(state["tau"])] for phase in state["phases"]]
            values = list(state["bodies"].copy())
        for clock, own, saved in zip(self._clocks, counters, values, strict=True):
            clock.restore(own, saved)
