"""Smoothing all the objects of a file together: repair, flow, check, and measure."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from wf.errors import InputError
from wf.geometry.arrays import Floats, Points
from wf.limits import MAX_NODES
from wf.smoothing.borders import Flags
from wf.smoothing.conflicts import Mapper, Network, in_turn
from wf.smoothing.corners import fixed_points
from wf.smoothing.diffusion import SPACING
from wf.smoothing.guarantees import Relations
from wf.smoothing.layout import Layout, Shape, assign_surplus, borders_in, in_units, noded_layout
from wf.smoothing.repair import Polygons, repaired
from wf.smoothing.surfaces import Plane

_AREA_TOLERANCE = 1e-6
_AT_REST = 100  # lengths of the longest curve: a larger scale changes nothing, and may overflow
_NO_AREA = "it encloses no area"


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
    loops: Sequence[Trace] = ()  # closed lines

    @property
    def rings(self) -> list[Trace]:
        """All its closed curves."""
        return [*(ring for polygon in self.polygons for ring in polygon), *self.loops]


class Outcome(NamedTuple):
    objects: list[Smooth]
    overlaps: Sequence[tuple[int, int]] = ()  # objects whose borders crossed from the start
    discs: bool = False  # whether every outline was shorter than the scale
    repaired: int = 0  # outlines


def smooth_shapes(
    shapes: Sequence[Shape],
    surface: Plane,
    corners: float | None = None,
    pixels: bool = False,
    mapper: Mapper = in_turn,
) -> Outcome:
    """`corners` is in degrees, and `pixels` says that the outlines follow an image's steps."""
    if not (given := [curve for shape in shapes for curve in (*shape.rings, *shape.lines)]):
        return Outcome([_as_it_came(shape) for shape in shapes])
    surface = surface.about(given)
    longest = max(surface.length_and_area(curve, True)[0] for curve in given)
    surface = replace(surface, scale=min(surface.scale, _AT_REST * longest))
    regions, faults = _repair(shapes, surface)
    pinned = partial(fixed_points, surface=surface, degrees=corners, pixels=pixels)
    while True:
        outcome = _smoothed(shapes, regions, surface, pinned, mapper)
        # An object that fails with its pieces joined may do without, and is not written with necks.
        again = [i for i in _necked(shapes, regions) if outcome.objects[i].failure]
        if not again:
            return outcome._replace(repaired=faults)
        for index in again:
            regions[index] = repaired(shapes[index].rings, 0.0).polygons


def _smoothed(
    shapes: Sequence[Shape],
    regions: Sequence[Polygons],
    surface: Plane,
    pinned: Callable[[Points, bool], Flags],
    mapper: Mapper,
) -> Outcome:
    if not (found := noded_layout(shapes, regions, surface)):
        return Outcome([_as_it_came(shape) for shape in shapes])
    layout, meeting, start = found
    failures = {i: _NO_AREA for i, shape in enumerate(shapes) if shape.rings and not layout.own[i]}
    sizes = layout.sizes(layout.curves, surface)
    _require_few_nodes(sum(length for length, _ in sizes), surface)
    discs = all(layout.closed) and max(sizes)[0] <= surface.scale
    surplus = [in_units(*each, surface) for each in zip(layout.curves, layout.surplus, strict=True)]
    areas = [sum(sizes[i][1] - surplus[i] for i in own if layout.closed[i]) for own in layout.own]
    relations = Relations(start)
    borders, routes, walls = borders_in(layout, meeting, pinned, surface)
    assign_surplus(borders, routes, surplus, walls)
    net = Network(borders, routes, layout.closed, surface, mapper, walls)
    borders_of = [
        [border for i in own for border, _ in routes[i] if border not in walls]
        for own in layout.own
    ]

    while True:
        points = [result.points for result in net.results]
        curves = [net.curve(index, points) for index in range(len(routes))]
        sizes = layout.sizes(curves, surface)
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

    if surface.to_measures:
        sizes = layout.sizes([surface.in_measures(curve) for curve in curves], surface)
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
                max((result.moved for result in results), default=0.0),
                failures.get(index, ""),
            )
            if own
            else _as_it_came(shapes[index])
        )
    return Outcome(objects, relations.overlaps, discs)


def _repair(shapes: Sequence[Shape], surface: Plane) -> tuple[list[Polygons], int]:
    found = [repaired(shape.rings, surface.in_coordinates, shape.one_ring) for shape in shapes]
    regions = [each.polygons for each in found]
    necked = _necked(shapes, regions)
    if necked and len(shapes) > 1:  # a neck must not take what is a neighbour's
        layout = Layout(regions, [shape.lines for shape in shapes])
        areas, lines = layout.geometries(layout.curves)
        edges = np.concatenate([shapely.boundary(areas), lines])
        own, other = shapely.STRtree(edges).query(edges[necked], "intersects")
        for index in {necked[a] for a, b in zip(own, other, strict=True) if necked[a] != b}:
            regions[index] = repaired(shapes[index].rings, 0.0).polygons
    return regions, sum(each.faults for each in found)


def _necked(shapes: Sequence[Shape], regions: Sequence[Polygons]) -> list[int]:
    """The objects that have necks, and could do without."""
    return [
        index
        for index, polygons in enumerate(regions)
        if not shapes[index].one_ring and any(ring.surplus for rings in polygons for ring in rings)
    ]


def _require_few_nodes(length: float, surface: Plane) -> None:
    if not length / (SPACING * surface.scale) <= MAX_NODES:
        raise InputError(
            f"the outlines are {length / surface.scale:.3g} times as long as the scale, which "
            f"takes more than {MAX_NODES:,} nodes; raise the scale, or smooth fewer at a time"
        )


def _as_it_came(shape: Shape) -> Smooth:
    polygons = [[Trace(ring, np.zeros(len(ring)))] for ring in shape.rings]
    return Smooth(polygons, [], 0.0, 0.0, 0.0, 0.0, 0.0, _NO_AREA * bool(polygons))
