"""Merge and split regions where their zero levels touch. Lengths are in cells."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from wf._ext import quintic
from wf.errors import NumericalError
from wf.geometry import region
from wf.geometry.arrays import Points
from wf.geometry.contours import zero_level
from wf.geometry.signed_distance import signed_distance
from wf.solvers.levelset.band.contact import TOUCHING, Sliver, least_gap, slivers
from wf.solvers.levelset.band.lattice import window_around
from wf.solvers.levelset.band.sheet import Sheet, redistanced

_MOST_ROUNDS = 50
_SIMULTANEOUS = 0.05  # when one pair has met, so has any pair this close

# A sliver closes as far as it is narrower than this, the least width that holds a line of nodes
# in every direction. What is left of it then ends bluntly, and the flow opens it.
_WIDTH = 2.0
_OVERLAP = 1.5  # of a bridge with the two sides that it joins
_LEAST_POCKET = math.pi * _WIDTH**2  # the area of the smallest curve that a join may cut off


class Join(NamedTuple):
    kind: str  # "merge", "split", or "fold" where a thin fold closed and the topology stayed
    point: Points
    length: float  # of the sliver that closed


def joined(sheets: Sequence[Sheet]) -> tuple[list[Sheet], list[Join]]:
    """Close every contact. A sheet that takes no part in one is returned as the same object."""
    sheets, joins = list(sheets), list[Join]()
    for _ in range(_MOST_ROUNDS):
        if least_gap([sheet.contour for sheet in sheets], 2 * TOUCHING) == math.inf:
            return sheets, joins
        sheets, made = _join_round(sheets)
        joins += made
    raise NumericalError("the curves are too tangled for the grid to part; raise levelset.cells")


def _join_round(sheets: list[Sheet]) -> tuple[list[Sheet], list[Join]]:
    contours = [sheet.contour for sheet in sheets]
    found = slivers(contours, _SIMULTANEOUS, 2 * _WIDTH)
    before = after = region.enclosed(contours)
    shapely.prepare(before)
    for outside, combine in ((False, shapely.difference), (True, shapely.union)):
        bridges = [_bridge(sliver, before) for sliver in found if sliver.outside == outside]
        after = combine(after, shapely.union_all(bridges)) if bridges else after

    untouched = {_fingerprint(sheet.contour): sheet for sheet in sheets}
    result: list[Sheet] = []
    surviving: set[complex] = set()
    for ring in region.boundary(after):
        if sheet := untouched.get(_fingerprint(ring)) or _sheet_of(ring):
            result.append(sheet)
            surviving.update(_as_numbers(ring))
    return result, [
        Join(_kind(sliver, surviving), sliver.point, _length(sliver)) for sliver in found
    ]


def _kind(sliver: Sliver, surviving: set[complex]) -> str:
    if any(surviving.isdisjoint(_as_numbers(loop)) for loop in sliver.loops):
        return "fold"
    return "merge" if sliver.outside else "split"


def _length(sliver: Sliver) -> float:
    # From one pair to the next, one of the two points moves on by a cell.
    return np.count_nonzero(np.hypot(*(sliver.second - sliver.first).T) < _WIDTH) / 2


def _bridge(sliver: Sliver, before: shapely.Geometry) -> shapely.Geometry:
    """The part of the grid where the two stretches' signed distances add up to under _WIDTH."""
    stretches = sliver.first, sliver.second
    grid = window_around(stretches, 4).grid
    first, second = (
        np.abs(signed_distance([np.vstack([stretch, stretch[-2:0:-1]])], grid))
        for stretch in stretches
    )
    near, far = np.minimum(first, second), np.maximum(first, second)
    rows, columns = np.nonzero(near < 2 * _WIDTH)
    beyond = shapely.contains_xy(before, grid.x[columns], grid.y[rows]) == sliver.outside
    width = far + near
    width[rows[beyond], columns[beyond]] -= 2 * near[rows[beyond], columns[beyond]]
    loops = zero_level(np.maximum(width - _WIDTH, near - _OVERLAP))
    corner = np.array([grid.x0, grid.y0])
    patch = region.enclosed([loop + corner for loop in loops])
    # The disc closes the contact itself, even where it lies between the nodes.
    return patch.union(shapely.Point(sliver.point).buffer(_OVERLAP, quad_segs=2))


def _as_numbers(points: Points) -> list[complex]:
    return (points[:, 0] + 1j * points[:, 1]).tolist()


def _fingerprint(polygon: Points) -> bytes:
    return np.sort(polygon, axis=0).tobytes()


def _sheet_of(ring: Points) -> Sheet | None:
    polygon = shapely.polygons(ring)
    if polygon.area < _LEAST_POCKET:
        return None
    # Points of the old contours are on the zero level, and their edges are too short to be split.
    points = shapely.get_coordinates(shapely.segmentize(polygon, 1.5))[:-1]
    return redistanced(points[quintic.thin(points, 0.6)])
