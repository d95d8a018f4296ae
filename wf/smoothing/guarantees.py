"""What smoothing promises, judged by Shapely on the coordinates that are to be written."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from wf.geometry.arrays import Points


class Geometries(NamedTuple):
    """For each object, what it has of either kind; the other is empty."""

    regions: Any
    lines: Any


def geometries(
    polygons: Sequence[Sequence[Sequence[Points]]], lines: Sequence[Sequence[Points]]
) -> Geometries:
    """From each object's polygons, as lists of rings, and from its lines."""
    regions = np.full(len(polygons), shapely.MultiPolygon())
    if parts := [rings for own in polygons for rings in own]:
        rings = [ring for part in parts for ring in part]
        loops = shapely.linearrings(np.concatenate(rings), indices=_numbers(rings))
        faces = shapely.polygons(loops, indices=_numbers(parts))
        shapely.multipolygons(faces, indices=_numbers(polygons), out=regions)
    strokes = np.full(len(lines), shapely.MultiLineString())
    if paths := [line for own in lines for line in own]:
        strings = shapely.linestrings(np.concatenate(paths), indices=_numbers(paths))
        shapely.multilinestrings(strings, indices=_numbers(lines), out=strokes)
    return Geometries(regions, strokes)


def _numbers(lists: Sequence[Any]) -> Any:
    return np.repeat(np.arange(len(lists)), [len(each) for each in lists])


class Relations:
    """How the objects lay at the start: apart, side by side, nested, or overlapping."""

    def __init__(self, start: Geometries) -> None:
        self._count = len(start.regions)
        self._simple = shapely.is_simple(start.lines)
        self._start = _relations(start)

    @property
    def overlaps(self) -> list[tuple[int, int]]:
        """The regions whose borders cross."""
        return [
            (a, b)
            for (a, b), matrix in self._start.items()
            if b < self._count and "F" not in matrix[0] + matrix[2] + matrix[6]
        ]

    def broken(self, now: Geometries) -> Iterator[tuple[int, str]]:
        """The objects that break a guarantee, and how."""
        invalid = np.flatnonzero(~shapely.is_valid(now.regions)).tolist()
        for index in invalid:
            yield index, "it would not be a valid polygon"
        for index in np.flatnonzero(self._simple & ~shapely.is_simple(now.lines)).tolist():
            yield index, "it would cross itself"
        if invalid:  # of which no relation is defined
            return
        found = _relations(now)
        for pair in sorted(self._start.keys() | found.keys()):
            if cause := _change(self._start.get(pair), found.get(pair)):
                yield from ((index % self._count, cause) for index in pair)


def _relations(objects: Geometries) -> dict[tuple[int, int], str]:
    """The DE-9IM matrix of each pair that meets. Lines are numbered after the regions."""
    shapes = np.concatenate(objects)
    first, second = shapely.STRtree(shapes).query(shapes)
    first, second = first[first < second], second[first < second]
    matrices = shapely.relate(shapes[first], shapes[second]).tolist()
    return {
        pair: matrix
        for pair, matrix in zip(
            zip(first.tolist(), second.tolist(), strict=True), matrices, strict=True
        )
        if matrix[:2] + matrix[3:5] != "FFFF"
    }


def _change(before: str | None, after: str | None) -> str:
    if before is None:
        return "it would meet an object that it was apart from"
    after = after or "FF2FF1212"
    if before[0] == "F" != after[0]:
        return "it would overlap a neighbour"
    if before[0] == "F" and before[4] == "1" != after[4]:
        return "it would part from a neighbour"
    if before[2] == "F" != after[2] or before[6] == "F" != after[6]:
        return "it would no longer be nested"
    return ""
