"""Finding the moment, inside a step, at which something became true of the curves."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

from wf.errors import NumericalError
from wf.geometry.curve import Curve
from wf.solvers.protocol import Solver, State

Condition = Callable[[Sequence[Curve]], bool]

_PRECISION = 1e-5  # of the time: the default tolerance of a step
_MOST_HALVINGS = 30  # for a bracket that starts at t = 0, where no relative precision is reached


@contextmanager
def visiting(solver: Solver, state: State) -> Iterator[None]:
    """Put the solver in another state for a while, so that looking does not change the run."""
    present = solver.state()
    try:
        solver.restore(state)
        yield
    finally:
        solver.restore(present)


def first_state(solver: Solver, before: State, holds: Condition) -> State:
    """The earliest state since `before` of which `holds` is true, as it is of the present one."""
    after = solver.state()
    with visiting(solver, before), suppress(NumericalError):  # the bracket so far then stands
        for halving in range(_MOST_HALVINGS + 1):
            low, high = float(before["time"]), float(after["time"])
            if high - low <= _PRECISION * high:
                break
            # A sharp tip may cross itself from the first moment on, so that is tried first.
            is_first_moment = low == 0 and halving == 0
            middle = high / 2**_MOST_HALVINGS if is_first_moment else (low + high) / 2
            while solver.time < middle:
                if solver.advance(middle).ended:
                    return after
            if holds(solver.curves()):
                after = solver.state()
                solver.restore(before)
                if is_first_moment:
                    break
            else:
                before = solver.state()
    return after


def first_among(
    solver: Solver, before: State, times: Sequence[float], holds: Condition
) -> State | None:
    """Go from `before` through the times, and locate the first change of `holds` to true."""
    with visiting(solver, before), suppress(NumericalError):
        for time in times:
            while solver.time < time:
                if solver.advance(time).ended:
                    return None
            if holds(solver.curves()):
                return first_state(solver, before, holds)
            before = solver.state()
    return None
