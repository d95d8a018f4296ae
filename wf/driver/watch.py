"""What is looked for after each step: a first crossing, and the conditions of `time.stop`."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from wf.case import Case
from wf.driver.contact import Contact
from wf.driver.locating import first_state, visiting
from wf.driver.roundness import all_round
from wf.driver.steady import Steadiness
from wf.geometry.curve import Curve
from wf.solvers.protocol import Advance, Event, Solver, State

EXPLANATIONS = {
    "end": "time.end is reached",
    "steady": "the curves have come to rest",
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


class Watch:
    def __init__(self, case: Case, method: str, solver: Solver, curves: Sequence[Curve]) -> None:
        self._solver, self._stops = solver, case.time.stop
        self._contact = Contact(watching=method == "lagrangian")
        self._steadiness = Steadiness(method, case.flow.law.order, curves)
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
        return 2 * self._steadiness.due if "steady" in self._stops else math.inf

    def before_step(self) -> None:
        if self._contact.watching or "round" in self._stops:
            self._before = self._solver.state()

    def after_step(self, advance: Advance, curves: Callable[[], Sequence[Curve]]) -> Finding:
        """`curves` is a function, since most steps of most runs need not measure them."""
        events, time = list(advance.events), self._solver.time
        if advance.ended:
            return Finding(events, advance.ended)
        if self._contact.watching and self._contact.made(curves()):
            state = first_state(self._solver, self._before, self._contact.shows)
            events.append(self._contact_event(state))
            if "contact" in self._stops:
                return _rewound(events, "contact", state)
        if "contact" in self._stops and any(e.kind in _TOUCHES and e.time > 0 for e in events):
            return Finding(events, "contact")
        if "round" in self._stops and all_round(curves()):
            return _rewound(events, "round", first_state(self._solver, self._before, all_round))
        if "steady" in self._stops and time >= self._steadiness.due:
            return Finding(events, "steady" if self._steadiness.reached(time, curves()) else None)
        return Finding(events)

    def state(self) -> State:
        return {**self._contact.state(), **self._steadiness.state()}

    def restore(self, state: State) -> None:
        self._contact.restore(state)
        self._steadiness.restore(state)

    def _contact_event(self, state: State) -> Event:
        with visiting(self._solver, state):
            message = self._contact.describe(self._solver.curves())
        if "contact" not in self._stops:
            message += '; the run goes on through it (method = "levelset" joins curves that touch)'
        return Event("contact", float(state["time"]), message)


def _rewound(events: list[Event], stop: str, state: State) -> Finding:
    return Finding([event for event in events if event.time <= state["time"]], stop, state)
