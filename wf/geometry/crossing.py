"""Which polygons touch or cross, themselves or each other."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from wf._ext.proximity import near_edges
from wf.geometry.arrays import Points

Pair = tuple[int, int]  # of curves, the lower first; the same twice for one that crosses itself

_SAME_END = 1e-12  # of the coordinates: the rounding of a formula whose ends meet


def crossings(polygons: Sequence[Points], closed: Sequence[bool] | None = None) -> set[Pair]:
    edges = _meeting(polygons, closed)
    return set(map(tuple, edges[:, ::2].tolist())) if len(edges) else set()


def is_simple(points: Points, closed: bool = True) -> bool:
    if not closed:
        return not crossings([points], [False])
    return not len(near_edges([points], 0.0, most=1)[1])


def crossing_point(
    polygons: Sequence[Points], pair: Pair, closed: Sequence[bool] | None = None
) -> tuple[float, float]:
    edges = _meeting(polygons, closed)
    first, i, second, j = min(row for row in edges.tolist() if (row[0], row[2]) == pair)
    (a, b), (c, d) = (
        polygons[curve].take([edge, edge + 1], axis=0, mode="wrap")
        for curve, edge in ((first, i), (second, j))
    )
    # a + t(b − a) lies on cd; edges that lie along each other are placed by their middle.
    across = np.linalg.det([b - a, d - c])
    x, y = a + (b - a) * (np.linalg.det([c - a, d - c]) / across if across else 0.5)
    return float(x), float(y)


def _meeting(polygons: Sequence[Points], closed: Sequence[bool] | None) -> NDArray[np.intp]:
    """The edges that touch or cross, other than at an end that two open curves share."""
    edges, _ = near_edges(polygons, 0.0, closed)
    if closed is None or all(closed):
        return edges

    def ends_on(curve: int, edge: int) -> list[Points]:
        points = polygons[curve]
        ends = [] if closed[curve] else [(0, points[0]), (len(points) - 2, points[-1])]
        return [end for own_edge, end in ends if own_edge == edge]

    def joined(first: int, i: int, second: int, j: int) -> bool:
        rounding = _SAME_END * np.abs(polygons[first]).max()
        return any(
            math.dist(a, b) <= rounding for a in ends_on(first, i) for b in ends_on(second, j)
        )

    return edges[np.array([not joined(*row) for row in edges.tolist()], dtype=bool)]
