"""Distances between sets of polygons, which are closed unless their flags say otherwise."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from wf.geometry.arclength import path
from wf.geometry.arrays import Floats, Points

Closed: TypeAlias = Sequence[bool] | None  # a flag for each polygon

# Edges are split until a set has this many samples, since the farthest point of one polygon
# from another may lie inside an edge.
_SAMPLES = 4096


class Separation(NamedTuple):
    hausdorff: float
    mean: float  # over the arc length of both sets


def distances_to(points: Points, polygons: Sequence[Points], closed: Closed = None) -> Floats:
    """The distance from each point to the nearest edge of any polygon."""
    import shapely

    tree = shapely.STRtree(shapely.linestrings(_edges(polygons, closed)))
    return tree.query_nearest(shapely.points(points), return_distance=True, all_matches=False)[1]


def separation(
    first: Sequence[Points],
    second: Sequence[Points],
    first_closed: Closed = None,
    second_closed: Closed = None,
) -> Separation:
    """How far two sets of curves lie apart: nil if both are empty, infinite if one is."""
    if not first or not second:
        distance = np.inf if first or second else 0.0
        return Separation(distance, distance)
    on_first, first_weights = _samples(first, first_closed)
    on_second, second_weights = _samples(second, second_closed)
    gaps = np.concatenate(
        [
            distances_to(on_first, second, second_closed),
            distances_to(on_second, first, first_closed),
        ]
    )
    weights = np.concatenate([first_weights, second_weights])
    return Separation(float(gaps.max()), float(np.average(gaps, weights=weights)))


def _edges(polygons: Sequence[Points], closed: Closed) -> Floats:
    """[edge, its start or its end, x or y]"""
    paths = map(path, polygons, closed or [True] * len(polygons))
    return np.concatenate([np.stack([nodes[:-1], nodes[1:]], axis=1) for nodes in paths])


def _samples(polygons: Sequence[Points], closed: Closed) -> tuple[Points, Floats]:
    """The nodes and further points along the edges, with the arc length that each stands for."""
    starts, ends = _edges(polygons, closed).swapaxes(0, 1)
    edges = ends - starts
    lengths = np.hypot(*edges.T)
    parts = np.maximum(1, np.ceil(lengths * _SAMPLES / lengths.sum())).astype(int)
    edge = np.repeat(np.arange(len(starts)), parts)
    fraction = (np.arange(len(edge)) - (np.cumsum(parts) - parts)[edge]) / parts[edge]
    # An open polygon's last node starts no edge.
    lasts = [p[-1] for p, is_closed in zip(polygons, closed or (), strict=False) if not is_closed]
    points = np.vstack([starts[edge] + fraction[:, None] * edges[edge], *lasts])
    return points, np.append((lengths / parts)[edge], np.zeros(len(lasts)))
