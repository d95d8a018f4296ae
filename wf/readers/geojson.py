"""GeoJSON (RFC 7946), a feature an object, and bare lists of points. Nothing is projected."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.readers.cleaning import clean_curve, require_point_count
from wf.readers.counting import json_positions
from wf.readers.objects import Object, Reading, Unread, one_curve, open_among
from wf.readers.text import decode

# How many lists lie around each ring.
_NESTING = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}
_NAMES = ("name", "label", "id")  # the properties that name a feature, best first


class _Part(NamedTuple):
    rings: list[list]  # outermost first; or one line
    closed: bool


def read(path: Path, reading: Reading) -> list[Object]:
    require_point_count(json_positions(path), str(path))
    text = decode(path.read_bytes(), str(path))
    try:
        document = json.loads(text)
        if (points := _bare_points(document)) is not None:
            return one_curve(points, "its list", reading)
        objects = objects_of(list(_features(document, reading.closes)), reading)
        for each in objects if isinstance(document, dict) and "crs" in document else ():
            each.members["crs"] = document["crs"]
        return objects
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: line {error.lineno} is not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{path}: this is nested too deeply to be GeoJSON") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def objects_of(features: list[dict[str, Any]], reading: Reading) -> list[Object]:
    """What cannot be used is left out with a warning, unless nothing else remains."""
    objects: list[Object] = []
    faults, without_area, passed_on = [], [], []
    for number, feature in enumerate(features, 1):
        properties = feature["properties"] if isinstance(feature.get("properties"), dict) else {}
        name = _name(feature, properties)
        source = f"feature {name or number}"
        own: list[str] = []
        try:
            polygons = list(_polygons(feature.get("geometry"), reading))
        except InputError as error:
            polygons, own = [], [f"{source}: {error}"]
        if found := list(_curves([part for part in polygons if part], source, own)):
            named, curves = bool(name) or len(features) > 1, [curve for curve, _ in found]
            opened = open_among(closed for _, closed in found)
            name = name or str(number) * named
            members = {"id": feature["id"]} if "id" in feature else {}
            objects.append(
                Object(name, curves, properties, named=named, open=opened, members=members)
            )
        elif reading.unread is not None and feature.get("type") == "Feature":
            fault = own[0].removeprefix(source).lstrip(":, ") if own else ""
            reading.unread.append(Unread(len(objects), name or str(number), feature, fault))
            passed_on += own
            continue
        faults += own
        if None in polygons:
            without_area.append(f"{source}: points{' or open lines' * (not reading.keeps_lines)}")
    if not objects:
        faults += passed_on
    if not objects and not reading.closes:
        raise InputError(faults[0] if faults else "there is no LineString or MultiLineString in it")
    if not objects:
        raise InputError(
            faults[0]
            if faults
            else "there is no Polygon, MultiPolygon or closed LineString in it; "
            "open lines need closed = false"
        )
    reading.left_out(faults + without_area)
    return objects


def _bare_points(item: object) -> list | None:
    """The points of JSON that is no GeoJSON: [[x, y], ...], [{x, y}, ...] or {x: [], y: []}."""
    match item:
        case [[int() | float(), *_], *_] if isinstance(item, list):
            return item
        case [{"x": _, "y": _}, *_] if isinstance(item, list):
            return [[p.get("x"), p.get("y")] if isinstance(p, dict) else p for p in item]
        case {"x": list(x), "y": list(y)} if len(x) == len(y):
            return [list(point) for point in zip(x, y, strict=True)]
        case {"points": [[int() | float(), *_] | {"x": _}, *_] as points}:
            return _bare_points(points)
    return None


def _features(item: object, closes: bool) -> Iterator[dict[str, Any]]:
    if (points := _bare_points(item)) is not None:
        yield {
            "geometry": {
                "type": "Polygon" if closes else "MultiLineString",
                "coordinates": [points],
            }
        }
        return
    match item:
        case list():
            for member in item:
                yield from _features(member, closes)
        case {"type": "FeatureCollection", "features": members} | {
            "type": "GeometryCollection",
            "geometries": members,
        }:
            yield from _features(members, closes)
        case {"type": "Feature"} | {"geometry": _} if isinstance(item, dict):
            yield item
        case _:
            yield {"geometry": item}


def _name(feature: dict[str, Any], properties: dict[str, Any]) -> str:
    lowered = {key.lower(): value for key, value in reversed(properties.items())}
    for value in (lowered.get(_NAMES[0]), feature.get("id"), *map(lowered.get, _NAMES[1:])):
        if isinstance(value, str | int | float) and value != "":
            whole = isinstance(value, float) and value % 1 == 0
            return str(int(value) if whole else value).encode(errors="replace").decode()
    return ""


def _polygons(geometry: object, reading: Reading) -> Iterator[_Part | None]:
    """Each polygon and line; None for points, and for open lines if these are not wanted."""
    match geometry:
        case None:
            return
        case {"type": "Point" | "MultiPoint"}:
            yield None
        case list(members) | {"type": "GeometryCollection", "geometries": list(members)}:
            for member in members:
                yield from _polygons(member, reading)
        case {"type": str(kind), "coordinates": coordinates} if kind in _NESTING:
            nested = _positions(coordinates, _NESTING[kind], kind)
            for part in nested if kind.startswith("Multi") else [nested]:
                if kind.endswith("Polygon"):
                    yield _Part([ring for ring in part if ring], True)
                elif part:
                    wanted = reading.keeps_lines or part[0] == part[-1]
                    yield _Part([part], reading.closes_line(part)) if wanted else None
        case str():  # from a table
            raise InputError(f"{geometry[:60]!r} cannot be read as a geometry")
        case _:
            raise InputError(
                f"{json.dumps(geometry)[:60]} is not a GeoJSON feature or geometry; a polygon is "
                '{"type": "Polygon", "coordinates": [[[x, y], ...]]}'
            )


def _positions(coordinates: object, nesting: int, kind: str) -> list:
    if not isinstance(coordinates, list) or not all(isinstance(c, list) for c in coordinates):
        depth = _NESTING[kind] + 2
        raise InputError(
            f"a {kind}'s coordinates must be {'[' * depth}x, y], ...{']' * (depth - 1)}"
        )
    if nesting == 0:
        return [position[:2] for position in coordinates]  # a third number is a height
    return [_positions(member, nesting - 1, kind) for member in coordinates]


def _curves(parts: list[_Part], source: str, faults: list[str]) -> Iterator[tuple[Points, bool]]:
    before = 0
    for rings, closed in parts:
        for index, ring in enumerate(rings):
            try:
                label = f"{source}, {'ring' if closed else 'line'} {before + index + 1}"
                yield clean_curve(ring, label, closed), closed
            except InputError as error:
                faults.append(str(error))
                if index == 0:
                    break  # without the outer ring, its holes would pass for islands
        before += len(rings)
