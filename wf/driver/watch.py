"""What is looked for after each step: a first crossing, and the conditions of `time.stop`."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from wf.case import Case
from wf.driver.locating import first_state
from wf.driver.roundness import DEVIATIONS, all_round
from wf.driver.steady import Steadiness
from wf.geometry.crossing import crossed, crossing_point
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

# Curves that start crossed are watched from when they come apart.
_APART, _CROSSED, _NOT_WATCHED = range(3)
_TOUCHES = ("contact", "merge", "split")


class Finding(NamedTuple):
    events: Sequence[Event] = ()
    stop: str | None = None
    rewind: State | None = None  # the solver's state at the stop, if that lies inside the step


class Watch:
    def __init__(self, case: Case, method: str, solver: Solver, curves: Sequence[Curve]) -> None:
        self._solver, self._stops, self._deviation = solver, case.time.stop, DEVIATIONS[method]
        self._contact = _APART if method == "lagrangian" else _NOT_WATCHED
        self._steadiness = Steadiness(method, case.flow.law.order, curves)
        self._before: State = {}

    def at_start(self, curves: Sequence[Curve]) -> Finding:
        events = []
        if self._contact == _APART and crossed(curves):
            self._contact = _CROSSED
            events.append(Event("contact", 0.0, f"{_crossing(curves)} from the start"))
        return Finding(events, "round" if "round" in self._stops and self._round(curves) else None)

    def before_step(self) -> None:
        if self._contact == _APART or "round" in self._stops:
            self._before = self._solver.state()

    def after_step(self, advance: Advance, curves: Callable[[], Sequence[Curve]]) -> Finding:
        events, stop = list(advance.events), advance.ended
        if stop:
            return Finding(events, stop)
        if self._contact == _CROSSED and not crossed(curves()):
            self._contact = _APART
        elif self._contact == _APART and crossed(curves()):
            self._contact = _NOT_WATCHED
            state = first_state(self._solver, self._before, crossed)
            events.append(self._contact_event(state))
            if "contact" in self._stops:
                return _rewound(events, "contact", state)
        if "contact" in self._stops and any(e.kind in _TOUCHES and e.time > 0 for e in events):
            return Finding(events, "contact")
        if "round" in self._stops and self._round(curves()):
            return _rewound(events, "round", first_state(self._solver, self._before, self._round))
        time = self._solver.time
        if "steady" in self._stops and time >= self._steadiness.due:
            return Finding(events, "steady" if self._steadiness.reached(time, curves()) else None)
        return Finding(events)

    def state(self) -> State:
        return {"contact": np.array(self._contact), **self._steadiness.state()}

    def restore(self, state: State) -> None:
        self._contact = int(state["contact"])
        self._steadiness.restore(state)

    def _round(self, curves: Sequence[Curve]) -> bool:
        return all_round(curves, self._deviation)

    def _contact_event(self, state: State) -> Event:
        present = self._solver.state()
        self._solver.restore(state)
        message = _crossing(self._solver.curves())
        self._solver.restore(present)
        if "contact" not in self._stops:
            message += '; a Lagrangian curve passes through, where method = "levelset" would join'
        return Event("contact", float(state["time"]), message)


def _rewound(events: list[Event], stop: str, state: State) -> Finding:
    return Finding([event for event in events if event.time <= state["time"]], stop, state)


def _crossing(curves: Sequence[Curve]) -> str:
    culprits = [index for index, curve in enumerate(curves) if crossed([curve])][:1]
    who = "the curve" if len(curves) == 1 else "".join(f"curve {index}" for index in culprits)
    point = crossing_point([curves[index] for index in culprits] or curves)
    what = f"{who} crosses itself" if who else "two curves cross"
    return f"{what} at {_place(point, curves[0].length)}" if point else what


def _place(point: tuple[float, float], length: float) -> str:
    digits = 4 - int(np.floor(np.log10(length)))
    return "({:.15g}, {:.15g})".format(*(round(value, digits) + 0.0 for value in point))
