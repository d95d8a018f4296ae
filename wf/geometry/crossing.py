"""Which polygons touch or cross, themselves or each other."""

from collections.abc import Sequence

import numpy as np

from wf._ext.proximity import near_edges
from wf.geometry.arrays import Points

Pair = tuple[int, int]  # of curves, the lower first; the same twice for one that crosses itself


def crossings(polygons: Sequence[Points]) -> set[Pair]:
    edges, _ = near_edges(polygons, 0.0)
    return set(map(tuple, edges[:, ::2].tolist())) if len(edges) else set()


def is_simple(points: Points) -> bool:
    return not len(near_edges([points], 0.0, most=1)[1])


def crossing_point(polygons: Sequence[Points], pair: Pair) -> tuple[float, float]:
    edges, _ = near_edges(polygons, 0.0)
    first, i, second, j = min(row for row in edges.tolist() if (row[0], row[2]) == pair)
    (a, b), (c, d) = (
        polygons[curve].take([edge, edge + 1], axis=0, mode="wrap")
        for curve, edge in ((first, i), (second, j))
    )
    # a + t(b − a) lies on cd; edges that lie along each other are placed by their middle.
    across = np.linalg.det([b - a, d - c])
    x, y = a + (b - a) * (np.linalg.det([c - a, d - c]) / across if across else 0.5)
    return float(x), float(y)
