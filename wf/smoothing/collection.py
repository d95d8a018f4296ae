"""Smoothing a reader's objects: a slice at a time, with each closed line as a shape of its own."""

from collections.abc import Callable, Sequence

import numpy as np

from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.geometry.orientation import signed_area
from wf.readers.objects import Axes, Object
from wf.smoothing.conflicts import Mapper, in_turn
from wf.smoothing.layout import Shape
from wf.smoothing.objects import Outcome, Smooth, Trace, smooth_shapes
from wf.smoothing.surfaces import Box, Plane


def shapes_of(given: Object, move: Callable[[Points], Points] = np.asarray) -> list[Shape]:
    """Its region with its open lines, and then each of its closed lines."""
    curves = [np.ascontiguousarray(move(curve), dtype=float) for curve in given.curves]
    not_rings = given.open | given.loops
    rings = [curve for index, curve in enumerate(curves) if index not in not_rings]
    lines = [curves[index] for index in sorted(given.open)]
    loops = [Shape([curves[index]], one_ring=True) for index in sorted(given.loops)]
    return [Shape(rings, lines), *loops]


def frame_of(axes: Axes) -> Box | None:
    """An image's edges, which are the same whichever way y counts."""
    if not (axes.pixels and axes.page):
        return None
    left, top, width, height = axes.page
    return left, top, left + width, top + height


def smooth_items(
    items: Sequence[Sequence[Shape]],
    slices: Sequence[int],
    surface: Plane,
    corners: float | None,
    pixels: bool,
    mapper: Mapper = in_turn,
) -> tuple[list[list[Smooth]], Outcome]:
    """What the shapes of each item become, and the outcome, whose overlaps are those of items."""
    planes: dict[int, list[int]] = {}
    for index, number in enumerate(slices):
        planes.setdefault(number, []).append(index)
    results: list[list[Smooth]] = [[] for _ in items]
    overlaps, outcomes = [], []
    for number, members in planes.items():
        owners = [index for index in members for _ in items[index]]
        shapes = [shape for index in members for shape in items[index]]
        try:
            outcome = smooth_shapes(shapes, surface, corners, pixels, mapper)
        except InputError as error:
            raise InputError(f"slice {number}: {error}" if number else str(error)) from None
        for owner, smooth in zip(owners, outcome.objects, strict=True):
            results[owner].append(smooth)
        overlaps += [(owners[a], owners[b]) for a, b in outcome.overlaps if owners[a] != owners[b]]
        outcomes.append(outcome)
    return results, Outcome(
        [],
        list(dict.fromkeys(overlaps)),
        all(outcome.discs for outcome in outcomes),
        sum(outcome.repaired for outcome in outcomes),
    )


def joined(shapes: Sequence[Shape], parts: Sequence[Smooth]) -> Smooth:
    """One object again, from what its shapes became. A closed line keeps its direction."""
    if len(parts) == 1:
        return parts[0]
    loops = []
    for shape, part in zip(shapes[1:], parts[1:], strict=True):
        points, curvature = max(part.rings, key=lambda ring: abs(signed_area(ring.points)))
        way = 1 if signed_area(shape.rings[0]) * signed_area(points) > 0 else -1
        loops.append(Trace(points[::way].copy(), curvature[::way]))
    return parts[0]._replace(
        loops=loops,
        area=sum(part.area for part in parts),
        perimeter=sum(part.perimeter for part in parts),
        energy=sum(part.energy for part in parts),
        max_curvature=max(part.max_curvature for part in parts),
        moved=max(part.moved for part in parts),
        failure=next((part.failure for part in parts if part.failure), ""),
    )
