"""Which closed polygons touch or cross, themselves or each other."""

import re
from collections.abc import Sequence

import numpy as np

from wf.geometry.arrays import Points
from wf.geometry.curve import Curve

Pair = tuple[int, int]  # of curves, the lower first; the same twice for one that crosses itself


def crossings(curves: Sequence[Curve]) -> set[Pair]:
    pairs = {(index, index) for index, curve in enumerate(curves) if not _simple(curve)}
    if len(curves) > 1:
        import shapely

        rings = [shapely.linearrings(curve.points) for curve in curves]
        found = shapely.STRtree(rings).query(rings)  # by their boxes
        for first, second in found[:, found[0] < found[1]].T.tolist():
            shapely.prepare(rings[first])
            if rings[first].intersects(rings[second]):
                pairs.add((first, second))
    return pairs


def crossing_point(curves: Sequence[Curve], pair: Pair) -> tuple[float, float] | None:
    import shapely

    first, second = (shapely.linearrings(curves[index].points) for index in pair)
    if pair[0] != pair[1]:
        points = shapely.get_coordinates(shapely.intersection(first, second)).tolist()
        return tuple(points[0]) if points else None
    found = re.search(r"intersection\[(\S+) (\S+)\]", shapely.is_valid_reason(first))
    return (float(found[1]), float(found[2])) if found else None


def is_simple(points: Points) -> bool:
    if _star_shaped(points):
        return True
    import shapely

    return shapely.linearrings(points).is_simple


def _simple(curve: Curve) -> bool:
    return abs(curve.turning) == 1 and is_simple(curve.points)


def _star_shaped(points: Points) -> bool:
    """Whether the nodes go once, steadily, round their mean: a quick proof of simplicity."""
    z = points[:, 0] + 1j * points[:, 1]
    z -= z.mean()
    sense = np.sign((z[0] * z[-1].conjugate()).imag)
    turns = sense * (z[1:] * z[:-1].conj()).imag
    above = z.imag > 0
    return bool(turns.min() > 0 and (above[1:] != above[:-1]).sum() <= 2)
