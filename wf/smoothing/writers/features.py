"""Smooth objects as GeoJSON's features, with all else that the given ones held."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from wf.geometry.arclength import path
from wf.geometry.arrays import Floats, Points
from wf.readers.objects import Object
from wf.smoothing import heights
from wf.smoothing.objects import Smooth
from wf.smoothing.writers.contents import Contents

Json = dict[str, Any]


def in_order(contents: Contents) -> Iterator[tuple[Object | None, Json]]:
    """Each object with its geometry, and in their places the features that gave no curve."""
    unread = list(reversed(contents.unread))
    for place, (given, smooth) in enumerate(contents.objects):
        while unread and unread[-1].place <= place:
            yield None, unread.pop().feature
        yield given, geometry_of(given, smooth)
    for each in reversed(unread):
        yield None, each.feature


def properties_of(given: Object) -> Json:
    if given.slice:
        return given.properties | {"slice": given.slice}
    return given.properties


def geometry_of(given: Object, smooth: Smooth) -> Json:
    """Of the type that it had, if that can hold it. Its lists of points are arrays."""
    kind = given.feature.kind if given.feature else ""
    parts: dict[str, list] = {
        "Polygon": _polygons(given, smooth),
        "LineString": _lines(given, smooth),
    }
    found: list[Json] = []
    for single, coordinates in parts.items():
        if len(coordinates) > 1 or (coordinates and kind == f"Multi{single}"):
            found.append({"type": f"Multi{single}", "coordinates": coordinates})
        elif coordinates:
            found.append({"type": single, "coordinates": coordinates[0]})
    if given.feature:
        found += given.feature.points
    if len(found) == 1 and kind != "GeometryCollection":
        return found[0]
    return {"type": "GeometryCollection", "geometries": found}


def _polygons(given: Object, smooth: Smooth) -> list[list[Floats]]:
    lines = given.open | given.loops
    known = [rows for index, rows in given.heights.items() if index not in lines]
    return [[_ring(ring.points, known) for ring in rings] for rings in smooth.polygons]


def _ring(points: Points, known: list[Floats]) -> Floats:
    return path(heights.on_rings(points, known) if known else points)


def _lines(given: Object, smooth: Smooth) -> list[Floats]:
    """The open and the closed ones, in the order that they had."""
    lines = {}
    for index, trace in zip(sorted(given.open), smooth.lines, strict=True):
        known = given.heights.get(index)
        lines[index] = trace.points if known is None else heights.on_line(trace.points, known)
    for index, trace in zip(sorted(given.loops), smooth.loops, strict=True):
        lines[index] = _ring(trace.points, [given.heights[index]] if index in given.heights else [])
    return [np.ascontiguousarray(lines[index]) for index in sorted(lines)]
