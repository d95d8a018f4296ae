"""From the outlines that people have to valid regions."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import shapely

from wf._ext.polyline import length_and_area
from wf.errors import InputError
from wf.geometry.arclength import arc_lengths
from wf.geometry.arrays import Points
from wf.geometry.crossing import crossings, is_simple
from wf.geometry.region import connected, enclosed
from wf.geometry.repair import without_whiskers

_NECK = 0.02  # of the scale: half the width at which two pieces are joined


class Ring(NamedTuple):
    points: Points  # with the region on their left
    surplus: float = 0.0  # the area that necks have added, and that smoothing takes off again


Polygons = list[list[Ring]]  # each a shell, and then its holes


class Repaired(NamedTuple):
    polygons: Polygons
    faults: int  # how many of the curves touched or crossed themselves, or crossed another


def repaired(curves: Sequence[Points], scale: float, one_ring: bool = False) -> Repaired:
    """The even-odd region of closed curves.

    The pieces into which one curve falls are joined again by narrow necks. With `one_ring`, its
    holes are opened to the outside in the same way.
    """
    if not curves:
        return Repaired([], 0)
    meeting = crossings(curves)
    tangled = {a for a, b in meeting if a == b}
    if len(curves) == 1:
        with suppress(InputError):  # nothing but whiskers
            # They are all that is wrong with most traced outlines, and need no overlay.
            points = without_whiskers(curves[0]) if tangled else curves[0]
            if not tangled or is_simple(points):
                turned = length_and_area(points, True)[1] < 0
                return Repaired([[Ring(_reversed(points) if turned else points)]], len(tangled))
    shapes = np.array([shapely.polygons(curve) for curve in curves])
    pairs = [(a, b) for a, b in meeting if a not in tangled and b not in tangled]
    crossed = {i for pair in pairs if shapely.overlaps(*shapes[list(pair)]) for i in pair}
    # Only curves that meet need the cost of an overlay; the others just nest.
    rings = []
    links = np.array(sorted(meeting), dtype=np.intp).reshape(-1, 2).T
    for group in connected(len(curves), links):
        if len(group) == 1 and group[0] not in tangled:
            found = [Ring(curves[group[0]])]
        else:
            pieces = _polygons(enclosed([curves[i] for i in group]))
            if len(group) == 1 and scale:
                pieces = _joined(pieces, _NECK * scale, one_ring)
            found = [ring for piece in pieces for ring in piece]
        rings += found
    polygons = pieces if len(curves) == 1 else _nested(rings)
    necked = len(curves) > 1 and any(ring.surplus for ring in rings)
    if necked and not geometry(polygons).is_valid:  # a neck runs over another curve
        return repaired(curves, 0.0)
    return Repaired(polygons, len(tangled | crossed))


def geometry(polygons: Polygons) -> shapely.Geometry:
    return shapely.multipolygons([_polygon(rings) for rings in polygons])


def _polygon(rings: Sequence[Ring]) -> shapely.Geometry:
    shell, *holes = (shapely.linearrings(ring.points) for ring in rings)
    return shapely.polygons(shell, holes or None)


def _polygons(region: shapely.Geometry) -> Polygons:
    return [
        [Ring(shapely.get_coordinates(ring)[:-1]) for ring in shapely.get_rings(part)]
        for part in shapely.get_parts(shapely.orient_polygons(region))
        if part.area
    ]


def _reversed(points: Points) -> Points:
    return np.concatenate([points[:1], points[:0:-1]])


def _nested(rings: Sequence[Ring]) -> Polygons:
    """Rings that at most touch, as shells and holes."""
    if not rings:
        return []
    shapes = np.array([shapely.polygons(ring.points) for ring in rings])
    outer, inner = shapely.STRtree(shapes).query(shapes, "covers")
    depth = np.bincount(inner) - 1  # each covers itself
    polygons: dict[int, list[Ring]] = {i: [] for i in np.flatnonzero(depth % 2 == 0).tolist()}
    holes = (depth[inner] % 2 == 1) & (depth[outer] == depth[inner] - 1)
    hosted = sorted(zip(outer[holes].tolist(), inner[holes].tolist(), strict=True))
    for shell, index in [(shell, shell) for shell in polygons] + hosted:
        points, surplus = rings[index]
        if (length_and_area(points, True)[1] > 0) != (shell == index):
            points, surplus = _reversed(points), -surplus
        polygons[shell].append(Ring(points, surplus))
    return list(polygons.values())


def _joined(pieces: Polygons, neck: float, one_ring: bool) -> Polygons:
    """As few polygons as necks can make of these, and still be valid."""
    if len(pieces) < 2 and not (one_ring and pieces):
        return pieces
    main, *rest = sorted(pieces, key=lambda piece: -length_and_area(piece[0].points, True)[1])
    apart = []
    while rest:
        gaps = shapely.distance(_polygon(main), [_polygon(piece) for piece in rest])
        shell, *holes = piece = rest.pop(int(gaps.argmin()))
        if joined := _with_neck(main, shell, holes, neck):
            main = joined
        else:
            apart.append(piece)
    while one_ring and len(main) > 1:
        gaps = shapely.distance(_polygon(main[:1]).exterior, [_polygon([h]) for h in main[1:]])
        hole = 1 + int(gaps.argmin())
        if not (joined := _with_neck(main[:1], main[hole], main[1:hole] + main[hole + 1 :], neck)):
            break
        main = joined
    result = [main, *apart]
    return result if len(main) + len(apart) == 1 or geometry(result).is_valid else pieces


def _with_neck(rings: list[Ring], other: Ring, holes: list[Ring], neck: float) -> list[Ring] | None:
    """The rings, with `other` spliced into the nearest. Only a neck that crosses fails."""
    loop = shapely.linearrings(other.points)
    loops = [shapely.linearrings(ring.points) for ring in rings]
    host = int(shapely.distance(loop, loops).argmin()) if len(loops) > 1 else 0
    here, there = shapely.get_coordinates(shapely.shortest_line(loops[host], loop))
    area = sum(length_and_area(r.points, True)[1] - r.surplus for r in (rings[host], other))
    # Where the pieces meet askew, only unequal cuts make a neck that does not cross.
    for first, second in ((1, 1), (1, 0.05), (0.05, 1), (0.05, 0.05)):
        points = np.concatenate(
            [
                _opened(rings[host].points, loops[host], here, first * neck),
                _opened(other.points, loop, there, second * neck),
            ]
        )
        ring = Ring(points, length_and_area(points, True)[1] - area)
        spliced = [*rings[:host], ring, *rings[host + 1 :], *holes]
        if not crossings([points]) and not _cross(spliced):
            return spliced
    return None


def _cross(rings: Sequence[Ring]) -> bool:
    """Whether a hole has come to reach out of its shell."""
    shell, *holes = (_polygon([ring]) for ring in rings) if len(rings) > 1 else [None]
    return bool(holes) and not shapely.covers(shell, holes).all()


def _opened(points: Points, loop: shapely.Geometry, place: Points, neck: float) -> Points:
    """The way round a ring, from just after a place on it to just before."""
    nodes = np.concatenate([points, points, points, points[:1]])
    arc = arc_lengths(nodes, False)
    length = arc[len(points)]
    neck, start = min(neck, length / 16), shapely.line_locate_point(loop, shapely.points(place))
    ends = [start + neck, start + length - neck]
    first, last = np.transpose([np.interp(ends, arc, axis) for axis in nodes.T])
    margin = neck / 8  # so that no edge is next to nothing
    return np.vstack([first, nodes[(arc > ends[0] + margin) & (arc < ends[1] - margin)], last])
