"""The region that one shape fills, and what clips, masks and viewports leave of it."""

from collections.abc import Iterable, Sequence

import numpy as np
import shapely

from wf.geometry import region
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


def uncovered(layers: Sequence[tuple[shapely.Geometry, bool]]) -> list[shapely.Geometry]:
    """What remains of each layer that paints (True), under the later ones that erase (False)."""
    erasers = np.array([index for index, (_, paints) in enumerate(layers) if not paints], dtype=int)
    tree = shapely.STRtree([layers[index][0] for index in erasers])
    remains = []
    for index, (area, paints) in enumerate(layers):
        above = np.sort(tree.query(area)) if paints else erasers[:0]
        if (above := above[erasers[above] > index]).size:
            area = areal(area.difference(shapely.union_all(tree.geometries[above])))
        remains.append(area if paints else shapely.Polygon())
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

    def shows(self, window: Window, points: Points) -> bool:
        slack = _OVERHANG * np.ptp(points, axis=0).max()
        return bool(shapely.intersects_xy(self._of(window).buffer(slack), points).all())

    def _of(self, window: Window) -> shapely.Geometry:
        if id(window) not in self._known:
            parts = [] if window.box is None else [region.filled([window.box])]
            if window.shapes is not None:
                layers = [layer for shape in window.shapes for layer in self._layers(shape, window)]
                parts.append(areal(shapely.union_all(uncovered(layers))))
            self._known[id(window)] = areal(shapely.intersection_all(parts))
            shapely.prepare(self._known[id(window)])
        return self._known[id(window)]

    def _layers(self, shape: Shape, window: Window) -> list[tuple[shapely.Geometry, bool]]:
        """A clip is its shapes' geometry. A mask shows what it makes at least half opaque."""
        if window.element.tag == "clipPath":
            return [(self.cut(filled(shape, "clip-rule"), shape.windows), True)]
        if shape.stroke and shape.stroke[3]:
            self._left_out.append(f"the strokes in {describe(window.element)}")
        if not shape.fill or not (opacity := shape.fill[3]):
            return []
        level = opacity * (np.dot(shape.fill[:3], _LUMINANCE) if window.by_luminance else 1)
        if not (level < 0.1 or level > 0.7):
            self._left_out.append(f"the half-tones of {describe(window.element)}")
        shows = not level < 0.5  # as a gradient does
        return [(self.cut(filled(shape), shape.windows), shows)] if opacity >= 0.5 else []


def _within(area: shapely.Geometry, window: shapely.Geometry) -> bool:
    if window.covers(area):
        return True
    left, bottom, right, top = area.bounds
    slack = _OVERHANG * max(right - left, top - bottom)
    box = np.array(window.bounds) + slack * np.array([-1, -1, 1, 1])
    is_box = window.area >= (1 - 1e-9) * window.envelope.area
    return bool(not window.is_empty and is_box and shapely.box(*box).covers(area))
