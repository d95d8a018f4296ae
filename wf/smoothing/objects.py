"""Smoothing all the objects of a file together: repair, flow, check, and measure."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from wf.errors import InputError
from wf.geometry.arclength import edge_lengths, turning_angles, vertex_angles
from wf.geometry.arrays import Floats, Points
from wf.limits import MAX_NODES
from wf.smoothing.borders import Border, Flags, Route, network, noded
from wf.smoothing.conflicts import Mapper, Network, in_turn
from wf.smoothing.diffusion import SPACING
from wf.smoothing.guarantees import Geometries, Relations, geometries
from wf.smoothing.repair import Polygons, repaired
from wf.smoothing.surfaces import Plane

_AREA_TOLERANCE = 1e-6
_STAIRS = 3.0  # pixels: over this length, the steps of a straight edge turn by less than 40°


class Shape(NamedTuple):
    """An object as it comes."""

    rings: Sequence[Points]  # which enclose it by the even-odd rule
    lines: Sequence[Points] = ()
    one_ring: bool = False  # whether it has to come back as a single curve


class Trace(NamedTuple):
    points: Points
    curvature: Floats


class Smooth(NamedTuple):
    """An object as it is written."""

    polygons: list[list[Trace]]  # each a counter-clockwise shell, and then its clockwise holes
    lines: list[Trace]
    area: float
    perimeter: float
    energy: float
    max_curvature: float
    moved: float
    failure: str = ""  # why it is as it came, wholly or in part

    @property
    def rings(self) -> list[Trace]:
        return [ring for polygon in self.polygons for ring in polygon]


class Outcome(NamedTuple):
    objects: list[Smooth]
    repaired: int  # outlines
    overlaps: list[tuple[int, int]]  # objects whose borders crossed from the start
    blocked: int  # borders that needed contact
    discs: bool = False  # whether every outline was shorter than the scale


def smooth_shapes(
    shapes: Sequence[Shape],
    surface: Plane,
    corners: float | None = None,
    pixels: bool = False,
    mapper: Mapper = in_turn,
) -> Outcome:
    """`corners` is in degrees, and `pixels` says that the outlines follow an image's steps."""
    if not (given := [curve for shape in shapes for curve in (*shape.rings, *shape.lines)]):
        return Outcome([Smooth([], [], 0, 0, 0, 0, 0) for _ in shapes], 0, [], 0)
    surface.require(given)
    regions, faults = _repair(shapes, surface)
    layout = _Layout(regions, [shape.lines for shape in shapes])
    failures = {
        i: "it encloses no area" for i, s in enumerate(shapes) if s.rings and not regions[i]
    }
    if not layout.curves:
        return Outcome(
            [_as_it_came(shapes[i], failures.get(i, "")) for i in range(len(shapes))], faults, [], 0
        )

    curves, meeting = noded(layout.curves, layout.closed)
    sizes = [surface.length_and_area(*each) for each in zip(curves, layout.closed, strict=True)]
    _require_few_nodes(sum(length for length, _ in sizes), surface)
    discs = all(layout.closed) and max(sizes)[0] <= surface.scale
    areas = [
        sum(sizes[i][1] - layout.surplus[i] for i in own if layout.closed[i]) for own in layout.own
    ]
    relations = Relations(layout.geometries(curves))
    reach = max(surface.scale / 2, _STAIRS) if pixels and not surface.curved else 0.0
    pinned = partial(_pinned, surface=surface, degrees=corners, reach=reach)
    borders, routes = network(curves, layout.closed, meeting, pinned)
    _assign_surplus(borders, routes, layout.surplus)
    net = Network(borders, routes, layout.closed, surface, mapper)
    borders_of = [[border for i in own for border, _ in routes[i]] for own in layout.own]

    while True:
        points = [result.points for result in net.results]
        curves = [net.curve(index, points) for index in range(len(routes))]
        sizes = [surface.length_and_area(*each) for each in zip(curves, layout.closed, strict=True)]
        broken = dict(relations.broken(layout.geometries(curves)))
        for index, own in enumerate(layout.own):
            rings = [i for i in own if layout.closed[i]]
            excess = abs(sum(sizes[i][1] for i in rings) - areas[index])
            if not excess <= _AREA_TOLERANCE * areas[index] and excess > sum(
                surface.resolution(curves[i]) * sizes[i][0] for i in rings
            ):
                broken.setdefault(index, "it would not keep its area")
        failures = broken | failures
        if net.held.issuperset(wanted := {b for index in broken for b in borders_of[index]}):
            break
        net.hold(wanted)

    bends = [result.curvature for result in net.results]
    traces = [
        Trace(curve, net.curve(index, bends, signed=True)) for index, curve in enumerate(curves)
    ]
    objects = []
    for index, (polygons, lines) in enumerate(zip(*layout.split(traces), strict=True)):
        results, own = [net.results[border] for border in borders_of[index]], layout.own[index]
        if not net.held.isdisjoint(borders_of[index]) and index not in failures:
            failures[index] = "a border of it finds no room to move"
        objects.append(
            Smooth(
                polygons,
                lines,
                sum(sizes[i][1] for i in own if layout.closed[i]),
                sum(sizes[i][0] for i in own),
                sum(result.energy for result in results),
                max(float(np.abs(traces[i].curvature).max()) for i in own),
                max(result.moved for result in results),
                failures.get(index, ""),
            )
            if own
            else _as_it_came(shapes[index], failures.get(index, ""))
        )
    return Outcome(objects, faults, relations.overlaps, len(net.blocked), discs)


class _Layout:
    """The curves of all the objects in one list, and the way back."""

    def __init__(self, regions: Sequence[Polygons], lines: Sequence[Sequence[Points]]) -> None:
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


def _repair(shapes: Sequence[Shape], surface: Plane) -> tuple[list[Polygons], int]:
    found = [repaired(shape.rings, surface.in_coordinates, shape.one_ring) for shape in shapes]
    regions = [each.polygons for each in found]
    necked = [
        index
        for index, polygons in enumerate(regions)
        if not shapes[index].one_ring and any(ring.surplus for rings in polygons for ring in rings)
    ]
    if necked and len(shapes) > 1:  # a neck must not take what is a neighbour's
        layout = _Layout(regions, [shape.lines for shape in shapes])
        areas, lines = layout.geometries(layout.curves)
        edges = np.concatenate([shapely.boundary(areas), lines])
        own, other = shapely.STRtree(edges).query(edges[necked], "intersects")
        for index in {necked[a] for a, b in zip(own, other, strict=True) if necked[a] != b}:
            regions[index] = repaired(shapes[index].rings, 0.0).polygons
    return regions, sum(each.faults for each in found)


def _require_few_nodes(length: float, surface: Plane) -> None:
    if not length / (SPACING * surface.scale) <= MAX_NODES:
        raise InputError(
            f"the outlines are {length / surface.scale:.3g} times as long as the scale, which "
            f"takes more than {MAX_NODES:,} nodes; raise the scale, or smooth fewer at a time"
        )


def _pinned(
    points: Points, closed: bool, surface: Plane, degrees: float | None, reach: float
) -> Flags:
    pins = surface.on_edge(points)
    if degrees is None:
        return pins
    least = math.radians(degrees) + 1e-9  # a hexagon's corners do not turn by more than 60°
    if not reach:
        return pins | (np.abs(vertex_angles(surface.conformal(points), closed)) > least)
    # Every step of a staircase is a corner, so look at chords, and take the sharpest of each bend.
    arc = np.append(0, edge_lengths(points, closed).cumsum())
    length, arc = arc[-1], arc[: len(points)]
    if length < 8 * reach:
        return pins
    before, after = (
        np.column_stack(
            [
                np.interp(arc + way, arc, axis, period=length if closed else None)
                for axis in points.T
            ]
        )
        for way in (-reach, reach)
    )
    turn = np.abs(turning_angles(before, points, after))
    candidates = np.flatnonzero(turn > least)
    laps = np.concatenate([arc[candidates] + lap * length for lap in (-1, 0, 1)])
    lows, highs = np.searchsorted(laps, [arc[candidates] - reach, arc[candidates] + reach])
    free = np.ones(len(candidates), dtype=bool)
    for index in np.argsort(-turn[candidates].round(9), kind="stable"):
        if free[index]:
            pins[candidates[index]] = True
            free[np.arange(lows[index], highs[index]) % len(candidates)] = False
    return pins


def _assign_surplus(borders: list[Border], routes: Sequence[Route], surplus: list[float]) -> None:
    """To the border of each ring that has the most points, of those that are its alone."""
    uses = Counter(border for route in routes for border, _ in route) if any(surplus) else Counter()
    for route, area in zip(routes, surplus, strict=True):
        if area:
            index, forwards = max(route, key=lambda s: (-uses[s[0]], len(borders[s[0]].points)))
            borders[index] = borders[index]._replace(surplus=area if forwards else -area)


def _as_it_came(shape: Shape, failure: str) -> Smooth:
    polygons = [[Trace(ring, np.zeros(len(ring)))] for ring in shape.rings]
    return Smooth(polygons, [], 0.0, 0.0, 0.0, 0.0, 0.0, failure)
