"""What `wf.run`, `wf.evolve` and `wf.load` return."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from wf.geometry.arrays import Floats, Points
from wf.geometry.grid import Field
from wf.solvers.protocol import Event

Table = Mapping[str, NDArray[Any]]  # columns by name


@dataclass(frozen=True, repr=False)
class Evolution:
    """One method's frames. For a run on disk, a frame is read when it is asked for."""

    scheme: str
    frames: Table  # the columns of frames.csv
    history: Table  # the columns of history.csv
    curves: Sequence[list[Points]]  # [frame][curve], each of shape (n, 2)
    curvatures: Sequence[list[Floats]]  # [frame][curve], each of shape (n,)
    events: Sequence[Event] = ()
    fields: Sequence[Field] = ()  # a level-set run's, if it kept them
    steps: int = 0
    solver_seconds: float = 0.0

    @property
    def times(self) -> Floats:
        return self.frames["time"]

    def __repr__(self) -> str:
        return f"<Evolution: {self.scheme}, {len(self.times)} frames, {self.steps} steps>"


@dataclass(frozen=True)
class Result:
    """A run. Its `times`, `curves` and the like are those of its first method."""

    title: str
    status: str  # "complete", "interrupted" or "failed"
    methods: Mapping[str, Evolution]  # "lagrangian", "levelset" or both, in this order
    folder: Path | None = None
    case: Mapping[str, Any] = field(default_factory=dict, repr=False)  # as in case.toml

    @property
    def times(self) -> Floats:
        return self._first.times

    @property
    def curves(self) -> Sequence[list[Points]]:
        return self._first.curves

    @property
    def frames(self) -> Table:
        return self._first.frames

    @property
    def history(self) -> Table:
        return self._first.history

    @property
    def events(self) -> Sequence[Event]:
        return self._first.events

    @property
    def _first(self) -> Evolution:
        return next(iter(self.methods.values()))
