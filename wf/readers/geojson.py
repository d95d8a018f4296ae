"""GeoJSON (RFC 7946), a feature an object, and bare lists of points. Nothing is projected."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wf.errors import InputError
from wf.geometry.arrays import Floats, Points
from wf.geometry.crossing import is_simple
from wf.readers.cleaning import clean_curve, is_straight, require_point_count, without_repeats
from wf.readers.counting import json_positions
from wf.readers.objects import (
    NUCLEUS,
    STACK_MEMBER,
    Axes,
    Feature,
    Object,
    Reading,
    Unread,
    one_curve,
    open_among,
)
from wf.readers.text import decode, in_a_code_page, warn_of_guessed_names

# How many lists lie around each ring.
_NESTING = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}
_NAMES = ("name", "label", "id")  # the properties that name a feature, best first
_OTHER_FORMATS = {
    "COCO": ("annotations", "images"),
    "LabelMe": ("shapes", "imageHeight"),
}


class _Part(NamedTuple):
    rings: list[list]  # outermost first; or one line. Each position is as the file has it.
    is_line: bool
    closed: bool


class _Curve(NamedTuple):
    points: Points
    closed: bool
    is_line: bool
    positions: list


def read(path: Path, reading: Reading) -> list[Object]:
    require_point_count(json_positions(path), str(path))
    data = path.read_bytes()
    text = decode(data, str(path))
    try:
        document = json.loads(text)
        if (points := _bare_points(document)) is not None:
            return one_curve(points, "its list", reading)
        _refuse_other_formats(document)
        objects = objects_of(list(_features(document, reading.closes)), reading)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: line {error.lineno} is not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{path}: this is nested too deeply to be GeoJSON") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    if in_a_code_page(data):
        warn_of_guessed_names(objects, reading)
    if not isinstance(document, dict):
        return objects
    if document.get("type") in ("FeatureCollection", "GeometryCollection"):
        reading.container.members = _without(document, "type", "features", "geometries")
    if document.get(STACK_MEMBER) is True:
        reading.container.members.pop(STACK_MEMBER, None)
        objects = [_on_its_slice(each) for each in objects]
        reading.warn_of_slices(len({each.slice for each in objects}), "features")
    if "crs" not in document:
        return objects
    reading.container.members["crs"] = document["crs"]
    axes = Axes(crs=_crs_name(document["crs"]))
    return [
        replace(each, axes=axes, members=each.members | {"crs": document["crs"]})
        for each in objects
    ]


def objects_of(features: list[dict[str, Any]], reading: Reading) -> list[Object]:
    """What cannot be used is left out with a warning, unless nothing else remains."""
    objects: list[Object] = []
    faults, without_area, passed_on = [], [], []
    for number, feature in enumerate(features, 1):
        properties = feature["properties"] if isinstance(feature.get("properties"), dict) else {}
        name = name_of(feature, properties)
        source = f"feature {name or number}"
        named = bool(name) or len(features) > 1
        own: list[str] = []
        members = _without(feature, "type", "geometry", "properties")
        found, others = _object(feature.get("geometry"), members, source, own, reading)
        if found:
            given_id = {"id": feature["id"]} if "id" in feature else {}
            name = name or (str(number) if named else "")
            found = replace(found, name=name, properties=properties, named=named, members=given_id)
            objects.append(found)
        elif reading.unread is not None and feature.get("type") == "Feature":
            fault = own[0].removeprefix(source).lstrip(":, ") if own else ""
            reading.unread.append(Unread(len(objects), name or str(number), feature, fault))
            passed_on += own
            continue
        if found and feature.get(NUCLEUS):
            objects += _nucleus(found, members, source, own, reading)
        faults += own
        if others and reading.unread is None:
            kinds = "points" if reading.keeps_lines else "points or open lines"
            without_area.append(f"{source}: {kinds}")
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


def _object(
    geometry: object, members: dict[str, Any], source: str, faults: list[str], reading: Reading
) -> tuple[Object | None, list[dict[str, Any]]]:
    """A geometry's curves, as yet without a name; and its points and the lines not asked for."""
    others: list[dict[str, Any]] = []
    try:
        parts = list(_parts(geometry, reading, others))
    except InputError as error:
        faults.append(f"{source}: {error}")
        return None, []
    curves = list(_curves(parts, source, faults, reading))
    if not curves:
        return None, others
    found = Object("", [c.points for c in curves], open=open_among(c.closed for c in curves))
    if not reading.lines:
        return found, others
    heights = {index: _heights(curve.positions) for index, curve in enumerate(curves)}
    geometry = geometry if isinstance(geometry, dict) else {}
    own_members = _without(geometry, "type", "coordinates", "geometries", "crs")
    points = [] if reading.unread is None else others
    found = replace(
        found,
        feature=Feature(members, geometry.get("type", ""), own_members, points),
        loops=frozenset(i for i, curve in enumerate(curves) if curve.closed and curve.is_line),
        heights={index: rows for index, rows in heights.items() if rows is not None},
    )
    return found, others


def _nucleus(
    cell: Object, members: dict[str, Any], source: str, faults: list[str], reading: Reading
) -> list[Object]:
    """An object of its own, for a caller that will put it back in its place."""
    if not reading.lines:
        faults.append(f"{source}: its {NUCLEUS}")
        return []
    found, _ = _object(members[NUCLEUS], members, f"{source}, {NUCLEUS}", faults, reading)
    if not (found and found.feature):
        return []
    name = f"{cell.name} nucleus".lstrip()
    return [replace(found, name=name, feature=found.feature._replace(member=NUCLEUS))]


def _on_its_slice(each: Object) -> Object:
    number = each.properties.get("slice")
    return replace(each, slice=number) if type(number) is int and number > 0 else each


def _without(members: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: value for name, value in members.items() if name not in names}


def _crs_name(member: object) -> str | None:
    """From the `crs` member of GeoJSON's draft of 2008, which GDAL still writes."""
    match member:
        case {"properties": {"name": str(name)}} | str(name):
            return name
        case {"type": "EPSG", "properties": {"code": int(code)}}:
            return f"EPSG:{code}"
    return None


def _refuse_other_formats(document: object) -> None:
    if not isinstance(document, dict) or "type" in document or "geometry" in document:
        return
    for name, keys in _OTHER_FORMATS.items():
        if all(key in document for key in keys):
            raise InputError(
                f"this is {name}'s JSON, which wf does not read; export a label image or GeoJSON"
            )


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


def name_of(feature: dict[str, Any], properties: dict[str, Any]) -> str:
    lowered = {key.lower(): value for key, value in reversed(properties.items())}
    for value in (lowered.get(_NAMES[0]), feature.get("id"), *map(lowered.get, _NAMES[1:])):
        if isinstance(value, str | int | float) and value != "":
            whole = isinstance(value, float) and value % 1 == 0
            return str(int(value) if whole else value).encode(errors="replace").decode()
    return ""


def _parts(geometry: object, reading: Reading, others: list[dict[str, Any]]) -> Iterator[_Part]:
    """Each polygon and line. Points go to `others`, and so do open lines that are not wanted."""
    match geometry:
        case None:
            return
        case {"type": "Point" | "MultiPoint"} if isinstance(geometry, dict):
            others.append(geometry)
        case list(members) | {"type": "GeometryCollection", "geometries": list(members)}:
            for member in members:
                yield from _parts(member, reading, others)
        case {"type": str(kind), "coordinates": coordinates} if kind in _NESTING:
            _require_nesting(coordinates, _NESTING[kind], kind)
            for part in coordinates if kind.startswith("Multi") else [coordinates]:
                if kind.endswith("Polygon"):
                    yield _Part([ring for ring in part if ring], is_line=False, closed=True)
                elif part and (reading.keeps_lines or part[0][:2] == part[-1][:2]):
                    closed = reading.closes_line([part[0][:2], part[-1][:2]])
                    yield _Part([part], is_line=True, closed=closed)
                elif part:
                    others.append({"type": "LineString", "coordinates": part})
        case str():  # from a table
            raise InputError(f"{geometry[:60]!r} cannot be read as a geometry")
        case _:
            raise InputError(
                f"{json.dumps(geometry)[:60]} is not a GeoJSON feature or geometry; a polygon is "
                '{"type": "Polygon", "coordinates": [[[x, y], ...]]}'
            )


def _require_nesting(coordinates: object, nesting: int, kind: str) -> None:
    if not isinstance(coordinates, list) or not all(isinstance(c, list) for c in coordinates):
        depth = _NESTING[kind] + 2
        raise InputError(
            f"a {kind}'s coordinates must be {'[' * depth}x, y], ...{']' * (depth - 1)}"
        )
    if nesting:
        for member in coordinates:
            _require_nesting(member, nesting - 1, kind)


def _curves(
    parts: list[_Part], source: str, faults: list[str], reading: Reading
) -> Iterator[_Curve]:
    before = 0
    for rings, is_line, closed in parts:
        for index, ring in enumerate(rings):
            label = f"{source}, {'ring' if closed else 'line'} {before + index + 1}"
            points = [position[:2] for position in ring]
            try:
                if is_line and closed and reading.lines:
                    # One that crosses itself bounds no region, and is a line like any other.
                    line = clean_curve(points, label, closed=False)
                    closed = not is_straight(line) and is_simple(without_repeats(line))
                yield _Curve(clean_curve(points, label, closed), closed, is_line, ring)
            except InputError as error:
                faults.append(str(error))
                if index == 0:
                    break  # without the outer ring, its holes would pass for islands
        before += len(rings)


def _heights(positions: list) -> Floats | None:
    """The rows that have a number beyond x and y: a height, and perhaps a measure after it."""
    if (width := max(map(len, positions))) < 3:
        return None
    rows = [
        position
        for position in positions
        if len(position) == width and all(isinstance(number, int | float) for number in position)
    ]
    return np.array(rows, dtype=float) if rows else None
