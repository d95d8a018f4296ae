"""The region that one shape fills, and what clips, masks and viewports leave of it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from wf.geometry import region
from wf.geometry.arclength import path as closed_path
from wf.geometry.arrays import Points
from wf.readers.cleaning import is_straight, without_repeats
from wf.readers.svg.document import describe
from wf.readers.svg.scene import Shape, Window
from wf.readers.svg.units import Page

# Of a shape's size. Editors round the box to which they clip, so a shape may pass it by this much.
_OVERHANG = 1e-3
_LUMINANCE = (0.2125, 0.7154, 0.0721)


def loops_of(shape: Shape) -> list[Points]:
    """Its subpaths that can enclose anything, as a fill closes them."""
    loops = (without_repeats(path.points) for path in shape.paths)
    return [loop for loop in loops if not is_straight(loop)]


def filled(shape: Shape, rule: str = "fill-rule") -> shapely.Geometry:
    return region.filled(loops_of(shape), nonzero=shape.style[rule] != "evenodd")


def is_backdrop(loops: list[Points], page: Page) -> bool:
    """A rectangle behind the whole page."""
    if len(loops) != 1 or page.corners is None:
        return False
    low, high = loops[0].min(axis=0), loops[0].max(axis=0)
    slack = 0.01 * (high - low)
    covers = (low - slack <= page.corners).all() and (high + slack >= page.corners).all()
    return bool(covers and (np.isclose(loops[0], low) | np.isclose(loops[0], high)).all())


def areal(geometry: shapely.Geometry) -> shapely.Geometry:
    """Without the lines and points at which two regions only touched."""
    if geometry.geom_type in ("Polygon", "MultiPolygon"):
        return geometry
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return shapely.MultiPolygon([p for p in parts if p.geom_type == "Polygon" and not p.is_empty])


class Coat(NamedTuple):
    """An area that is painted or erased."""

    area: shapely.Geometry
    paints: bool
    lowest: int = 0  # the first of the coats beneath it that it erases


class Remains(NamedTuple):
    area: shapely.Geometry
    erasers: list[int]  # the coats that may have cut it


def uncovered(coats: Sequence[Coat]) -> list[Remains]:
    """What remains of each coat that paints, under the later ones that erase."""
    tree = shapely.STRtree([None if coat.paints else coat.area for coat in coats])
    areas = tree.geometries
    lowest = np.array([coat.lowest for coat in coats])
    # From the top down. An eraser within another is dropped, or nested ones would all be united.
    active = np.zeros(len(coats), dtype=bool)
    remains = [Remains(shapely.Polygon(), [])] * len(coats)
    for index in reversed(range(len(coats))):
        area = coats[index].area
        above = tree.query(area)
        above = np.sort(above[active[above]])
        above = above[lowest[above] <= index]
        if coats[index].paints:
            if above.size:
                area = areal(area.difference(shapely.union_all(areas[above])))
            remains[index] = Remains(area, above.tolist())
        elif not shapely.covers(areas[above[lowest[above] <= lowest[index]]], area).any():
            shapely.prepare(area)
            lesser = above[lowest[above] >= lowest[index]]
            active[lesser[shapely.covers(area, areas[lesser])]] = False
            active[index] = True
    return remains


class Regions:
    """The regions of windows, each worked out once."""

    def __init__(self, left_out: list[str]) -> None:
        self._left_out = left_out
        self._known: dict[int, shapely.Geometry] = {}

    def cut(self, area: shapely.Geometry, windows: Iterable[Window]) -> shapely.Geometry:
        """The very same object, if no window hides any of it."""
        for window in windows:
            if not area.is_empty and not _within(area, self._of(window)):
                area = areal(area.intersection(self._of(window)))
        return area

    def cut_loop(self, loop: Points, windows: Iterable[Window]) -> list[Points]:
        """The lines that remain of a closed stroke."""
        line = shapely.linestrings(closed_path(loop))
        for window in windows:
            line = line.intersection(self._of(window))
        pieces = shapely.get_parts(shapely.line_merge(line))
        return [without_repeats(shapely.get_coordinates(piece), closed=False) for piece in pieces]

    def shows(self, window: Window, points: Points) -> bool:
        slack = _OVERHANG * np.ptp(points, axis=0).max()
        return bool(shapely.intersects_xy(self._of(window).buffer(slack), points).all())

    def _of(self, window: Window) -> shapely.Geometry:
        if id(window) not in self._known:
            parts = [] if window.box is None else [region.filled([window.box])]
            if window.shapes is not None:
                coats = [coat for shape in window.shapes for coat in self._coats(shape, window)]
                parts.append(areal(shapely.union_all([each.area for each in uncovered(coats)])))
            self._known[id(window)] = areal(shapely.intersection_all(parts))
            shapely.prepare(self._known[id(window)])
        return self._known[id(window)]

    def _coats(self, shape: Shape, window: Window) -> list[Coat]:
        """A clip is its shapes' geometry. A mask shows what it makes at least half opaque."""
        if window.element.tag == "clipPath":
            return [Coat(self.cut(filled(shape, "clip-rule"), shape.windows), True)]
        if shape.stroke and shape.stroke[3]:
            self._left_out.append(f"the strokes in {describe(window.element)}")
        if not shape.fill or not (opacity := shape.fill[3]):
            return []
        level = opacity * (np.dot(shape.fill[:3], _LUMINANCE) if window.by_luminance else 1)
        if not (level < 0.1 or level > 0.7):
            self._left_out.append(f"the half-tones of {describe(window.element)}")
        shows = not level < 0.5  # as a gradient does
        return [Coat(self.cut(filled(shape), shape.windows), shows)] if opacity >= 0.5 else []


def _within(area: shapely.Geometry, window: shapely.Geometry) -> bool:
    if window.covers(area):
        return True
    left, bottom, right, top = area.bounds
    slack = _OVERHANG * max(right - left, top - bottom)
    box = np.array(window.bounds) + slack * np.array([-1, -1, 1, 1])
    is_box = window.area >= (1 - 1e-9) * window.envelope.area
    return bool(not window.is_empty and is_box and shapely.box(*box).covers(area))
