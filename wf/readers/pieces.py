"""An object's connected pieces, as objects of their own."""

import math
from dataclasses import replace

from wf.geometry.arrays import Points
from wf.geometry.orientation import enclosure
from wf.readers.cleaning import enclosed_area
from wf.readers.objects import NUCLEUS, Feature, Object


def pieces(whole: Object, min_area: float) -> list[Object]:
    """Each shell with its holes, and each line. Specks come last, so that the rest count from 1."""
    lines = whole.open | whole.loops
    rings = [index for index in range(len(whole.curves)) if index not in lines]
    groups = [[index] for index in lines]
    for polygon in _polygons([whole.curves[index] for index in rings]):
        groups.append([rings[index] for index in polygon])
    found = [whole.only(group) for group in sorted(groups, key=min)]
    if min_area:
        found.sort(key=lambda piece: max(curve_areas(piece)) < min_area)
    return [_numbered(piece, number) for number, piece in enumerate(found, 1)]


def curve_areas(each: Object) -> list[float]:
    """An open curve's is infinite, since it is never a speck."""
    return [math.inf if i in each.open else enclosed_area(c) for i, c in enumerate(each.curves)]


def _polygons(rings: list[Points]) -> list[list[int]]:
    """The index of each shell, and then those of its holes."""
    if len(rings) < 2:
        return [[0]] if rings else []
    depths, links = enclosure(rings)
    shells = {
        inner: outer
        for inner, outer in links.T.tolist()
        if depths[inner] % 2 == 1 and depths[outer] == depths[inner] - 1
    }
    polygons = {index: [index] for index in range(len(rings)) if index not in shells}
    for hole, shell in sorted(shells.items()):
        polygons[shell].append(hole)
    return list(polygons.values())


def _numbered(piece: Object, number: int) -> Object:
    """With a name of its own, in the place of what named the whole."""
    name = f"{piece.name}.{number}"
    properties = {
        key: name if key.lower() == "name" else value for key, value in piece.properties.items()
    }
    members = {key: value for key, value in piece.members.items() if key != "id"}
    piece = replace(piece, name=name, named=True, properties=properties, members=members)
    if not (feature := piece.feature):
        return piece
    foreign = {key: value for key, value in feature.members.items() if key not in ("id", NUCLEUS)}
    points = feature.points if number == 1 else []
    return replace(piece, feature=Feature(foreign, "", feature.geometry_members, points))
