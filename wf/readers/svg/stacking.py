"""A drawing in its own colours: objects that show it again when they are painted in order.

Lower shapes stay whole, and white is a paint like any other. Shapes of one paint are united as in
a silhouette, unless that would take one of them under something that it covers.
"""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np
import shapely

from wf.geometry import region
from wf.readers.cleaning import is_straight
from wf.readers.objects import Axes, Object, Reading, listed
from wf.readers.svg import strokes
from wf.readers.svg.document import describe
from wf.readers.svg.markup import Paint
from wf.readers.svg.paint import is_stroked, paint_of, sheet_of, shows
from wf.readers.svg.parts import Group, Part, as_drawn, nested, united
from wf.readers.svg.picture import Picture, by_shape, in_order, within
from wf.readers.svg.regions import loops_of
from wf.readers.svg.scene import Scene, Shape, Window
from wf.readers.svg.style import colour

# Twice a tile's neighbours. With more in a shape's box, it is taken to cover one, unchecked.
_MOST_NEAR = 16


class _Mark(NamedTuple):
    """A shape's fill, its stroke, or both."""

    part: Part  # of a stroke alone, the area is only where it may lie
    paint: Paint
    reach: float  # half its stroke's width

    @property
    def is_stroke(self) -> bool:
        return self.paint.region.get("fill") == "none"

    @property
    def key(self) -> Hashable:
        """The same for marks that may be united. A union loses rims, and overlaps that show."""
        attributes = self.paint.region
        if not self.is_stroke and ("stroke" in attributes or "fill-opacity" in attributes):
            return self.part.order
        tones = [_tone(attributes.get(name, "black")) for name in ("fill", "stroke")]
        others = [item for item in attributes.items() if item[0] not in ("fill", "stroke")]
        return (*tones, *others, self.paint.layers)


class _Batch(NamedTuple):
    """Parts of one paint, between which nothing else need be painted."""

    paint: Paint
    fills: list[Part]
    outlines: list[Part]
    lines: list[Part]


class Stack(Picture):
    _LEAST_BACKDROP = 0.999  # it is written again uncut

    def __init__(self, scene: Scene, reading: Reading) -> None:
        super().__init__(scene, reading)
        self._sheet = sheet_of(scene, self._backdrops)
        lines = [] if reading.closes else self._take_lines()
        marks = [mark for order in range(len(self._shapes)) for mark in self._marks(order)]
        self._batches = [self._batch(members) for members in _batched(marks)]
        for group in by_shape(lines):
            paint = paint_of(group.parts[0].shape, scene)
            self._batches.append(_Batch(paint, [], [], group.parts))
        if unkept := list(dict.fromkeys(scene.unkept)):
            reading.warn(f"paint that is not kept: {listed(unkept, '; ')}")

    def _groups(self, chosen: str | None = None) -> list[Group]:
        groups = []
        for batch in self._batches:
            own = [
                *united(within(batch.fills, chosen)),
                *_uncrossed(within(batch.outlines, chosen)),
                *by_shape(within(batch.lines, chosen)),
            ]
            groups += [group._replace(paint=batch.paint) for group in own]
        return in_order(groups)

    def _has_ink(self, shape: Shape) -> bool:
        return shows(shape.fill)

    def _page(self, shape: Shape) -> list[Window]:
        """A stroke that was cut at the page's edge would show its ends. The page cuts it again."""
        return [] if is_stroked(shape) else super()._page(shape)

    def _runs(self, groups: list[Group]) -> list[list[Group]]:
        # Each batch has a Paint of its own, and only within a batch can no two groups overlap.
        return [list(run) for _, run in groupby(groups, lambda group: id(group.paint))]

    def _object(self, groups: list[Group], name: str, axes: Axes) -> Object:
        members = {"paint": groups[0].paint, "sheet": self._sheet}
        return replace(super()._object(groups, name, axes), members=members)

    def _marks(self, order: int) -> list[_Mark]:
        shape = self._shapes[order]
        area = self._fill(shape) if shows(shape.fill) else shapely.Polygon()
        fill = self._part(order, area, loops_of(shape))
        reach = shape.stroke_width / 2
        if is_stroked(shape) and _is_rimmed(fill):
            return [_Mark(fill, paint_of(shape, self._scene), reach)]
        marks = []
        if not area.is_empty:
            marks.append(_Mark(fill, paint_of(shape, self._scene, stroke=False), 0.0))
        if is_stroked(shape) and shape.paths:
            stroke = fill._replace(area=self._extent(shape))
            marks.append(_Mark(stroke, paint_of(shape, self._scene, fill=False), reach))
        sequence = [word for word in shape.style["paint-order"].split() if word != "markers"]
        return marks[::-1] if sequence[:1] == ["stroke"] else marks

    def _extent(self, shape: Shape) -> shapely.Geometry:
        """Its centre lines, and what the closed ones surround."""
        pieces = []
        for points, closed in shape.paths:
            if closed and not is_straight(points):
                pieces.append(shapely.polygons(points))
            elif np.ptp(points, axis=0).any():
                pieces.append(shapely.linestrings(points))
            elif shape.style["stroke-linecap"] != "butt":
                self._scene.left_out.append(f"a dot of {describe(shape.element)}")
        return shapely.GeometryCollection(pieces)

    def _batch(self, marks: list[_Mark]) -> _Batch:
        if not marks[0].is_stroke:
            return _Batch(marks[0].paint, [mark.part for mark in marks], [], [])
        loops, lines = self._strokes([mark.part.order - 1 for mark in marks], rims=True)
        outlines = []
        for points, order in loops:
            shape = self._shapes[order]
            area, is_whole = self._inside(points, shape)
            if is_whole:
                outlines.append(self._part(order, area, [points]))
            else:  # no stroke runs along the cut
                pieces = self._regions.cut_loop(points, self._windows(shape))
                lines += [self._part(order, area, [piece]) for piece in pieces if len(piece) > 1]
        return _Batch(marks[0].paint, [], outlines, sorted(lines, key=lambda line: line.order))


def _uncrossed(outlines: list[Part]) -> Iterator[Group]:
    """Outlines that meet stay apart, as one region would not have the same strokes."""
    for group in nested(outlines):
        nest = region.nesting(group.curves)
        apart = nest.is_strict if nest else region.disjoint(group.curves)
        if apart:
            yield group
        else:
            yield from (Group([part], part.loops) for part in group.parts)


def _tone(text: str) -> Hashable:
    return colour(text) or text.lower()


def _is_rimmed(fill: Part) -> bool:
    """Whether a shape's stroke runs all round what shows of its fill, and nowhere else."""
    paths = fill.shape.paths
    if fill.area.is_empty or not all(map(strokes.is_closed, paths)):
        return False
    curves = as_drawn(fill.area, fill.loops)
    return len(curves) == len(paths) and all(map(np.array_equal, curves, fill.loops))


def _batched(marks: list[_Mark]) -> list[list[_Mark]]:
    """Each run of one paint joins the last batch of that paint, if it covers nothing since."""
    keys = [mark.key for mark in marks]
    boxes = shapely.bounds([mark.part.area for mark in marks]).reshape(-1, 4)
    boxes += np.outer([mark.reach for mark in marks], (-1, -1, 1, 1))
    tree = shapely.STRtree(shapely.box(*boxes.T))

    def covers_since(index: int, start: int, end: int) -> bool:
        if _overlap(marks[index], marks[end - 1]):  # which spares a search of a whole nest
            return True
        near = tree.query(tree.geometries[index])
        others = [marks[i] for i in near[(near > start) & (near < end)] if keys[i] != keys[index]]
        return len(others) > _MOST_NEAR or any(_overlap(marks[index], mark) for mark in others)

    batches: list[list[int]] = []
    latest: dict[Hashable, list[int]] = {}
    for key, same in groupby(range(len(marks)), keys.__getitem__):
        run = list(same)
        if key not in latest or any(covers_since(i, latest[key][0], run[0]) for i in run):
            latest[key] = []
            batches.append(latest[key])
        latest[key] += run
    return [[marks[index] for index in batch] for batch in batches]


def _overlap(upper: _Mark, lower: _Mark) -> bool:
    """Fills that only abut may be painted in either order."""
    area = upper.part.area
    shapely.prepare(area)
    if reach := upper.reach + lower.reach:
        return bool(shapely.dwithin(area, lower.part.area, reach))
    return bool(area.intersects(lower.part.area) and not area.touches(lower.part.area))
