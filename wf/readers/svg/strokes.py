"""Outlines that are drawn as strokes, whole or in pieces, as CAD programs have them."""

from collections.abc import Sequence

import numpy as np
import shapely

from wf.geometry import region
from wf.geometry.arrays import Points
from wf.readers.svg.geometry import Subpath

_NEARLY_CLOSED = 0.01  # of a stroke's size
_GAP = 0.002  # of all the pieces' size: more than three printed digits leave between two ends


def is_closed(path: Subpath) -> bool:
    gap = np.hypot(*(path.points[-1] - path.points[0]))
    return path.closed or bool(gap <= _NEARLY_CLOSED * np.ptp(path.points, axis=0).max())


def joined(pieces: Sequence[Points]) -> tuple[list[tuple[Points, int]], list[int]]:
    """The loops that open strokes make end to end, each with its first piece; and the unused ones.

    Lines that divide a loop are unused too.
    """
    if not pieces:
        return [], []
    lines = np.array([shapely.linestrings(points) for points in _snapped(pieces)])
    _, distinct = np.unique(shapely.to_wkb(shapely.normalize(lines)), return_index=True)
    faces = shapely.get_parts(shapely.polygonize(lines[np.sort(distinct)]))
    shells = shapely.get_exterior_ring(faces)
    loops = []
    for members in region.connected(
        len(shells), shapely.STRtree(shells).query(shells, "intersects")
    ):
        whole = shapely.union_all(shapely.polygons(shells[members]))
        loops += list(shapely.get_exterior_ring(shapely.get_parts(whole)))
    loop, piece = shapely.STRtree(lines).query(np.array(loops, dtype=object), "covers")
    first = np.full(len(loops), len(pieces) - 1)
    np.minimum.at(first, loop, piece)
    unused = np.setdiff1d(np.flatnonzero(shapely.length(lines)), piece).tolist()
    rings = [shapely.get_coordinates(ring)[:-1] for ring in loops]
    return list(zip(rings, first.tolist(), strict=True)), unused


def _snapped(pieces: Sequence[Points]) -> list[Points]:
    """Each end that meets no other is moved to the nearest such end, if that is close."""
    ends = np.array([points[[0, -1]] for points in pieces]).reshape(-1, 2)
    _, same, counts = np.unique(ends, axis=0, return_inverse=True, return_counts=True)
    loose = np.flatnonzero(counts[same.ravel()] == 1)
    reach = _GAP * np.ptp(np.concatenate(pieces), axis=0).max()
    pieces = [points.copy() for points in pieces]
    if len(loose) > 1:
        marks = shapely.points(ends[loose])
        (one, other), gaps = shapely.STRtree(marks).query_nearest(
            marks, reach, return_distance=True, exclusive=True
        )
        taken: set[int] = set()
        for a, b in np.column_stack([loose[one], loose[other]])[np.argsort(gaps)].tolist():
            if not taken & {a, b} and a // 2 != b // 2:
                taken |= {a, b}
                pieces[b // 2][-(b % 2)] = ends[a]
    return list(pieces)
