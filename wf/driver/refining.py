"""A run with `accuracy`: it is computed again, more finely, until its estimated error is met."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from wf.case import Case
from wf.driver.estimate import TOUCHING, UNKNOWN, Estimator, part_of
from wf.driver.loop import Loop, Output
from wf.driver.observer import Observer
from wf.errors import InputError
from wf.geometry.box import extent
from wf.geometry.curve import Curve
from wf.solvers.protocol import Solver, State
from wf.solvers.schemes import SCHEMES
from wf.store.record import Record

_AIM = 0.6  # of the accuracy: a next run that falls a little less than it should still meets it
_LONGEST_JUMP = 100  # in the error at once, since a coarse run may overstate what is needed
_MOST_RUNS = 8
_MOST_IN_VAIN = 2  # refinements in a row that fail to halve the best error
_ESTIMATOR = "companion."


def loop_for(case: Case, method: str, observer: Observer) -> Loop:
    return (RefiningLoop if case.accuracy else Loop)(case, method, observer)


class RefiningLoop(Loop):
    """The record lists the runs so far. The last of them is the one that it holds."""

    def __init__(self, case: Case, method: str, observer: Observer) -> None:
        refinement = SCHEMES[method][case.scheme(method)].refinement
        assert case.accuracy
        assert refinement
        self._accuracy, self._refinement = case.accuracy, refinement
        self._settings, self._size = case.settings(method), extent(case.outlines)
        least, self._most = refinement.limits(self._settings, case.flow.law.order)
        self._factor = max(least, 1.0)
        super().__init__(case, method, observer)
        self.record.accuracy, self.record.schedule = case.accuracy, self._times
        if not self.record.reason:
            self._list_run()

    def _build(self) -> Solver:
        ratio, factor, first = self._refinement.ratio, self._factor, self._times[0]

        def build(coarser: int) -> Solver:
            return self._case.solver(self._method, first, self._scaled(factor / ratio**coarser))

        usual = None
        # Curve shortening has a finer mesh than its tolerance asks for, for the sake of needles.
        if self._refinement.predictable and self._flow.order == 4:
            largest = max(extent([outline]) for outline in self._case.outlines)
            usual = self._scaled(factor / ratio)["tolerance"] * largest
        self._estimator = Estimator(build, ratio, self._size, usual)
        return build(0)

    def _scaled(self, factor: float) -> dict[str, Any]:
        return dict(self._refinement.scaled(self._settings, factor))

    def _list_run(self) -> None:
        run = {"factor": self._factor, "settings": self._scaled(self._factor), "error": None}
        start_error = getattr(self._solver, "start_error", 0.0) / self._size
        self.record.refinements.append(run | {"start_error": start_error})

    def restore(self, record: Record, state: State) -> None:
        # A run that is extended and must be refined saves its earlier frames again.
        before = [time for time in record.schedule if time <= record.time]
        self._times = record.schedule = before + [t for t in self._times if t > record.time]
        self._factor = record.refinements[-1]["factor"]
        self._start()
        self._estimator.restore(part_of(state, _ESTIMATOR))
        self._dt = float(state[_ESTIMATOR + "dt"])
        super().restore(record, {k: v for k, v in state.items() if not k.startswith(_ESTIMATOR)})
        if record.refinements[-1]["error"] is not None and not record.reason:
            # What earlier runs reached, and why they stopped, says nothing of a later end.
            record.refinements, record.shortfall = [record.refinements[-1] | {"error": None}], None

    def _state(self) -> State:
        estimator = {_ESTIMATOR + name: array for name, array in self._estimator.state().items()}
        # A frame may still wait for its estimate, and its row has the last step.
        return {**super()._state(), **estimator, _ESTIMATOR + "dt": np.array(self._dt)}

    def _estimate(self, curves: Sequence[Curve], interrupted: Callable[[], bool]) -> bool:
        error = (
            self._estimator.error(self._solver, curves, interrupted) if self.record.time else 0.0
        )
        if error is not None:
            self.record.errors.append(error)
        return error is not None

    def _label(self) -> str:
        count = len(self.record.refinements) - 1
        return f"{self._method}, refinement {count}" if count else self._method

    def _compute(self, output: Output, interrupted: Callable[[], bool]) -> None:
        record = self.record
        while True:
            super()._compute(output, interrupted)
            if not record.reason:
                return
            run = record.refinements[-1]
            run["error"] = UNKNOWN if record.reason == "failed" else max(record.errors)
            if record.shortfall or run["error"] <= self._accuracy:
                return
            factor, why = self._next_factor()
            if why:
                best = min(record.refinements[::-1], key=lambda run: run["error"])
                if best["error"] == UNKNOWN and record.reason == "failed":
                    return
                record.shortfall, factor = why, best["factor"]
                if best is run:
                    return
            if not self._restart(factor, output):
                return

    def _next_factor(self) -> tuple[float, str | None]:
        """Or why to stop."""
        errors = [run["error"] for run in self.record.refinements]
        needed = errors[-1] / (_AIM * self._accuracy)
        jump = self._refinement.ratio if errors[-1] == UNKNOWN else min(needed, _LONGEST_JUMP)
        earlier = min(errors[:-_MOST_IN_VAIN], default=math.inf)
        *before, start = [run["start_error"] for run in self.record.refinements]
        if start > self._accuracy and before and start > before[-1] / 2:
            return 0, "round-off keeps the outline's sharpest tips from being followed closer"
        if self._accuracy <= TOUCHING and getattr(self._solver, "touching", False):
            return 0, f"curves that touch are kept up to {TOUCHING:g} of the size apart"
        if len(errors) >= _MOST_RUNS or min(errors[-_MOST_IN_VAIN:]) > earlier / 2:
            return 0, (
                "refining no longer lessens it, as happens where the flow magnifies the least "
                "change of the outline, or at round-off"
            )
        if self._factor * (jump if errors[-1] == UNKNOWN else _AIM * needed) > self._most:
            return 0, f"this scheme would need more than {_spelled(self._scaled(self._most))}"
        return min(self._factor * max(jump, 2), self._most), None

    def _restart(self, factor: float, output: Output) -> bool:
        """False if the scheme cannot start at this factor, in which case the present run stands."""
        record, error = self.record, self.record.refinements[-1]["error"]
        present = self._factor, self._estimator
        try:
            self._factor = factor
            self._start()
        except (InputError, ArithmeticError) as refusal:
            self._factor, self._estimator = present
            record.shortfall = f"a finer run cannot start: {refusal}"
            return False
        found = "the error is not yet known" if error == UNKNOWN else f"the error is {error:.1e}"
        action = "going back to the best run, with" if record.shortfall else "refining to"
        self._observer.note(f"{self._method}: {found}; {action} {_spelled(self._scaled(factor))}")
        record.clear()
        self._list_run()
        output.checkpoint(self._method, self._state())
        output.clear(self._method)
        return True


def _spelled(settings: dict[str, Any]) -> str:
    return ", ".join(
        f"{name} = {value:{'' if isinstance(value, int) else '.2g'}}"
        for name, value in settings.items()
    )
