"""The region that closed polygons enclose by the even-odd rule, and its boundary."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from wf.geometry.arrays import Points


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
    if not nonzero:
        return enclosed(polygons)
    edges = shapely.union_all([shapely.linearrings(polygon) for polygon in polygons])
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(edges)))
    probes = shapely.get_coordinates(shapely.point_on_surface(faces))
    return shapely.union_all([shapely.Polygon(), *faces[winding_numbers(probes, polygons) != 0]])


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
