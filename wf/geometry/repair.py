"""Keeping an outline's topology well defined while its points are thinned."""

import numpy as np

from wf.errors import InputError
from wf.geometry.arclength import edge_lengths, vertex_angles
from wf.geometry.arrays import Points

_RETRACED = np.pi - 1e-9
_BISECTIONS = 12


def without_whiskers(points: Points) -> Points:
    """Drop the parts that go out and come back along one line.

    Traced pixel outlines have many. They enclose nothing, and their tips turn neither left nor
    right, so the curve's turning number would be left to round-off.
    """
    while len(points) >= 3:
        tips = np.abs(vertex_angles(points)) > _RETRACED
        if not tips.any():
            return points
        points = points[~tips]
        points = points[edge_lengths(points) > 0]
    raise InputError("the points of a curve all lie on one line; a closed curve needs some width")


def simplified(points: Points, most: int, closed: bool = True) -> Points | None:
    """A simple polygon of at most `most` of these vertices and close to them, if one is found."""
    import shapely

    ring, best = (shapely.LinearRing if closed else shapely.LineString)(points), None
    low, high = 0.0, 4 * ring.length / most
    for _ in range(_BISECTIONS):
        tolerance = (low + high) / 2
        coarse = shapely.simplify(ring, tolerance, preserve_topology=True)
        if len(coarse.coords) - closed > most:
            low = tolerance
            continue
        high = tolerance
        if coarse.is_simple:
            best = shapely.get_coordinates(coarse)[: -1 if closed else None]
    return best
