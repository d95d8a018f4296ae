"""The region that closed polygons enclose by the even-odd rule, and its boundary."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from wf.geometry.arrays import Points

# Comparing all pairs of fewer polygons, or of shallower nests, is as quick as finding their tree.
_FEW = 32
_SHALLOW = 8


class Nesting(NamedTuple):
    """The tree of polygons that lie within each other. Its cost does not grow with its depth."""

    order: NDArray[np.intp]  # each parent before its children
    parents: NDArray[np.intp]  # the smallest that covers each, or -1
    touches_parent: NDArray[np.bool_]
    meets_sibling: NDArray[np.bool_]

    @property
    def is_strict(self) -> bool:
        """Whether no two boundaries meet."""
        return not (self.touches_parent.any() or self.meets_sibling.any())

    @property
    def depths(self) -> NDArray[np.intp]:
        return self.totals(np.ones_like(self.parents)) - 1

    def totals(self, values: NDArray) -> NDArray[np.intp]:
        """Each polygon's value, plus those of all its ancestors."""
        sums = values.astype(np.intp)
        for index in self.order[self.parents[self.order] >= 0]:
            sums[index] += sums[self.parents[index]]
        return sums

    def nearest(self, chosen: NDArray[np.bool_]) -> NDArray[np.intp]:
        """Each polygon's innermost ancestor among the chosen, or -1."""
        found = self.parents.copy()
        for index in self.order[self.parents[self.order] >= 0]:
            if not chosen[found[index]]:
                found[index] = found[found[index]]
        return found


def nesting(polygons: Sequence[Points]) -> Nesting | None:
    """None if they are too few to need it, or if one touches or crosses itself."""
    if len(polygons) < _FEW:
        return None
    owners = np.repeat(np.arange(len(polygons)), [len(polygon) for polygon in polygons])
    shapes = shapely.polygons(shapely.linearrings(np.concatenate(polygons), indices=owners))
    if not shapely.is_valid(shapes).all():
        return None
    order = np.argsort(-shapely.area(shapes), kind="stable")
    ranks = _smallest_covers(shapes[order])
    parents = np.empty_like(order)
    parents[order] = np.where(ranks < 0, -1, order[ranks])
    inner = np.flatnonzero(parents >= 0)
    touches_parent = np.zeros(len(shapes), dtype=bool)
    touches_parent[inner] = ~shapely.contains_properly(shapes[parents[inner]], shapes[inner])
    meets_sibling = np.zeros(len(shapes), dtype=bool)
    for family in _alike(parents):
        if len(family) > 1:
            meets_sibling[family] = _meet_another(shapes[family])
    return Nesting(order, parents, touches_parent, meets_sibling)


def _smallest_covers(shapes: NDArray) -> NDArray[np.intp]:
    """For shapes by falling area, the last before each that covers it, or -1.

    They are sought in ever larger blocks. Most of a deep nest is then settled in the small ones.
    """
    found = np.full(len(shapes), -1)
    boxes = shapely.bounds(shapes) * (-1, -1, 1, 1)  # so that a box within another is less in all
    width = 1
    while width < len(shapes):
        width *= _FEW
        for start in range(0, len(shapes), width):
            waiting = start + np.flatnonzero(found[start : start + width] < 0)
            inner, outer = shapely.STRtree(shapes[start : start + width]).query(shapes[waiting])
            inner = waiting[inner]
            outer += start
            possible = (outer < inner) & (boxes[inner] <= boxes[outer]).all(axis=1)
            inner = inner[possible]
            outer = outer[possible]
            for pairs in _alike(inner):
                child = inner[pairs[0]]
                for parent in np.sort(outer[pairs])[::-1]:
                    shapely.prepare(shapes[parent])
                    if shapely.covers(shapes[parent], shapes[child]):
                        found[child] = parent
                        break
    return found


def _meet_another(shapes: NDArray) -> NDArray[np.bool_]:
    """One meeting settles a shape, so a heap of them is not compared pair by pair."""
    found = np.zeros(len(shapes), dtype=bool)
    first, second = shapely.STRtree(shapes).query(shapes)
    pairs = np.column_stack([first, second])[first != second]
    for own in _alike(pairs[:, 0]):
        found[pairs[own[0], 0]] = any(shapely.intersects(*shapes[pair]) for pair in pairs[own])
    return found


def _alike(keys: NDArray[np.intp]) -> list[NDArray[np.intp]]:
    """The ascending indices of each key."""
    order = np.argsort(keys, kind="stable")
    starts = np.unique(keys[order], return_index=True)[1]
    return np.split(order, starts)[1:]


def disjoint(polygons: Sequence[Points]) -> bool:
    """Whether no polygon touches or crosses itself or another."""
    rings = [shapely.linestrings(np.vstack([polygon, polygon[:1]])) for polygon in polygons]
    return bool(shapely.is_simple(shapely.multilinestrings(rings)))


def enclosed(polygons: Sequence[Points]) -> shapely.Geometry:
    """The points that an odd number of loops surround. The polygons may touch and cross."""
    if not polygons:
        return shapely.Polygon()
    shapes = np.array([shapely.polygons(polygon) for polygon in polygons])
    edges = shapely.union_all(shapely.get_exterior_ring(shapes))  # cut at every crossing
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(edges)))
    probes = shapely.point_on_surface(faces)
    shapely.prepare(shapes)
    shape, face = shapely.STRtree(probes).query(shapes)
    inside = shapely.contains_xy(shapes[shape], *shapely.get_coordinates(probes)[face].T)
    odd = np.bincount(face[inside], minlength=len(faces)) % 2 == 1
    return shapely.union_all(faces[odd])


def filled(polygons: Sequence[Points], nonzero: bool = False) -> shapely.Geometry:
    """The points round which the loops wind an odd number of times or, if `nonzero`, at all."""
    if not polygons:
        return shapely.Polygon()
    if len(polygons) == 1 and (shape := shapely.polygons(polygons[0])).is_valid:
        return shape
    nest = nesting(polygons)
    if nest and nest.is_strict and nest.depths.max() > _SHALLOW:
        return _filled_nest(polygons, nest, nonzero)
    if not nonzero:
        return enclosed(polygons)
    edges = shapely.union_all([shapely.linearrings(polygon) for polygon in polygons])
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(edges)))
    probes = shapely.get_coordinates(shapely.point_on_surface(faces))
    return shapely.union_all([shapely.Polygon(), *faces[winding_numbers(probes, polygons) != 0]])


def _filled_nest(polygons: Sequence[Points], nest: Nesting, nonzero: bool) -> shapely.Geometry:
    """Without an overlay, which would compare each loop with all those around it."""
    rings = np.array([shapely.linearrings(polygon) for polygon in polygons])
    turns = np.where(shapely.is_ccw(rings), 1, -1)
    within = nest.totals(turns)
    without = within - turns
    if not nonzero:
        within %= 2
        without %= 2
    is_shell = without == 0
    is_edge = is_shell | (within == 0)
    shells = np.where(is_shell, np.arange(len(rings)), nest.nearest(is_shell))
    edges = nest.order[is_edge[nest.order]]
    faces = [rings[edges[members]] for members in _alike(shells[edges])]
    return shapely.multipolygons([shapely.Polygon(shell, holes) for shell, *holes in faces])


def clusters(pieces: NDArray) -> list[NDArray[np.intp]]:
    """Shapely polygons in sets that lie apart, each set in an unfilled hole of another.

    To unite each set by itself spares an overlay of rings within rings.
    """
    everything = [np.arange(len(pieces))]
    if np.count_nonzero(shapely.get_num_interior_rings(pieces)) <= _SHALLOW:
        return everything
    rings, piece = shapely.get_rings(pieces, return_index=True)
    nest = nesting([shapely.get_coordinates(ring) for ring in rings])
    if not nest or nest.depths.max() <= _SHALLOW:
        return everything
    is_shell = np.diff(piece, prepend=-1) > 0
    parts_them = nest.totals(np.where(is_shell, 1, -1)) == 0
    parts_them &= nest.totals(nest.meets_sibling) == 0
    parts_them[nest.parents[nest.touches_parent]] = False
    return _alike(nest.nearest(parts_them)[is_shell])


def winding_numbers(points: Points, polygons: Sequence[Points]) -> NDArray[np.int64]:
    """The edges that pass up on each point's right, less those that pass down."""
    starts = np.concatenate(polygons)
    ends = np.concatenate([np.roll(polygon, -1, axis=0) for polygon in polygons])
    order = np.argsort(points[:, 1])
    first, last = np.searchsorted(points[order, 1], np.sort([starts[:, 1], ends[:, 1]], axis=0))
    winding = np.zeros(len(points), dtype=np.int64)
    # Each edge is paired with the points at its heights, a million pairs or so at a time.
    batches = np.flatnonzero(np.diff(np.cumsum(last - first) >> 20)) + 1
    for batch in np.split(np.arange(len(starts)), batches):
        counts = (last - first)[batch]
        edge = np.repeat(batch, counts)
        point = order[np.arange(len(edge)) + np.repeat(last[batch] - np.cumsum(counts), counts)]
        (dx, dy), (x, y) = (ends[edge] - starts[edge]).T, (points[point] - starts[edge]).T
        on_the_right = (dx * y - dy * x) * np.sign(dy) > 0
        np.add.at(winding, point[on_the_right], np.sign(dy[on_the_right]).astype(np.int64))
    return winding


def connected(count: int, links: NDArray[np.integer]) -> list[list[int]]:
    """The ascending groups into which pairs, of shape (2, n), join the numbers below `count`."""
    parent = list(range(count))

    def root(item: int) -> int:
        while parent[item] != item:
            parent[item] = item = parent[parent[item]]
        return item

    for first, second in links.T.tolist():
        parent[root(first)] = root(second)
    groups: dict[int, list[int]] = {}
    for item in range(count):
        groups.setdefault(root(item), []).append(item)
    return list(groups.values())


def union_if_meeting(objects: Sequence[Sequence[Points]]) -> list[Points] | None:
    """The boundary of the union of even-odd regions, unless they all lie apart."""
    if len(objects) < 2:
        return None
    regions = np.array([filled(curves) for curves in objects])
    first, second = shapely.STRtree(regions).query(regions, predicate="intersects")
    return boundary(shapely.union_all(regions)) if (first != second).any() else None


def boundary(region: shapely.Geometry) -> list[Points]:
    """Simple polygons with the region on their left. Two of them may touch at a point."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(region)))
    return [shapely.get_coordinates(ring)[:-1] for ring in rings]
