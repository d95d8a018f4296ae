"""The direction of travel that keeps each object on the left."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wf._ext.extremes import bounds
from wf.geometry.arrays import Points
from wf.geometry.outline import Outline, Owner

_NO_AREA = 1e-8  # of the squared size: below it, rounding could decide the area's sign
_PROBES = 15  # on each curve; odd, so that a vote has no tie
_INSET = 1e-6  # of the curve's size: takes a probe off an edge that two curves share


class Enclosure(NamedTuple):
    depths: NDArray[np.intp]  # how many of the other curves each lies inside
    links: NDArray[np.intp]  # (2, n): enough pairs to tie each curve to all those


def orient(outlines: Sequence[Outline]) -> list[Outline]:
    """Outer boundaries counter-clockwise and holes clockwise, whichever way they were given.

    A curve that crosses itself counts as counter-clockwise if its signed area is positive. A
    curve that crosses another counts as inside it if most of its length is. One object of a table
    makes no hole in another.
    """
    forward = [o if _counter_clockwise(o.points) else o.reversed() for o in outlines]
    owners = [outline.owner for outline in outlines]
    if len({owner.table for owner in owners}) < 2 and len(set(owners)) == len(owners):
        return forward
    around = _owners_around([outline.points for outline in forward], owners)
    return [
        outline.reversed() if _is_hole(outline.owner, inside) else outline
        for outline, inside in zip(forward, around, strict=True)
    ]


def enclosure(curves: Sequence[Points]) -> Enclosure:
    """How curves lie inside each other, whatever their directions."""
    from wf.geometry.region import nesting

    nest = nesting(curves)
    if nest and nest.is_strict:
        inner = np.flatnonzero(nest.parents >= 0)
        return Enclosure(nest.depths, np.array([inner, nest.parents[inner]]))
    around = _enclosing([c if _counter_clockwise(c) else c[::-1] for c in curves])
    pairs = [(index, other) for index, outer in enumerate(around) for other in outer]
    links = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
    return Enclosure(np.bincount(links[0], minlength=len(curves)), links)


def signed_area(points: Points) -> float:
    x, y = points[:, 0] - points[0, 0], points[:, 1] - points[0, 1]
    return float((x[:-1] * y[1:] - x[1:] * y[:-1]).sum() / 2)


def _owners_around(curves: list[Points], owners: list[Owner]) -> list[set[Owner]]:
    """For each counter-clockwise curve, the owners of an odd number of those that enclose it."""
    from wf.geometry.region import nesting

    nest = nesting(curves)
    if not (nest and nest.is_strict):
        counts = (Counter(owners[index] for index in outer) for outer in _enclosing(curves))
        return [{owner for owner, count in each.items() if count % 2} for each in counts]
    around: list[set[Owner]] = [set() for _ in curves]
    for index in nest.order:
        if (parent := nest.parents[index]) >= 0:
            around[index] = around[parent] ^ {owners[parent]}
    return around


def _is_hole(owner: Owner, inside: set[Owner]) -> bool:
    other_tables = {other.table for other in inside} - {owner.table}
    return (len(other_tables) + (owner in inside)) % 2 == 1


def _counter_clockwise(points: Points) -> bool:
    area = signed_area(points)
    if abs(area) > _NO_AREA * max(high - low for low, high in bounds(points)) ** 2:
        return bool(area > 0)
    # The lobes cancel, as in a figure eight: the rightmost lobe decides.
    tip, (x, y) = _rightmost(points), points.T
    before, after = (np.arctan2(y[i] - y[tip], x[tip] - x[i]) for i in (tip - 1, tip + 1 - len(x)))
    return bool(after >= before)


def _rightmost(points: Points) -> int:
    candidates = np.flatnonzero(points[:, 0] == points[:, 0].max())
    return int(candidates[np.argmax(points[candidates, 1])])


def _enclosing(curves: list[Points]) -> list[list[int]]:
    """Which of the other counter-clockwise curves enclose each."""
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
    around: list[list[int]] = [[] for _ in curves]
    for index, polygon in enumerate(polygons):
        near = tree.query(polygon)
        near = near[rank[near] > rank[index]]
        if near.size:
            shapely.prepare(polygon)
            inside = shapely.contains_xy(polygon, probes[near, :, 0], probes[near, :, 1])
            for inner in near[inside.sum(axis=1) > _PROBES // 2]:
                around[inner].append(index)
    return around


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
