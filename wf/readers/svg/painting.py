"""A drawing's objects: what its shapes paint, united where they overlap or abut.

Paint in the page's own colour erases. Strokes have no width here: closed ones that lie apart from
all that is filled are outlines, and one inside another is a hole. Open strokes, where they are
wanted, are objects of their own.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np
import shapely

from wf.geometry import region
from wf.geometry.arrays import Points
from wf.geometry.orientation import enclosure, signed_area
from wf.readers.cleaning import is_straight, without_repeats
from wf.readers.objects import Axes, Object, Reading, open_among
from wf.readers.svg import strokes
from wf.readers.svg.document import describe
from wf.readers.svg.regions import Coat, Regions, areal, filled, is_backdrop, loops_of, uncovered
from wf.readers.svg.scene import Layer, Scene, Shape
from wf.readers.svg.style import Colour

_FAINT = 0.02  # an opacity, or a difference of colour, that the eye misses: 5 steps of 255
_OPAQUE = 0.9  # thinner paint of the page's colour is a highlight, and erases nothing
_SLIVER = 1e-5  # of an object's size: a ring that is thinner comes from rounded coordinates
_WIDE = 0.05  # of an outline's size: a wider stroke looks like a shape of its own


class _Part(NamedTuple):
    """What one shape adds to the picture."""

    order: int
    name: str
    shape: Shape
    area: shapely.Geometry
    loops: list[Points]  # as they are drawn
    erasers: "Sequence[_Part]" = ()  # those that may have cut it


class _Group(NamedTuple):
    parts: list[_Part]
    curves: list[Points]
    closed: bool = True

    @property
    def name(self) -> str:
        names = list(dict.fromkeys(part.name for part in self.parts))
        ids = [part.name for part in self.parts if part.shape.element.get("id")]
        names = list(dict.fromkeys(ids)) or names[:1]
        return "+".join(names[:3]) + "+…" * (len(names) > 3)


def painted_objects(scene: Scene, reading: Reading, axes: Axes) -> list[Object]:
    picture = _Picture(scene, reading)
    groups = picture.groups(picture.fills, picture.outlines, picture.lines, scene.left_out)
    if reading.select:
        return _selected(picture, groups, reading.select, axes)
    named = len(groups) > 1 or any(p.shape.element.get("id") for g in groups for p in g.parts)
    return [_object(group, group.name * named, axes) for group in groups]


def _selected(
    picture: "_Picture", groups: list[_Group], names: Sequence[str], axes: Axes
) -> list[Object]:
    """A name may also be the id of one shape among united ones, or of a layer."""
    objects = [_object(group, group.name, axes) for group in groups]
    for name in set(names).difference(each.name for each in objects).intersection(picture.ids):
        fills, outlines, lines = (
            [part for part in parts if name in part.shape.groups]
            for parts in (picture.fills, picture.outlines, picture.lines)
        )
        if chosen := picture.groups(fills, outlines, lines, []):
            whole = _Group(
                [p for g in chosen for p in g.parts], [c for g in chosen for c in g.curves]
            )
            opened = open_among(g.closed for g in chosen for _ in g.curves)
            objects.append(replace(_object(whole, name, axes), open=opened))
    return sorted(objects, key=lambda each: each.properties["order"])


def _object(group: _Group, name: str, axes: Axes) -> Object:
    first = group.parts[0]
    properties = {
        "order": first.order,
        "shapes": list(dict.fromkeys(part.name for part in group.parts)),
        **{paint: first.shape.style[paint] for paint in ("fill", "stroke")},
    }
    opened = open_among(group.closed for _ in group.curves)
    return Object(name, group.curves, properties, axes, named=bool(name), open=opened)


class _Picture:
    def __init__(self, scene: Scene, reading: Reading) -> None:
        self._scene, self._regions = scene, Regions(scene.left_out)
        shapes = [
            s for s in scene.shapes if _shows(s.fill) or (_shows(s.stroke) and s.stroke_width)
        ]
        self._page_colour: Colour = (1.0, 1.0, 1.0, 1.0)
        if _shows(scene.background) and scene.background:
            self._page_colour = scene.background
        while len(shapes) > 1 and is_backdrop(loops_of(shapes[0]), scene.page):
            backdrop = shapes[0]
            area = filled(backdrop)
            if self._regions.cut(area, backdrop.windows).area < 0.95 * area.envelope.area:
                break  # a colour that is poured into a clip, or a triangle on the page's corners
            if _shows(backdrop.fill) and backdrop.fill and backdrop.fill[3] >= _OPAQUE:
                self._page_colour = backdrop.fill
            del shapes[0]
        self._shapes = shapes
        self.ids = {name for shape in shapes for name in shape.groups}
        self._page = scene.page_windows
        self.lines: list[_Part] = []
        if not reading.closes:
            self._take_lines()
        self.outlines = self._outlines(reading.keeps_lines)
        self.fills = self._fills()

    def groups(
        self, fills: list[_Part], outlines: list[_Part], lines: list[_Part], unused: list[str]
    ) -> list[_Group]:
        groups = list(self._united(fills))
        tree = shapely.STRtree([part.area for part in fills])
        free = []
        for outline in outlines:
            if not _meets(outline.area, tree):
                free.append(outline)
            elif not _on_boundaries(outline.loops[0], tree):
                unused.append(f"{describe(outline.shape.element)}, a line on or round a fill")
        groups += self._nested(free)
        for _, same in groupby(lines, lambda line: line.order):
            own = list(same)
            groups.append(_Group(own, [line.loops[0] for line in own], closed=False))
        return sorted((g for g in groups if g.curves), key=lambda group: group.parts[0].order)

    def _part(self, order: int, area: shapely.Geometry, loops: list[Points]) -> _Part:
        shape = self._shapes[order]
        return _Part(order + 1, shape.element.get("id") or str(order + 1), shape, area, loops)

    def _has_ink(self, shape: Shape) -> bool:
        return bool(shape.fill and _shows(shape.fill) and not self._is_page_colour(shape.fill))

    def _take_lines(self) -> None:
        """Take out each subpath that has no Z, unless it is a filled one that closes anyway."""
        for order, shape in enumerate(self._shapes):
            kept = []
            for path in shape.paths:
                if path.closed or (self._has_ink(shape) and strokes.is_closed(path)):
                    kept.append(path)
                else:
                    self._add_line(path.points, order)
            self._shapes[order] = shape._replace(paths=kept)

    def _add_line(self, points: Points, order: int) -> None:
        shape = self._shapes[order]
        if len(points := without_repeats(points, closed=False)) < 2:
            return
        if not all(self._regions.shows(w, points) for w in (*shape.windows, *self._page)):
            self._scene.left_out.append(f"the clipping of {describe(shape.element)}, a line")
        self.lines.append(self._part(order, shapely.Polygon(), [points]))

    def _visible(self, area: shapely.Geometry, shape: Shape) -> shapely.Geometry:
        clipped = self._regions.cut(area, shape.windows)
        return self._regions.cut(clipped, self._page)

    def _is_page_colour(self, paint: Colour) -> bool:
        return bool(np.abs(np.subtract(paint, self._page_colour)[:3]).max() <= _FAINT)

    def _fills(self) -> list[_Part]:
        parts = []
        for order, shape in enumerate(self._shapes):
            if not _shows(shape.fill):
                continue
            whole = self._regions.cut(filled(shape), shape.windows)
            area = self._regions.cut(whole, self._page)
            if self._has_ink(shape) and area is not whole:
                self._scene.left_out.append(f"what is off the page of {describe(shape.element)}")
            if self._has_ink(shape) and _opacity(shape.fill) <= 0.5:
                self._scene.left_out.append(
                    f"the translucency of {describe(shape.element)}, which counts as solid"
                )
            if not area.is_empty:
                parts.append(self._part(order, area, loops_of(shape)))
        if self.outlines or self.lines or any(self._has_ink(part.shape) for part in parts):
            return self._erased(parts)
        return parts  # white, for a dark page

    def _erased(self, fills: list[_Part]) -> list[_Part]:
        """What paint of the page's colour leaves of the rest."""
        parts: list[_Part] = []
        coats: list[Coat] = []
        starts: dict[Layer, int] = {}
        for part in fills:
            for layer in part.shape.layers:
                starts.setdefault(layer, len(coats))
            if self._has_ink(part.shape):
                coats.append(Coat(part.area, True))
            elif (lowest := _lowest_erased(part.shape, starts, len(coats))) is not None:
                coats.append(Coat(part.area, False, lowest))
            else:
                continue
            parts.append(part)
        inks = [coat.area for coat in coats if coat.paints]
        inked = shapely.STRtree(inks + [outline.area for outline in self.outlines])
        kept = []
        for part, coat, remains in zip(parts, coats, uncovered(coats), strict=True):
            if not coat.paints and not _meets(part.area, inked):
                element = describe(part.shape.element)
                self._scene.left_out.append(f"{element}, which has the page's colour")
            if not remains.area.is_empty:
                erasers = [parts[index] for index in remains.erasers]
                kept.append(part._replace(area=remains.area, erasers=erasers))
        return kept

    def _outlines(self, keeps_lines: bool) -> list[_Part]:
        """A part for each closed stroke around no paint of its own, and each that pieces make."""
        loops: list[tuple[Points, int]] = []
        pieces: list[tuple[Points, int]] = []
        widest = 0.0
        for order, shape in enumerate(self._shapes):
            if not (shape.stroke and _shows(shape.stroke) and shape.stroke_width):
                continue
            widest = max(widest, shape.stroke_width)
            for path in shape.paths:
                points = without_repeats(path.points)
                if is_straight(points):
                    pieces += [(path.points, order)] * (len(points) > 1)
                elif self._has_ink(shape):
                    continue
                elif strokes.is_closed(path):
                    loops.append((points, order))
                else:
                    pieces.append((path.points, order))
        made, unused = strokes.joined([points for points, _ in pieces])
        loops += [(points, pieces[piece][1]) for points, piece in made]
        for points, order in (pieces[piece] for piece in unused):
            if keeps_lines:
                self._add_line(points, order)
            else:
                element = describe(self._shapes[order].element)
                self._scene.left_out.append(f"an open stroke, {element}")
        everything = [path.points for shape in self._shapes for path in shape.paths]
        everything += [line.loops[0] for line in self.lines]
        if everything and widest > _WIDE * np.ptp(np.concatenate(everything), axis=0).max():
            self._scene.left_out.append(
                "the width of its strokes (to keep it, in Inkscape: Path > Stroke to Path)"
            )
        parts = []
        distinct: dict[bytes, tuple[Points, int]] = {}
        for points, order in sorted(loops, key=lambda loop: loop[1]):
            distinct.setdefault(_key(points), (points, order))
        for points, order in distinct.values():
            whole = region.filled([points])
            area = self._visible(whole, self._shapes[order])
            if area is not whole:
                self._scene.left_out.append(
                    f"what is hidden of {describe(self._shapes[order].element)}"
                )
            cut = [points] if area is whole else _rings(area)
            parts += [self._part(order, area, [loop]) for loop in cut]
        return parts

    def _united(self, fills: list[_Part]) -> Iterator[_Group]:
        if not fills:
            return
        own, owners = shapely.get_parts([part.area for part in fills], return_index=True)
        pieces: list[shapely.Geometry] = []
        # Parts are numbered first and the union's pieces after them, and each is linked to its own.
        links = np.array([owners, owners])
        for cluster in region.clusters(own):
            united = shapely.get_parts(areal(shapely.union_all(own[cluster])))
            links[1, cluster] = len(fills) + len(pieces) + _hosts(own[cluster], united)
            pieces.extend(united)
        for members in region.connected(len(fills) + len(pieces), links):
            parts = [fills[index] for index in members if index < len(fills)]
            area = shapely.multipolygons([pieces[i - len(fills)] for i in members[len(parts) :]])
            if parts and len(parts) < len(members):
                cutting = {eraser.order: eraser for part in parts for eraser in part.erasers}
                drawn = sorted([*parts, *cutting.values()], key=lambda part: part.order)
                yield _Group(parts, _as_drawn(area, [x for part in drawn for x in part.loops]))

    @staticmethod
    def _nested(outlines: list[_Part]) -> list[_Group]:
        if not outlines:
            return []
        links = enclosure([outline.loops[0] for outline in outlines]).links
        return [
            _Group([outlines[i] for i in members], [outlines[i].loops[0] for i in members])
            for members in region.connected(len(outlines), links)
        ]


def _opacity(paint: Colour | None) -> float:
    return paint[3] if paint else 0.0


def _shows(paint: Colour | None) -> bool:
    return _opacity(paint) > _FAINT


def _lowest_erased(shape: Shape, starts: dict[Layer, int], count: int) -> int | None:
    """The first of the `count` coats beneath a shape that it hides, if it hides any.

    In a translucent group, it hides those of that group alone. `starts` has each group's first.
    """
    opacity = _opacity(shape.fill)
    if opacity >= _OPAQUE:
        return 0
    for layer in shape.layers:
        opacity /= layer.opacity
        if opacity >= _OPAQUE and starts[layer] < count:
            return starts[layer]
    return None


def _meets(area: shapely.Geometry, others: shapely.STRtree) -> bool:
    """It stops at the first, which a query with a predicate does not."""
    shapely.prepare(area)
    return any(area.intersects(others.geometries[index]) for index in others.query(area))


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


def _key(loop: Points) -> bytes:
    """The same for a loop that is drawn twice, from any point and either way."""
    return np.sort(loop[:, 0] + 1j * loop[:, 1]).tobytes()


def _length(loops: list[Points]) -> float:
    return sum(shapely.linearrings(loop).length for loop in loops)


def _size(area: shapely.Geometry) -> float:
    left, bottom, right, top = area.bounds
    return float(max(right - left, top - bottom))


def _samples(loop: Points) -> np.ndarray:
    """The middles of some of its edges."""
    starts = np.unique(np.linspace(0, len(loop) - 1, 16).astype(int))
    return shapely.points((loop[starts] + loop[starts - 1]) / 2)


def _on_boundaries(loop: Points, areas: shapely.STRtree) -> bool:
    """Whether a stroke only traces the edge of what is filled."""
    samples, reach = _samples(loop), 1e-3 * np.ptp(loop, axis=0).max()
    sample, area = areas.query(samples, "dwithin", reach)
    near = shapely.dwithin(shapely.boundary(areas.geometries[area]), samples[sample], reach)
    return len(np.unique(sample[near])) == len(samples)


def _rings(area: shapely.Geometry) -> list[Points]:
    least = _SLIVER * _size(area) if not area.is_empty else 0.0
    rings = map(without_repeats, region.boundary(area))
    return [
        ring
        for ring in rings
        if not is_straight(ring)
        and 2 * abs(signed_area(ring)) > least * shapely.linearrings(ring).length
    ]


def _as_drawn(area: shapely.Geometry, loops: list[Points]) -> list[Points]:
    """The region's curves: the file's own points, in their order, if they bound it as they are.

    A figure eight then stays one curve, and so does a path that overshoots its own start.
    """
    edge = area.boundary
    distinct: dict[bytes, Points] = {}
    for loop in loops:
        distinct.setdefault(_key(loop), loop)
    rings = region.boundary(area)
    keys = set(map(_key, rings))
    same = [loop for key, loop in distinct.items() if key in keys]
    if len(same) == len(rings) and math.isclose(_length(same), edge.length):
        return same  # as is usual, and known without measuring distances
    shapely.prepare(edge)
    reach = _SLIVER * _size(area)
    kept = [x for x in distinct.values() if shapely.dwithin(edge, _samples(x), reach).mean() > 0.9]
    if kept and abs(_length(kept) - edge.length) <= 1e-3 * edge.length:
        signs = (-1) ** enclosure(kept).depths if len(kept) > 1 else [1]
        total = np.dot(signs, [region.filled([loop]).area for loop in kept])
        if abs(total - area.area) <= 1e-4 * area.area and len(kept) <= len(rings):
            return kept
    return _rings(area)
