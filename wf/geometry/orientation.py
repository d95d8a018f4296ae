"""The direction of travel that keeps the even-odd region on the left."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from wf.geometry.arrays import Points
from wf.geometry.outline import Outline

_NO_AREA = 1e-8  # of the squared size: below it, rounding could decide the area's sign
_PROBES = 15  # on each curve; odd, so that a vote has no tie
_INSET = 1e-6  # of the curve's size: takes a probe off an edge that two curves share


def orient(outlines: Sequence[Outline]) -> list[Outline]:
    """Outer boundaries counter-clockwise and holes clockwise, whichever way they were given.

    A curve that crosses itself counts as counter-clockwise if its signed area is positive. A
    curve that crosses another counts as inside it if most of its length is.
    """
    forward = [o if _counter_clockwise(o.points) else o.reversed() for o in outlines]
    if len(forward) < 2:
        return forward
    depths = _depths([outline.points for outline in forward])
    return [o.reversed() if depth % 2 else o for o, depth in zip(forward, depths, strict=True)]


def _counter_clockwise(points: Points) -> bool:
    x, y = ((points - points[0]) / (np.ptp(points, axis=0).max() or 1.0)).T
    area = (x[:-1] * y[1:] - x[1:] * y[:-1]).sum() / 2
    if abs(area) > _NO_AREA:
        return bool(area > 0)
    # The lobes cancel, as in a figure eight: the rightmost lobe decides.
    tip = _rightmost(points)
    before, after = (np.arctan2(y[i] - y[tip], x[tip] - x[i]) for i in (tip - 1, tip + 1 - len(x)))
    return bool(after >= before)


def _rightmost(points: Points) -> int:
    candidates = np.flatnonzero(points[:, 0] == points[:, 0].max())
    return int(candidates[np.argmax(points[candidates, 1])])


def _depths(curves: list[Points]) -> NDArray[np.int64]:
    """How many of the other counter-clockwise curves enclose each."""
    import shapely

    origin = curves[0][0]
    size = max(np.abs(curve - origin).max() for curve in curves) or 1.0
    curves = [(curve - origin) / size for curve in curves]
    polygons = np.array([shapely.polygons(curve) for curve in curves])
    probes = np.array([_probes(curve) for curve in curves])
    # Only a curve with a larger box can enclose another, so that no two enclose each other.
    box_areas = shapely.area(shapely.envelope(polygons))
    rank = np.argsort(np.argsort(-box_areas, kind="stable"))
    tree = shapely.STRtree(polygons)
    depths = np.zeros(len(curves), dtype=np.int64)
    for index, polygon in enumerate(polygons):
        near = tree.query(polygon)
        near = near[rank[near] > rank[index]]
        if near.size:
            shapely.prepare(polygon)
            inside = shapely.contains_xy(polygon, probes[near, :, 0], probes[near, :, 1])
            depths[near] += inside.sum(axis=1) > _PROBES // 2
    return depths


def _probes(points: Points) -> Points:
    """Points just left of the curve, at equal arc length from its rightmost node."""
    starts = np.roll(points, -_rightmost(points), axis=0)
    edges = np.roll(starts, -1, axis=0) - starts
    lengths = np.hypot(*edges.T)
    reach = np.cumsum(lengths)
    if reach[-1] == 0:
        return np.repeat(starts[:1], _PROBES, axis=0)
    # The odd offset keeps the probes off the corners of a regular polygon.
    arc = (np.arange(_PROBES) + 0.382) / _PROBES * reach[-1]
    edge = np.searchsorted(reach, arc)
    tangents = edges[edge] / lengths[edge, None]
    on_curve = starts[edge] + (arc - reach[edge] + lengths[edge])[:, None] * tangents
    return on_curve + _INSET * np.ptp(points, axis=0).max() * tangents[:, ::-1] * [-1, 1]
