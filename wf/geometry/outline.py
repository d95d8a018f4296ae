"""A starting curve, before any scheme has chosen its nodes."""

import math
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
    """A curve: exactly the polygon `points`, unless it has a `trace`.

    A trace maps u, of period 1, to points of the true curve. `points` is then the trace at
    u = i/n, for an n large enough to show every feature. If the curve is open, u runs over [0, 1]
    and `points` holds both ends.
    """

    points: Points
    trace: Trace | None = None
    owner: Owner = field(default_factory=Owner)
    closed: bool = True
    ends: tuple[str, str] = ("pinned", "pinned")  # or "clamped"
    # The directions of travel at clamped ends, in radians. None is the curve's own.
    angles: tuple[float | None, float | None] = (None, None)

    def __iter__(self) -> Iterator[Any]:
        """Its geometry alone, as in `points, trace = outline`."""
        return iter((self.points, self.trace))

    def mapped(self, move: Callable[[Points], Points]) -> "Outline":
        """The curve with each point moved. `angles` stay as they are."""
        trace = self.trace
        return replace(self, points=move(self.points), trace=trace and (lambda u: move(trace(u))))

    def reversed(self) -> "Outline":
        """The same curve travelled the other way; if closed, from the same first point."""
        trace = self.trace
        if not self.closed:
            last, first = (None if angle is None else angle + math.pi for angle in self.angles)
            return replace(
                self,
                points=self.points[::-1].copy(),
                trace=trace and (lambda u: trace(1.0 - u)),
                ends=self.ends[::-1],
                angles=(first, last),
            )
        points = np.roll(self.points[::-1], 1, axis=0)
        return replace(self, points=points, trace=trace and (lambda u: trace(-u % 1.0)))
