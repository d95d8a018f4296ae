"""A starting curve, before any scheme has chosen its nodes."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wf.geometry.arrays import Floats, Points

Trace = Callable[[Floats], Points]


class Outline(NamedTuple):
    """A closed curve: exactly the polygon `points`, unless it has a `trace`.

    A trace maps u, of period 1, to points of the true curve. `points` is then the trace at
    u = i/n, for an n large enough to show every feature.
    """

    points: Points
    trace: Trace | None = None

    def mapped(self, move: Callable[[Points], Points]) -> "Outline":
        trace = self.trace
        return Outline(move(self.points), trace and (lambda u: move(trace(u))))

    def reversed(self) -> "Outline":
        """The same curve from the same first point, travelled the other way."""
        trace = self.trace
        points = np.roll(self.points[::-1], 1, axis=0)
        return Outline(points, trace and (lambda u: trace(-u % 1.0)))
