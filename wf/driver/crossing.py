"""The first crossing of a Lagrangian run. A level-set scheme reports its own contacts."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from wf._ext.extremes import bounds
from wf.geometry.arrays import Points
from wf.geometry.crossing import Pair, crossing_point, crossings
from wf.geometry.curve import Curve
from wf.solvers.protocol import State


class CrossingWatch:
    """Curves that start crossed are watched from when they come apart, and the rest at once."""

    def __init__(self, watching: bool) -> None:
        self.watching = watching
        self._known: set[Pair] = set()
        self._count = 0
        self.suspects: dict[float, set[Pair]] = {}  # by the time at which they seemed to cross
        self._latest: list[Points] = []
        self._closed: list[bool] = []
        self._boxes = np.empty((4, 0))

    def at_start(self, curves: Sequence[Curve]) -> str | None:
        if self.watching:
            self._known, self._count = _crossings(curves), len(curves)
        return _describe(curves, min(self._known)) if self._known else None

    def synchronised(self, curves: Sequence[Curve]) -> None:
        """Where the curves stand before they step apart in time."""
        self._latest = [curve.points for curve in curves]
        self._closed = [curve.closed for curve in curves]
        self._boxes = np.array([_box(points) for points in self._latest]).T.copy()

    def stepped(self, index: int, time: float, curve: Curve) -> None:
        """Note the time if this curve newly crosses itself, or the latest that is known of another.

        A crossing could otherwise come and go between two synchronisations.
        """
        self._latest[index] = curve.points
        right, top, left, bottom = self._boxes[:, index] = _box(curve.points)
        overlaps = self._boxes + np.array([[left], [bottom], [right], [top]])
        near = np.flatnonzero(overlaps.min(axis=0) >= 0).tolist()
        found = crossings([self._latest[i] for i in near], [self._closed[i] for i in near])
        if new := {(near[a], near[b]) for a, b in found} - self._known:
            self.suspects.setdefault(time, set()).update(new)

    def shows(self, curves: Sequence[Curve]) -> bool:
        """Whether there is a crossing that was not known."""
        return self._has_new(_crossings(curves), len(curves))

    def follow(self, curves: Sequence[Curve]) -> bool:
        """As `shows`; and if there is none, forget the crossings that have come apart."""
        present = _crossings(curves)
        if self._has_new(present, len(curves)):
            return True
        self._known, self._count = present, len(curves)
        return False

    def _has_new(self, present: set[Pair], count: int) -> bool:
        # When a curve vanishes the others are renumbered, and only the number of pairs tells.
        renumbered = count != self._count
        return len(present) > len(self._known) if renumbered else bool(present - self._known)

    def among(self, places: Sequence[int]) -> Callable[[Sequence[Curve]], bool]:
        """`shows`, for these curves alone."""

        def shows(curves: Sequence[Curve]) -> bool:
            found = _crossings([curves[p] for p in places]) if len(curves) == self._count else ()
            return any((places[a], places[b]) not in self._known for a, b in found)

        return shows

    def describe(self, curves: Sequence[Curve]) -> str:
        return _describe(curves, min(_crossings(curves) - self._known))

    def state(self) -> State:
        known = np.array(sorted(self._known), dtype=np.int64).reshape(-1, 2)
        return {"contact.known": known, "contact.counters": np.array([self.watching, self._count])}

    def restore(self, state: State) -> None:
        watching, self._count = state["contact.counters"].tolist()
        self.watching = bool(watching)
        self._known = {(first, second) for first, second in state["contact.known"].tolist()}


def _crossings(curves: Sequence[Curve]) -> set[Pair]:
    return crossings([curve.points for curve in curves], [curve.closed for curve in curves])


def _box(points: Points) -> tuple[float, float, float, float]:
    """Right, top, −left and −bottom: two boxes meet if opposite entries have no negative sum."""
    (left, right), (bottom, top) = bounds(points)
    return right, top, -left, -bottom


def _describe(curves: Sequence[Curve], pair: Pair) -> str:
    first, second = pair
    if first != second:
        what = f"curves {first} and {second} cross"
    else:
        what = "the curve crosses itself" if len(curves) == 1 else f"curve {first} crosses itself"
    digits = 4 - math.floor(math.log10(curves[first].length))
    closed = [curve.closed for curve in curves]
    point = crossing_point([curve.points for curve in curves], pair, closed)
    x, y = (round(value, digits) + 0.0 for value in point)
    return f"{what} at ({x:.15g}, {y:.15g})"
