"""A starting curve, before any scheme has chosen its nodes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from wf.geometry.arrays import Floats, Points

Trace = Callable[[Floats], Points]


class Owner(NamedTuple):
    """The object that a curve bounds. Its curves enclose it by the even-odd rule.

    The objects of a table add up to their union, and the tables of a case combine even-odd.
    """

    table: int = 0
    number: int = 0  # among the table's objects
    name: str = ""  # empty, unless a file names it


@dataclass(frozen=True, eq=False)
class Outline:
    """A closed curve: exactly the polygon `points`, unless it has a `trace`.

    A trace maps u, of period 1, to points of the true curve. `points` is then the trace at
    u = i/n, for an n large enough to show every feature.
    """

    points: Points
    trace: Trace | None = None
    owner: Owner = field(default_factory=Owner)

    def __iter__(self) -> Iterator[Any]:
        """Its geometry alone, as in `points, trace = outline`."""
        return iter((self.points, self.trace))

    def mapped(self, move: Callable[[Points], Points]) -> "Outline":
        trace = self.trace
        return replace(self, points=move(self.points), trace=trace and (lambda u: move(trace(u))))

    def reversed(self) -> "Outline":
        """The same curve from the same first point, travelled the other way."""
        trace = self.trace
        points = np.roll(self.points[::-1], 1, axis=0)
        return replace(self, points=points, trace=trace and (lambda u: trace(-u % 1.0)))
