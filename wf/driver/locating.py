"""Finding the moment, inside a step, at which something became true of the curves."""

from collections.abc import Callable, Sequence

from wf.errors import NumericalError
from wf.geometry.curve import Curve
from wf.solvers.protocol import Solver, State

Condition = Callable[[Sequence[Curve]], bool]

_PRECISION = 1e-5  # of the time
_MOST_HALVINGS = 30


def first_state(solver: Solver, before: State, holds: Condition) -> State:
    """The earliest state since `before` of which `holds` is true, as it is of the present one.

    The solver is left as it was found, so that looking does not change the run.
    """
    present = after = solver.state()
    try:
        for _ in range(_MOST_HALVINGS):
            low, high = float(before["time"]), float(after["time"])
            if high - low <= _PRECISION * high:
                break
            solver.restore(before)
            middle = (low + high) / 2
            while solver.time < middle:
                if solver.advance(middle).ended:
                    return after
            if holds(solver.curves()):
                after = solver.state()
            else:
                before = solver.state()
    except NumericalError:
        pass  # the bracket so far stands
    finally:
        solver.restore(present)
    return after
