"""Smooth objects as GeoJSON."""

import json
import re
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

from wf.readers.objects import STACK_MEMBER, Object
from wf.smoothing.writers.contents import Contents, as_json
from wf.smoothing.writers.features import Json, in_order, properties_of


def write(file: BinaryIO, contents: Contents) -> None:
    """The features that gave no curve go back to their places, as they came."""
    features = _features(contents)
    members = {"type": "FeatureCollection"} | _with_box(contents.container.members, features)
    if "crs" not in members and (crs := contents.crs):
        members["crs"] = {"type": "name", "properties": {"name": _crs_name(crs)}}
    if any(given.slice for given, _ in contents.objects):
        members[STACK_MEMBER] = True
    file.write(_as_read(members)[:-1] + b',"features":[\n')
    for number, feature in enumerate(features):
        if number:
            file.write(b",\n")
        file.write(_encoded(feature))
    file.write(b"\n]}\n")


def _features(contents: Contents) -> list[Json]:
    taken = {str(given.members["id"]) for given, _ in contents.objects if _has_id(given)}
    taken |= {str(each.feature["id"]) for each in contents.unread if "id" in each.feature}
    features: list[Json] = []
    last_members = None
    for given, found in in_order(contents):
        if given is None:
            features.append(found)
            continue
        members, own = {}, given.feature
        if own:
            members = own.members
            found = found | _with_box(own.geometry_members, found)
        if own and own.member != "geometry":
            if members is last_members:  # a nucleus, which goes back into its cell
                features[-1][own.member] = found
                continue
            members = {}
        last_members = members
        identity = given.members["id"] if _has_id(given) else _new_id(given.name, taken)
        properties = properties_of(given)
        bare = not (given.properties or _has_id(given))
        if (bare or (identity != given.name and not _has_id(given))) and "name" not in properties:
            properties = {"name": given.name} | properties
        feature = {"type": "Feature", "id": identity, "properties": properties}
        foreign = {key: value for key, value in _with_box(members, found).items() if key != "id"}
        features.append(feature | foreign | {"geometry": found})
    return features


def _has_id(given: Object) -> bool:
    return given.members.get("id") is not None


def _new_id(name: str, taken: set[str]) -> str:
    identity, copy = name, 1
    while identity in taken:
        copy += 1
        identity = f"{name} ({copy})"
    taken.add(identity)
    return identity


def _with_box(members: Json, contents: object) -> Json:
    """A `bbox` is that of the new coordinates. One of heights, or across 180°, keeps those."""
    box = members.get("bbox")
    if not isinstance(box, list) or len(box) not in (4, 6):
        return members
    points = np.concatenate(list(_positions(contents)))
    (left, bottom), (right, top) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    box, half = list(box), len(box) // 2
    if not (_is_number(box[0]) and _is_number(box[half]) and box[0] > box[half]):
        box[0], box[half] = left, right
    box[1], box[half + 1] = bottom, top
    return members | {"bbox": box}


def _positions(item: object) -> Iterator[np.ndarray]:
    """The x and y of all that features or geometries hold."""
    match item:
        case np.ndarray():
            yield item[:, :2]
        case {"geometry": inner} | {"geometries": inner} | {"coordinates": inner}:
            yield from _positions(inner)
        case [x, y, *_] if _is_number(x) and _is_number(y):
            yield np.array([[x, y]], dtype=float)
        case list():
            for member in item:
                yield from _positions(member)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float)


def _crs_name(crs: str) -> str:
    """As GDAL writes a code. It reads WKT in that place too."""
    code = re.fullmatch(r"(\w+):(\w+)", crs)
    return f"urn:ogc:def:crs:{code[1]}::{code[2]}" if code else crs


def _encoded(feature: Json) -> bytes:
    """The curves by orjson, which is fast. What it refuses or would alter goes by `_as_read`."""
    members = [
        _as_read(key) + b":" + (_geometry(value) if _is_geometry(value) else _as_read(value))
        for key, value in feature.items()
    ]
    return b"{" + b",".join(members) + b"}"


def _is_geometry(value: object) -> bool:
    return isinstance(value, dict) and "type" in value and "coordinates" in value


def _geometry(geometry: Json) -> bytes:
    try:
        return as_json(geometry)
    except TypeError:
        return _as_read(geometry)


def _as_read(value: object) -> bytes:
    """By the library that read it: orjson refuses long integers, and lone surrogates."""
    text = json.dumps(value, separators=(",", ":"), ensure_ascii=False, default=_plain)
    return text.encode(errors="backslashreplace")


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.tolist()
    return value.hex() if isinstance(value, bytes) else str(value)
