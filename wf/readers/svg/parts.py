"""What each shape adds to a picture, and the groups of these that become objects."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from wf.geometry import region
from wf.geometry.arrays import Points
from wf.geometry.orientation import enclosure, signed_area
from wf.readers.cleaning import is_straight, without_repeats
from wf.readers.svg.markup import Paint
from wf.readers.svg.regions import areal
from wf.readers.svg.scene import Shape

_SLIVER = 1e-5  # of an object's size: a ring that is thinner comes from rounded coordinates


class Part(NamedTuple):
    """What one shape adds to the picture."""

    order: int
    name: str
    shape: Shape
    area: shapely.Geometry
    loops: list[Points]  # as they are drawn
    erasers: "Sequence[Part]" = ()  # those that may have cut it


class Group(NamedTuple):
    parts: list[Part]
    curves: list[Points]
    closed: bool = True
    paint: Paint | None = None  # where paints are kept apart

    @property
    def name(self) -> str:
        names = list(dict.fromkeys(part.name for part in self.parts))
        ids = [part.name for part in self.parts if part.shape.element.get("id")]
        names = list(dict.fromkeys(ids)) or names[:1]
        return "+".join(names[:3]) + "+…" * (len(names) > 3)


def united(fills: list[Part]) -> Iterator[Group]:
    """Those that overlap or abut, as one."""
    if not fills:
        return
    own, owners = shapely.get_parts([part.area for part in fills], return_index=True)
    pieces: list[shapely.Geometry] = []
    # Parts are numbered first and the union's pieces after them, and each is linked to its own.
    links = np.array([owners, owners])
    for cluster in region.clusters(own):
        joined = shapely.get_parts(areal(shapely.union_all(own[cluster])))
        links[1, cluster] = len(fills) + len(pieces) + _hosts(own[cluster], joined)
        pieces.extend(joined)
    for members in region.connected(len(fills) + len(pieces), links):
        parts = [fills[index] for index in members if index < len(fills)]
        area = shapely.multipolygons([pieces[i - len(fills)] for i in members[len(parts) :]])
        if parts and len(parts) < len(members):
            cutting = {eraser.order: eraser for part in parts for eraser in part.erasers}
            drawn = sorted([*parts, *cutting.values()], key=lambda part: part.order)
            yield Group(parts, as_drawn(area, [x for part in drawn for x in part.loops]))


def nested(outlines: list[Part]) -> list[Group]:
    """Each with those inside it."""
    if not outlines:
        return []
    links = enclosure([outline.loops[0] for outline in outlines]).links
    return [
        Group([outlines[i] for i in members], [outlines[i].loops[0] for i in members])
        for members in region.connected(len(outlines), links)
    ]


def as_drawn(area: shapely.Geometry, loops: list[Points]) -> list[Points]:
    """The region's curves: the file's own points, in their order, if they bound it as they are.

    A figure eight then stays one curve, and so does a path that overshoots its own start.
    """
    edge = area.boundary
    distinct: dict[bytes, Points] = {}
    for loop in loops:
        distinct.setdefault(key_of(loop), loop)
    rings = region.boundary(area)
    keys = set(map(key_of, rings))
    same = [loop for key, loop in distinct.items() if key in keys]
    if len(same) == len(rings) and math.isclose(_length(same), edge.length):
        return same  # as is usual, and known without measuring distances
    shapely.prepare(edge)
    reach = _SLIVER * _size(area)
    kept = [
        x for x in distinct.values() if shapely.dwithin(edge, samples_of(x), reach).mean() > 0.9
    ]
    if kept and abs(_length(kept) - edge.length) <= 1e-3 * edge.length:
        signs = (-1) ** enclosure(kept).depths if len(kept) > 1 else [1]
        total = np.dot(signs, [region.filled([loop]).area for loop in kept])
        if abs(total - area.area) <= 1e-4 * area.area and len(kept) <= len(rings):
            return kept
    return rings_of(area)


def rings_of(area: shapely.Geometry) -> list[Points]:
    least = _SLIVER * _size(area) if not area.is_empty else 0.0
    rings = map(without_repeats, region.boundary(area))
    return [
        ring
        for ring in rings
        if not is_straight(ring)
        and 2 * abs(signed_area(ring)) > least * shapely.linearrings(ring).length
    ]


def key_of(loop: Points) -> bytes:
    """The same for a loop that is drawn twice, from any point and either way."""
    return np.sort(loop[:, 0] + 1j * loop[:, 1]).tobytes()


def samples_of(loop: Points) -> np.ndarray:
    """The middles of some of its edges."""
    starts = np.unique(np.linspace(0, len(loop) - 1, 16).astype(int))
    return shapely.points((loop[starts] + loop[starts - 1]) / 2)


def _hosts(polygons: np.ndarray, pieces: np.ndarray) -> np.ndarray:
    """For each polygon, the piece of their union that it went into."""
    probes = shapely.point_on_surface(polygons)
    hosts = np.full(len(polygons), -1)
    piece, probe = shapely.STRtree(probes).query(pieces, "intersects")
    hosts[probe] = piece
    if (slivers := np.flatnonzero(hosts < 0)).size:
        probe, piece = shapely.STRtree(pieces).query_nearest(probes[slivers])
        hosts[slivers[probe]] = piece
    return hosts


def _length(loops: list[Points]) -> float:
    return sum(shapely.linearrings(loop).length for loop in loops)


def _size(area: shapely.Geometry) -> float:
    left, bottom, right, top = area.bounds
    return float(max(right - left, top - bottom))
