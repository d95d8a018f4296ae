"""The region that closed polygons enclose by the even-odd rule, and its boundary."""

from collections.abc import Sequence

import numpy as np
import shapely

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


def union_if_meeting(objects: Sequence[Sequence[Points]]) -> list[Points] | None:
    """The boundary of the union of even-odd regions, unless they all lie apart."""
    if len(objects) < 2:
        return None
    regions = np.array([_quickly_enclosed(curves) for curves in objects])
    first, second = shapely.STRtree(regions).query(regions, predicate="intersects")
    return boundary(shapely.union_all(regions)) if (first != second).any() else None


def _quickly_enclosed(polygons: Sequence[Points]) -> shapely.Geometry:
    if len(polygons) == 1 and (shape := shapely.polygons(polygons[0])).is_valid:
        return shape
    return enclosed(polygons)


def boundary(region: shapely.Geometry) -> list[Points]:
    """Simple polygons with the region on their left. Two of them may touch at a point."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(region)))
    return [shapely.get_coordinates(ring)[:-1] for ring in rings]
