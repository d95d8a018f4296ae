"""Distances between sets of closed polygons."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wf.geometry.arrays import Floats, Points

# Edges are split until a set has this many samples, since the farthest point of one polygon
# from another may lie inside an edge.
_SAMPLES = 4096


class Separation(NamedTuple):
    hausdorff: float
    mean: float  # over the arc length of both sets


def distances_to(points: Points, polygons: Sequence[Points]) -> Floats:
    """The distance from each point to the nearest edge of any polygon."""
    import shapely

    edges = np.concatenate([np.stack([p, np.roll(p, -1, axis=0)], axis=1) for p in polygons])
    tree = shapely.STRtree(shapely.linestrings(edges))
    return tree.query_nearest(shapely.points(points), return_distance=True, all_matches=False)[1]


def separation(first: Sequence[Points], second: Sequence[Points]) -> Separation:
    """How far two sets of curves lie apart: nil if both are empty, infinite if one is."""
    if not first or not second:
        distance = np.inf if first or second else 0.0
        return Separation(distance, distance)
    (on_first, first_weights), (on_second, second_weights) = _samples(first), _samples(second)
    gaps = np.concatenate([distances_to(on_first, second), distances_to(on_second, first)])
    weights = np.concatenate([first_weights, second_weights])
    return Separation(float(gaps.max()), float(np.average(gaps, weights=weights)))


def _samples(polygons: Sequence[Points]) -> tuple[Points, Floats]:
    """The nodes and further points along the edges, with the arc length that each stands for."""
    starts = np.concatenate(polygons)
    edges = np.concatenate([np.roll(p, -1, axis=0) - p for p in polygons])
    lengths = np.hypot(*edges.T)
    parts = np.maximum(1, np.ceil(lengths * _SAMPLES / lengths.sum())).astype(int)
    edge = np.repeat(np.arange(len(starts)), parts)
    fraction = (np.arange(len(edge)) - (np.cumsum(parts) - parts)[edge]) / parts[edge]
    return starts[edge] + fraction[:, None] * edges[edge], (lengths / parts)[edge]
