"""What is common to both readings of a drawing: its backdrops, its strokes, and its objects.

Closed strokes are outlines along their centre lines, and one inside another is a hole. Open
strokes, where they are wanted, are objects of their own.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from itertools import groupby

import shapely

from wf.geometry import region
from wf.geometry.arrays import Points
from wf.readers.cleaning import is_straight, without_repeats
from wf.readers.objects import Axes, Object, Reading, open_among
from wf.readers.svg import strokes
from wf.readers.svg.document import describe
from wf.readers.svg.paint import is_stroked, shows
from wf.readers.svg.parts import Group, Part, key_of
from wf.readers.svg.regions import Regions, filled, is_backdrop, loops_of
from wf.readers.svg.scene import Scene, Shape, Window

Stroke = tuple[Points, int]  # with the index of its shape


class Picture(ABC):
    _LEAST_BACKDROP: float  # the share of a rectangle that its clips must leave

    def __init__(self, scene: Scene, reading: Reading) -> None:
        self._scene = scene
        self._reading = reading
        self._regions = Regions(scene.left_out)
        self._shapes = [shape for shape in scene.shapes if shows(shape.fill) or is_stroked(shape)]
        self._backdrops: list[Shape] = []
        while len(self._shapes) > 1 and self._is_backdrop(self._shapes[0]):
            self._backdrops.append(self._shapes.pop(0))

    @abstractmethod
    def _groups(self, chosen: str | None = None) -> list[Group]:
        """In painting order: of all the shapes, or of those in the element with that id."""

    @abstractmethod
    def _has_ink(self, shape: Shape) -> bool: ...

    def objects(self, axes: Axes) -> list[Object]:
        groups = self._groups()
        if self._reading.select:
            return self._selected(groups, axes)
        has_ids = any(part.shape.element.get("id") for group in groups for part in group.parts)
        if len(groups) == 1 and not has_ids:
            return [self._object(groups, "", axes)]
        return [self._object([group], group.name, axes) for group in groups]

    def _selected(self, groups: list[Group], axes: Axes) -> list[Object]:
        """A name may also be the id of one shape among united ones, or of a layer."""
        objects = [self._object([group], group.name, axes) for group in groups]
        ids = {name for shape in self._shapes for name in shape.groups}
        ids -= {each.name for each in objects}
        for name in ids.intersection(self._reading.select or ()):
            objects += [self._object(run, name, axes) for run in self._runs(self._groups(name))]
        return sorted(objects, key=lambda each: each.properties["order"])

    def _runs(self, groups: list[Group]) -> list[list[Group]]:
        """The groups of a layer, by the objects that they make."""
        return [groups] if groups else []

    def _object(self, groups: list[Group], name: str, axes: Axes) -> Object:
        parts = [part for group in groups for part in group.parts]
        properties = {
            "order": parts[0].order,
            "shapes": list(dict.fromkeys(part.name for part in parts)),
            **{paint: parts[0].shape.style[paint] for paint in ("fill", "stroke")},
        }
        curves = [curve for group in groups for curve in group.curves]
        opened = open_among(group.closed for group in groups for _ in group.curves)
        return Object(name, curves, properties, axes, named=bool(name), open=opened)

    def _is_backdrop(self, shape: Shape) -> bool:
        """Not a colour that is poured into a clip, nor a triangle on the page's corners."""
        if not is_backdrop(loops_of(shape), self._scene.page):
            return False
        area = filled(shape)
        shown = self._regions.cut(area, shape.windows)
        whole = area if self._reading.format_2 else area.envelope
        return bool(shown.area >= self._LEAST_BACKDROP * whole.area)

    def _page(self, shape: Shape) -> list[Window]:
        return self._scene.page_windows

    def _windows(self, shape: Shape) -> list[Window]:
        return [*shape.windows, *self._page(shape)]

    def _part(self, order: int, area: shapely.Geometry, loops: list[Points]) -> Part:
        shape = self._shapes[order]
        return Part(order + 1, shape.element.get("id") or str(order + 1), shape, area, loops)

    def _take_lines(self) -> list[Part]:
        """Take out each subpath that has no Z, unless it is a filled one that closes anyway."""
        lines = []
        for order, shape in enumerate(self._shapes):
            kept = []
            for path in shape.paths:
                if path.closed or (self._has_ink(shape) and strokes.is_closed(path)):
                    kept.append(path)
                else:
                    lines += self._line(path.points, order)
            self._shapes[order] = shape._replace(paths=kept)
        return lines

    def _line(self, points: Points, order: int) -> list[Part]:
        """Its part, unless it has no length."""
        shape = self._shapes[order]
        if len(points := without_repeats(points, closed=False)) < 2:
            return []
        if not all(self._regions.shows(w, points) for w in self._windows(shape)):
            self._scene.left_out.append(f"the clipping of {describe(shape.element)}, a line")
        return [self._part(order, shapely.Polygon(), [points])]

    def _strokes(self, orders: Iterable[int], rims: bool) -> tuple[list[Stroke], list[Part]]:
        """The loops that these shapes' strokes make, singly or in pieces; and the other lines.

        `rims` says whether to take the strokes round a shape's own ink.
        """
        loops: list[Stroke] = []
        pieces: list[Stroke] = []
        for order in orders:
            shape = self._shapes[order]
            for path in shape.paths:
                points = without_repeats(path.points)
                if is_straight(points):
                    if len(points) > 1:
                        pieces.append((path.points, order))
                elif self._has_ink(shape) and not rims:
                    continue
                elif strokes.is_closed(path):
                    loops.append((points, order))
                else:
                    pieces.append((path.points, order))
        made, unused = strokes.joined([points for points, _ in pieces])
        loops += [(points, pieces[piece][1]) for points, piece in made]
        lines = []
        for points, order in (pieces[piece] for piece in unused):
            if self._reading.keeps_lines:
                lines += self._line(points, order)
            else:
                element = describe(self._shapes[order].element)
                self._scene.left_out.append(f"an open stroke, {element}")
        distinct: dict[bytes, Stroke] = {}
        for points, order in sorted(loops, key=lambda loop: loop[1]):
            distinct.setdefault(key_of(points), (points, order))
        return list(distinct.values()), lines

    def _inside(self, loop: Points, shape: Shape) -> tuple[shapely.Geometry, bool]:
        """What shows of a closed stroke's inside, and whether that is all of it."""
        whole = region.filled([loop])
        area = self._regions.cut(whole, self._windows(shape))
        if area is not whole:
            self._scene.left_out.append(f"what is hidden of {describe(shape.element)}")
        return area, area is whole

    def _fill(self, shape: Shape) -> shapely.Geometry:
        whole = self._regions.cut(filled(shape), shape.windows)
        area = self._regions.cut(whole, self._page(shape))
        if self._has_ink(shape) and area is not whole:
            self._scene.left_out.append(f"what is off the page of {describe(shape.element)}")
        return area


def within(parts: list[Part], chosen: str | None) -> list[Part]:
    return [part for part in parts if chosen is None or chosen in part.shape.groups]


def by_shape(lines: list[Part]) -> list[Group]:
    groups = []
    for _, same in groupby(lines, lambda line: line.order):
        own = list(same)
        groups.append(Group(own, [line.loops[0] for line in own], closed=False))
    return groups


def in_order(groups: list[Group]) -> list[Group]:
    return sorted((g for g in groups if g.curves), key=lambda group: group.parts[0].order)
