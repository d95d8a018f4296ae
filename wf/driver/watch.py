"""What is looked for after each step: a first crossing, and the conditions of `time.stop`."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, cast

from wf.case import Case
from wf.driver.crossing import CrossingWatch
from wf.driver.locating import first_among, first_state, visiting
from wf.driver.roundness import all_round
from wf.driver.steady import Steadiness
from wf.geometry.curve import Curve
from wf.solvers.lagrangian.multirate import MultirateSolver
from wf.solvers.protocol import (
    Advance,
    BlockingSolver,
    CheckedSolver,
    Event,
    Solver,
    StabilitySolver,
    State,
)

EXPLANATIONS = {
    "end": "time.end is reached",
    "steady": "the curves have come to rest",
    "stable": "the curves have come to rest, and no mode of theirs grows",
    "round": "every curve is a circle",
    "contact": "the curves touch",
    "vanished": "no curve is left to move",
    "cusp": "a curve has formed a cusp, past which the flow does not exist",
}

_TOUCHES = ("contact", "merge", "split")


class Finding(NamedTuple):
    events: Sequence[Event] = ()
    stop: str | None = None
    rewind: State | None = None  # the solver's state at the stop, if that lies inside the step
    nudged: Sequence[int] = ()  # the curves that were pushed off an unstable rest


class Watch:
    def __init__(self, case: Case, method: str, solver: Solver, curves: Sequence[Curve]) -> None:
        self._solver, self._stops = solver, case.time.stop
        self._contact = CrossingWatch(method == "lagrangian" and case.flow.contact == "pass")
        self._stops_at_touch = case.blocks and "contact" in self._stops
        self._steadiness = Steadiness(method, case.flow.law.order, curves)
        self._stops_at_rest = "steady" in self._stops or "stable" in self._stops
        self._has_rule = case.has_rule(method)
        self._before: State = {}

    def at_start(self, curves: Sequence[Curve]) -> Finding:
        events = []
        if crossing := self._contact.at_start(curves):
            remark = "; only a new contact will stop the run" * ("contact" in self._stops)
            events.append(Event("contact", 0.0, f"{crossing} from the start{remark}"))
        return Finding(events, "round" if "round" in self._stops and all_round(curves) else None)

    @property
    def horizon(self) -> float:
        """A curve at rest would reach any time in one step, and never be seen to be steady."""
        return 2 * self._steadiness.due if self._stops_at_rest else math.inf

    def before_step(self, curves: Callable[[], Sequence[Curve]]) -> None:
        if isinstance(self._solver, MultirateSolver):
            several = self._contact.watching and len(curves()) > 1
            self._solver.on_step = self._contact.stepped if several else None
            if several:
                self._contact.synchronised(curves())
        if self._contact.watching or self._stops_at_touch or "round" in self._stops:
            self._before = self._solver.state()

    def after_step(self, advance: Advance, curves: Callable[[], Sequence[Curve]]) -> Finding:
        """`curves` is a function, since most steps of most runs need not measure them."""
        if isinstance(self._solver, MultirateSolver):
            self._solver.on_step = None
        events, time = list(advance.events), self._solver.time
        if advance.ended:
            return Finding(events, advance.ended)
        touches = [event for event in events if event.kind in _TOUCHES and event.time > 0]
        contacts = (
            [self._first_touch(events, touches[0])] if touches and self._stops_at_touch else []
        )
        if self._contact.watching and (state := self._first_crossing(curves())):
            events.append(self._contact_event(state))
            contacts.append(state)
        if "contact" in self._stops and contacts:
            return _rewound(events, "contact", min(contacts, key=lambda s: float(s["time"])))
        if "contact" in self._stops and touches:
            return Finding(events, "contact")
        if "round" in self._stops and all_round(curves()):
            return _rewound(events, "round", first_state(self._solver, self._before, all_round))
        if self._stops_at_rest and time >= self._steadiness.due and self._is_steady(curves()):
            return self._settle(events) if "stable" in self._stops else Finding(events, "steady")
        return Finding(events)

    def state(self) -> State:
        return {**self._contact.state(), **self._steadiness.state()}

    def restore(self, state: State) -> None:
        self._contact.restore(state)
        self._steadiness.restore(state)

    def _is_steady(self, curves: Sequence[Curve]) -> bool:
        """The measures cannot show a mode that is still small, but a scheme's rule can."""
        quiet = self._steadiness.reached(self._solver.time, curves)
        return quiet and (not self._has_rule or cast(CheckedSolver, self._solver).at_rest)

    def _settle(self, events: list[Event]) -> Finding:
        """Stop at a stable rest, or push the curves off an unstable one."""
        solver = cast(StabilitySolver, self._solver)
        unstable = solver.unstable()
        if not unstable:
            return Finding(events, "stable")
        nudged = []
        for curve, rate in unstable.items():
            if solver.nudge(curve):
                nudged.append(curve)
                message = f"curve {curve} is pushed along a mode that grows at the rate {rate:.6g}"
                events.append(Event("nudge", solver.time, message))
        if not nudged:
            return Finding(events, "steady")
        self._steadiness.restart(solver.time, solver.curves())
        return Finding(events, nudged=nudged)

    def _first_touch(self, events: list[Event], touch: Event) -> State:
        """The state at which the latest step brought this touch. Corrects the event's time."""
        solver = cast(BlockingSolver, self._solver)
        state = first_state(solver, self._before, lambda _: solver.touching)
        events[events.index(touch)] = touch._replace(time=float(state["time"]))
        return state

    def _first_crossing(self, curves: Sequence[Curve]) -> State | None:
        """The state at which the latest step brought a crossing, if it did. That ends the watch."""
        contact, solver = self._contact, self._solver
        state = self._confirm_suspects() if contact.suspects else None
        if not state and contact.follow(curves):
            state = first_state(solver, self._before, contact.shows)
        if state:
            contact.watching = False
        return state

    def _confirm_suspects(self) -> State | None:
        """Take the step again with the suspected curves alone, and look at each suspected time."""
        solver = cast(MultirateSolver, self._solver)
        suspects, self._contact.suspects = self._contact.suspects, {}
        solver.focus = sorted({p for pairs in suspects.values() for pair in pairs for p in pair})
        times = sorted({min(time, solver.time) for time in suspects})
        state = first_among(solver, self._before, times, self._contact.among(solver.focus))
        solver.focus = None
        if not state:
            return None
        with visiting(solver, state):
            solver.advance(solver.time)
            return solver.state()

    def _contact_event(self, state: State) -> Event:
        with visiting(self._solver, state):
            message = self._contact.describe(self._solver.curves())
        if "contact" not in self._stops:
            message += (
                '; the run goes on through it (flow.contact = "block" keeps curves apart, and '
                'method = "levelset" joins them)'
            )
        return Event("contact", float(state["time"]), message)


def _rewound(events: list[Event], stop: str, state: State) -> Finding:
    return Finding([event for event in events if event.time <= state["time"]], stop, state)
