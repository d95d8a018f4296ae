"""A run with `accuracy`: it is computed again, more finely, until its estimated error is met."""

from collections.abc import Callable, Sequence

import numpy as np

from wf.case import Case
from wf.driver.estimate import UNKNOWN, Estimator, part_of
from wf.driver.loop import Loop, Output
from wf.driver.next_run import Planner
from wf.driver.observer import Observer
from wf.driver.watch import Finding
from wf.errors import InputError
from wf.geometry.box import extent
from wf.geometry.curve import Curve
from wf.solvers.protocol import Solver, State
from wf.solvers.schemes import SCHEMES
from wf.store.record import Record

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
        self._size = extent(case.outlines)
        self._plan = Planner(refinement, case.settings(method), case.flow.law.order, case.accuracy)
        self._factor = self._plan.first_factor
        super().__init__(case, method, observer)
        self.record.accuracy, self.record.schedule = case.accuracy, self._times
        if not self.record.reason:
            self._list_run()

    def _build(self) -> Solver:
        ratio, factor, first = self._refinement.ratio, self._factor, self._times[0]

        def build(coarser: int) -> Solver:
            return self._case.solver(
                self._method, first, self._plan.scaled(factor / ratio**coarser)
            )

        usual = None
        # Curve shortening has a finer mesh than its tolerance asks for, for the sake of needles.
        if self._refinement.predictable and self._flow.order == 4:
            largest = max(extent([outline]) for outline in self._case.outlines)
            usual = self._plan.scaled(factor / ratio)["tolerance"] * largest
        self._estimator = Estimator(build, ratio, self._size, usual, self._flow.order)
        return build(0)

    def _list_run(self) -> None:
        run = {"factor": self._factor, "settings": self._plan.scaled(self._factor), "error": None}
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
            record.refinements = [record.refinements[-1] | {"error": None}]
            record.shortfall = record.remedy = None

    def _state(self) -> State:
        estimator = {_ESTIMATOR + name: array for name, array in self._estimator.state().items()}
        # A frame may still wait for its estimate, and its row has the last step.
        return {**super()._state(), **estimator, _ESTIMATOR + "dt": np.array(self._dt)}

    def _take(self, finding: Finding) -> None:
        for curve in finding.nudged:
            self._estimator.follow_nudge(self._solver.time, curve)
        super()._take(finding)

    def _estimate(self, curves: Sequence[Curve], interrupted: Callable[[], bool]) -> bool:
        record, estimator, time = self.record, self._estimator, None
        if not curves:  # the run has ended early, which says that the frames to come are empty
            time = next((t for t in self._times if t >= record.time), None)
        error = estimator.error(self._solver, curves, interrupted, time)
        if error is None:
            return False
        record.errors.append(error if record.time else 0.0)
        record.measure_errors.append(estimator.measure_errors(self._curves(), error))
        self._note_doubts()
        return True

    def _note_doubts(self) -> None:
        """Keep what the choice of the next run needs to know of the latest frame."""
        run, hidden = self.record.refinements[-1], self._estimator.hidden
        run["growth"] = max(self._estimator.doubts.growth)
        if hidden.error > self._accuracy * self._size:
            run["cause"] = hidden.cause

    def _label(self) -> str:
        count = len(self.record.refinements) - 1
        return f"{self._method}, refinement {count}" if count else self._method

    def _gives_up(self) -> bool:
        """Whether the start or the first frame misses the accuracy, and a finer run is to come."""
        record = self.record
        if len(record.frames) > 2 or record.shortfall:
            return False
        *before, run = record.refinements
        error = max([run["start_error"], *record.errors])
        if error <= self._accuracy:
            return False
        run["missed_at_start"] = True
        touching = getattr(self._solver, "touching", False)
        return not self._plan.shortfall([*before, run | {"error": error}], touching)

    def _compute(self, output: Output, interrupted: Callable[[], bool]) -> None:
        record = self.record
        while True:
            super()._compute(output, lambda: self._gives_up() or interrupted())
            if not (record.reason or self._gives_up()):
                return
            run = record.refinements[-1]
            run["error"] = UNKNOWN if record.reason == "failed" else max(record.errors)
            if not record.reason:
                run["error"] = max(run["error"], run["start_error"])
            elif record.shortfall or run["error"] <= self._accuracy:
                return
            factor = self._plan.factor_after(run)
            touching = getattr(self._solver, "touching", False)
            if shortfall := self._plan.shortfall(record.refinements, touching):
                # A finer run is evidence, whatever it finds. Only one that failed gives way.
                whole = [each for each in record.refinements if each["error"] < UNKNOWN]
                if record.reason == "failed" and not whole:
                    return
                record.shortfall, record.remedy = shortfall
                if record.reason != "failed":
                    return
                factor = whole[-1]["factor"]
            if not self._restart(factor, output) and record.reason:
                return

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
        action = "going back to the last whole run, with" if record.shortfall else "refining to"
        self._observer.note(f"{self._method}: {found}; {action} {self._plan.spelled(factor)}")
        record.clear()
        self._list_run()
        output.checkpoint(self._method, self._state())
        output.clear(self._method)
        return True
