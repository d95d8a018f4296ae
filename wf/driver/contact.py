"""The first crossing of a Lagrangian run. A level-set scheme reports its own contacts."""

import math
from collections.abc import Sequence

import numpy as np

from wf.geometry.crossing import Pair, crossing_point, crossings
from wf.geometry.curve import Curve
from wf.solvers.protocol import State


class Contact:
    """Curves that start crossed are watched from when they come apart, and the rest at once."""

    def __init__(self, watching: bool) -> None:
        self.watching = watching
        self._known: set[Pair] = set()
        self._count = 0

    def at_start(self, curves: Sequence[Curve]) -> str | None:
        if self.watching:
            self._known, self._count = crossings(curves), len(curves)
        return _describe(curves, min(self._known)) if self._known else None

    def made(self, curves: Sequence[Curve]) -> bool:
        """Whether the latest step brought a crossing. The watch ends with the first."""
        present = crossings(curves)
        # When a curve vanishes the others are renumbered, and only the number of pairs tells.
        renumbered = len(curves) != self._count
        if len(present) > len(self._known) if renumbered else present - self._known:
            self.watching = False
        else:
            self._known, self._count = present, len(curves)
        return not self.watching

    def shows(self, curves: Sequence[Curve]) -> bool:
        return bool(crossings(curves) - self._known)

    def describe(self, curves: Sequence[Curve]) -> str:
        return _describe(curves, min(crossings(curves) - self._known))

    def state(self) -> State:
        known = np.array(sorted(self._known), dtype=np.int64).reshape(-1, 2)
        return {"contact.known": known, "contact.counters": np.array([self.watching, self._count])}

    def restore(self, state: State) -> None:
        watching, self._count = state["contact.counters"].tolist()
        self.watching = bool(watching)
        self._known = {(first, second) for first, second in state["contact.known"].tolist()}


def _describe(curves: Sequence[Curve], pair: Pair) -> str:
    first, second = pair
    if first != second:
        what = f"curves {first} and {second} cross"
    else:
        what = "the curve crosses itself" if len(curves) == 1 else f"curve {first} crosses itself"
    if not (point := crossing_point(curves, pair)):
        return what
    digits = 4 - math.floor(math.log10(curves[first].length))
    x, y = (round(value, digits) + 0.0 for value in point)
    return f"{what} at ({x:.15g}, {y:.15g})"
