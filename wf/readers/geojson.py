"""GeoJSON (RFC 7946): the rings of polygons, and lines that close. Nothing is projected."""

import json
from collections.abc import Iterator
from pathlib import Path

from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.readers.cleaning import clean_curve
from wf.readers.text import decode

# How many lists lie around each ring.
_NESTING = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}


def read(path: Path) -> list[Points]:
    text = decode(path.read_bytes(), str(path))
    try:
        rings = list(_rings(json.loads(text)))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: line {error.lineno} is not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{path}: this is nested too deeply to be GeoJSON") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    if not rings:
        raise InputError(f"{path}: there is no Polygon, MultiPolygon or closed LineString in it")
    return [clean_curve(ring, f"{path}, ring {index}") for index, ring in enumerate(rings, 1)]


def _rings(item: object) -> Iterator[list]:
    match item:
        case None | {"type": "Point" | "MultiPoint"}:
            return
        case list():
            for member in item:
                yield from _rings(member)
        case (
            {"type": "FeatureCollection", "features": members}
            | {"type": "Feature", "geometry": members}
            | {"type": "GeometryCollection", "geometries": members}
        ):
            yield from _rings(members)
        case {"type": str(kind), "coordinates": coordinates} if kind in _NESTING:
            for ring in _unnested(coordinates, _NESTING[kind], kind):
                if ring and (kind.endswith("Polygon") or ring[0] == ring[-1]):
                    yield ring
        case _:
            raise InputError(
                f"{json.dumps(item)[:60]} is not a GeoJSON feature or geometry; a polygon is "
                '{"type": "Polygon", "coordinates": [[[x, y], ...]]}'
            )


def _unnested(coordinates: object, nesting: int, kind: str) -> Iterator[list]:
    if not isinstance(coordinates, list) or not all(isinstance(c, list) for c in coordinates):
        depth = _NESTING[kind] + 2
        raise InputError(
            f"a {kind}'s coordinates must be {'[' * depth}x, y], ...{']' * (depth - 1)}"
        )
    if nesting == 0:
        yield [position[:2] for position in coordinates]  # a third number is a height
    else:
        for member in coordinates:
            yield from _unnested(member, nesting - 1, kind)
