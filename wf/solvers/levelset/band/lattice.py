"""The endless lattice on which the bands lie, and the window of it that is saved."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.geometry.grid import Domain, Field, Grid
from wf.geometry.signed_distance import signed_distance

_MARGIN = 0.25  # of the curves' longer side, on each side: a circle fills it at t = 2r⁴
_CLEARANCE = 3  # cells: a band reaches this far from its curve
_GROWTH = 0.05  # of the window's longer side, so that the saved fields are seldom rewritten


class Window(NamedTuple):
    """The lattice nodes from `left` to `right` and from `bottom` to `top`, inclusive."""

    left: int
    bottom: int
    right: int
    top: int

    @property
    def cells(self) -> int:
        return max(self.right - self.left, self.top - self.bottom)

    @property
    def grid(self) -> Grid:
        return Grid(
            self.left, self.bottom, 1.0, self.right - self.left + 1, self.top - self.bottom + 1
        )

    def holding(self, contours: Sequence[Points]) -> "Window":
        """This window, grown on each side that a contour's band has reached."""
        if not contours:
            return self
        needed = window_around(contours, _CLEARANCE)
        room = math.ceil(_GROWTH * self.cells)
        return Window(
            needed.left - room if needed.left < self.left else self.left,
            needed.bottom - room if needed.bottom < self.bottom else self.bottom,
            needed.right + room if needed.right > self.right else self.right,
            needed.top + room if needed.top > self.top else self.top,
        )


def window_around(contours: Sequence[Points], margin: int) -> Window:
    x, y = np.concatenate(contours).T
    return Window(
        math.floor(x.min()) - margin,
        math.floor(y.min()) - margin,
        math.ceil(x.max()) + margin,
        math.ceil(y.max()) + margin,
    )


class Lattice(NamedTuple):
    """Node (column, row) lies at (x0 + column·h, y0 + row·h)."""

    x0: float
    y0: float
    h: float

    def to_cells(self, points: Points) -> Points:
        return (points - (self.x0, self.y0)) / self.h

    def to_plane(self, points: Points) -> Points:
        return self.h * points + (self.x0, self.y0)

    def place(self, point: Points) -> str:
        """A point in cells, as a message gives it: in the plane, to about a tenth of a cell."""
        digits = 1 - math.floor(math.log10(self.h))
        x, y = (round(float(value), digits) + 0.0 for value in self.to_plane(point))
        return f"({x:.15g}, {y:.15g})"

    def field(self, contours: Sequence[Points], window: Window) -> Field:
        """The signed distance to the contours, which may lie outside the window."""
        whole, grid = window.holding(contours), window.grid
        values = signed_distance(contours, whole.grid)
        values = values[window.bottom - whole.bottom :, window.left - whole.left :]
        x0, y0 = self.x0 + self.h * window.left, self.y0 + self.h * window.bottom
        return Field(
            grid._replace(x0=x0, y0=y0, h=self.h), self.h * values[: grid.rows, : grid.columns]
        )


def lay_out(
    polygons: Sequence[Points], cells: int, domain: Domain | None
) -> tuple[Lattice, Window]:
    """A lattice with `cells` cells across the domain's longer side, centred on the domain."""
    points = np.concatenate(polygons)
    low, high = points.min(axis=0), points.max(axis=0)
    if domain is None:
        margin = _MARGIN * (high - low).max()
        low, high = low - margin, high + margin
    else:
        start, stop = np.array(domain, dtype=np.float64).T
        if (low < start).any() or (high > stop).any():
            span = np.column_stack([low, high]).tolist()
            raise InputError(
                f"the curves span {span}, which levelset.domain does not hold; "
                "enlarge it, or remove it to have one fitted"
            )
        low, high = start, stop
    sides = high - low
    h = float(sides.max()) / cells
    counts = np.minimum(np.ceil(sides / h - 1e-9), cells)
    x0, y0 = np.where(sides == sides.max(), low, low - (counts * h - sides) / 2).tolist()
    return Lattice(x0, y0, h), Window(0, 0, int(counts[0]), int(counts[1]))
