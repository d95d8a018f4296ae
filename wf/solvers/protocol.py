"""What the driver asks of every scheme."""

import math
from collections.abc import Mapping, Sequence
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
    kind: str  # contact, release, merge, split, vanish, cusp, nudge, warning or stop
    time: float
    message: str


class Advance(NamedTuple):
    """What one call of `Solver.advance` did."""

    dt: float  # of its last step
    events: tuple[Event, ...] = ()
    ended: str | None = None  # why the flow has no future: "vanished" or "cusp"


class Loss(NamedTuple):
    """A curve that the scheme has ceased to follow."""

    size: float  # when it was dropped; infinite if the flow would have swollen it
    end: float = math.inf  # when it would have vanished
    shrinkage: float = 0.0  # the rate at which size^order was then falling


class Doubts(NamedTuple):
    """The errors that a coarser run may share, and so fail to show."""

    growth: Sequence[float]  # for each curve, the logarithm of the factor that errors have grown by
    losses: Sequence[Loss]
    rates: Sequence[float] = ()  # the growth rate of each curve that has long been slow, or NaN
    seed: float = 0.0  # of the size: the highest mode that a rest on a saddle may have ignored
    slip: float = 0.0  # how far a curve would have slid, but for the friction of its polygon
    roughness: float = 0.0  # that friction, over the force that would slide it
    corners: float = 0.0  # the error allowed, if a curve started from corners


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


class CheckedSolver(Solver, Protocol):
    """A scheme that steps by the rule of `wf._ext.acceptance`: any but the paper's."""

    @property
    def at_rest(self) -> bool:
        """Whether no curve has any motion to come."""

    @property
    def growth(self) -> float:
        """The largest of the `growth` in `doubts()`."""

    def doubts(self) -> Doubts:
        """Asking does not change the run."""


class StabilitySolver(CheckedSolver, Protocol):
    """A Lagrangian scheme that can tell a stable rest from an unstable one."""

    def growth_rate(self) -> float | None:
        """The largest among the curves. None if one moves or touches, or if none can move."""

    def unstable(self) -> dict[int, float]:
        """The curves that rest though a mode of theirs would grow, and its rate."""

    def nudge(self, curve: int) -> bool:
        """Push a curve a little along its fastest mode, unless something is in the way."""


class ForceSolver(Solver, Protocol):
    """A Lagrangian scheme that offers `preserve`."""

    def forces(self) -> list[Forces]:
        """Those of each present curve. Asking does not change the run."""


class BlockingSolver(Solver, Protocol):
    """A scheme that offers walls and blocked contact. It reports its own contacts."""

    @property
    def touching(self) -> bool:
        """Whether anything has come to touch since the start."""
