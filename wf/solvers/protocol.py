"""What the driver asks of every scheme."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol, runtime_checkable

from numpy.typing import NDArray

from wf.geometry.curve import Curve
from wf.geometry.grid import Field

# Numeric arrays only (0-d for scalars), so that a checkpoint needs no pickle.
State = Mapping[str, NDArray[Any]]

# The λ and p for which a curve descends E + λL + pA, and the force (x, y) that it exerts on the
# support at its last point, which is NaN if it is closed.
Forces = tuple[float, float, float, float]


class Event(NamedTuple):
    kind: str  # "contact", "release", "merge", "split", "vanish", "cusp", "warning" or "stop"
    time: float
    message: str


class Advance(NamedTuple):
    """What one call of `Solver.advance` did."""

    dt: float  # of its last step
    events: tuple[Event, ...] = ()
    ended: str | None = None  # why the flow has no future: "vanished" or "cusp"


class Solver(Protocol):
    time: float
    steps: int

    def advance(self, until: float) -> Advance:
        """Take one step, or a short burst of cheap ones, and never pass `until`.

        On arrival `time == until` exactly. The work done depends on the state alone, never on
        a clock, and is brief enough for the driver to answer a signal between calls. A failure
        raises `NumericalError` and leaves the last good curves in place.
        """

    def curves(self) -> list[Curve]:
        """The present curves, by enough points to show whether they cross.

        A scheme of high order also has `sampled(points)`, which gives the curves to be written, and
        `refined()`, which gives so many points that cubics between them lose nothing.
        """

    def state(self) -> State:
        """Copies of all that the future depends on, `time` and `steps` included."""

    def restore(self, state: State) -> None:
        """Go on, bit for bit, from the `state()` of a solver built with the same arguments."""


@runtime_checkable
class FieldSolver(Solver, Protocol):
    """A level-set scheme. It reports its own contacts, as merges and splits."""

    def field(self) -> Field:
        """The present field. Its grid may grow by whole cells, and never shrinks."""


class ForceSolver(Solver, Protocol):
    """A Lagrangian scheme that offers `preserve`."""

    def forces(self) -> list[Forces]:
        """Those of each present curve. Asking does not change the run."""


class BlockingSolver(Solver, Protocol):
    """A scheme that offers walls and blocked contact. It reports its own contacts."""

    @property
    def touching(self) -> bool:
        """Whether anything has come to touch since the start."""
