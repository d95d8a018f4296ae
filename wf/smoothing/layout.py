"""The curves of all the objects in one list: noded, within their frame, and cut into borders."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from wf.geometry.arrays import Points
from wf.geometry.orientation import signed_area
from wf.smoothing.borders import Border, Flags, Route, in_pieces, network, noded
from wf.smoothing.guarantees import Geometries, geometries
from wf.smoothing.repair import Polygons, repaired
from wf.smoothing.surfaces import Box, Plane

_MOST_NODINGS = 3  # a repair may leave a new hairline; what is invalid then fails the last check


class Shape(NamedTuple):
    """An object as it comes."""

    rings: Sequence[Points]  # which enclose it by the even-odd rule
    lines: Sequence[Points] = ()
    one_ring: bool = False  # whether it has to come back as a single curve


class Layout:
    """The curves of all the objects in one list, and the way back. A frame comes last."""

    def __init__(
        self,
        regions: Sequence[Polygons],
        lines: Sequence[Sequence[Points]],
        frame: Box | None = None,
    ) -> None:
        self.curves: list[Points] = []
        self.closed: list[bool] = []
        self.surplus: list[float] = []
        self.own: list[range] = []
        self._counts = [[len(rings) for rings in polygons] for polygons in regions]
        for polygons, paths in zip(regions, lines, strict=True):
            rings, start = [ring for rings in polygons for ring in rings], len(self.curves)
            self.curves += [*(ring.points for ring in rings), *paths]
            self.closed += [True] * len(rings) + [False] * len(paths)
            self.surplus += [ring.surplus for ring in rings] + [0.0] * len(paths)
            self.own.append(range(start, len(self.curves)))
        if frame:
            left, bottom, right, top = frame
            corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
            self.curves.append(np.array(corners, dtype=float))
            self.closed.append(True)
            self.surplus.append(0.0)

    def sizes(self, curves: Sequence[Points], surface: Plane) -> list[tuple[float, float]]:
        """The length and the area of each of the objects' curves."""
        return [
            surface.length_and_area(curves[index], self.closed[index])
            for index in range(self.own[-1].stop)
        ]

    def split(self, values: Sequence) -> tuple[list[list[list]], list[list]]:
        """A value for each curve, as each object's polygons, and each object's lines."""
        polygons, lines = [], []
        for own, counts in zip(self.own, self._counts, strict=True):
            each: Iterator = iter(values[own.start : own.stop])
            polygons.append([[next(each) for _ in range(count)] for count in counts])
            lines.append(list(each))
        return polygons, lines

    def geometries(self, curves: Sequence[Points]) -> Geometries:
        return geometries(*self.split(curves))


def noded_layout(
    shapes: Sequence[Shape], regions: Sequence[Polygons], surface: Plane
) -> tuple[Layout, Flags, Geometries] | None:
    """The noded curves, which of them meet any, and the objects that they make; None if no curve.

    Noding closes a hairline, so a region that has one is then repaired.
    """
    regions = list(regions)
    for tries_left in reversed(range(_MOST_NODINGS)):
        layout = Layout(regions, [shape.lines for shape in shapes], surface.frame)
        if not any(layout.own):
            return None
        layout.curves, meeting = noded(layout.curves, layout.closed)
        start = layout.geometries(layout.curves)
        invalid = np.flatnonzero(~shapely.is_valid(start.regions)).tolist()
        if not (invalid and tries_left):
            break
        for index in invalid:
            rings = [i for i in layout.own[index] if layout.closed[i]]
            one_ring = shapes[index].one_ring
            neck = surface.in_coordinates if one_ring else 0.0
            regions[index] = repaired([layout.curves[i] for i in rings], neck, one_ring).polygons
            if regions[index]:
                shell = regions[index][0][0]
                surplus = shell.surplus + sum(layout.surplus[i] for i in rings)
                regions[index][0][0] = shell._replace(surplus=surplus)
    return layout, meeting, start


def borders_in(
    layout: Layout, meeting: Flags, pinned: Callable[[Points, bool], Flags], surface: Plane
) -> tuple[list[Border], list[Route], set[int]]:
    """Borders that each fit a chart, each curve's route, and the borders along the frame."""
    borders, routes = network(layout.curves, layout.closed, meeting, pinned)

    for index in _walls(routes, surface):  # it is straight, and needs no points between its ends
        borders[index] = Border(borders[index].points[[0, -1]], False)
    borders, routes = in_pieces(borders, routes, surface.cuts)
    return borders, routes, _walls(routes, surface)


def _walls(routes: Sequence[Route], surface: Plane) -> set[int]:
    return {border for border, _ in routes[-1]} if surface.frame else set()


def in_units(ring: Points, area: float, surface: Plane) -> float:
    """A small area beside a ring, from the coordinates' units to the scale's."""
    if not (area and surface.curved):
        return area
    return area * surface.length_and_area(ring, True)[1] / signed_area(ring)


def assign_surplus(
    borders: list[Border], routes: Sequence[Route], surplus: list[float], walls: set[int]
) -> None:
    """To the border of each ring that has the most points, of those that are its alone."""
    uses = Counter(border for route in routes for border, _ in route) if any(surplus) else Counter()
    for route, area in zip(routes, surplus, strict=True):
        if area:
            free = [step for step in route if step[0] not in walls] or route
            index, forwards = max(free, key=lambda s: (-uses[s[0]], len(borders[s[0]].points)))
            borders[index] = borders[index]._replace(surplus=area if forwards else -area)
