"""Smooth objects as GeoJSON."""

import heapq
import json
from itertools import starmap
from operator import itemgetter
from typing import Any, BinaryIO

from wf.geometry.arclength import path
from wf.readers.objects import Object
from wf.smoothing.objects import Smooth
from wf.smoothing.writers.contents import Contents, as_json


def write(file: BinaryIO, contents: Contents) -> None:
    """The features that gave no curve go back to their places, as they came."""
    objects, unread = contents
    members = objects[0][0].members
    crs = b'"crs":' + _as_read(members["crs"]) + b"," if "crs" in members else b""
    file.write(b'{"type":"FeatureCollection",' + crs + b'"features":[\n')
    others = ((each.place, _as_read(each.feature)) for each in unread)
    features = heapq.merge(others, enumerate(starmap(_feature, objects)), key=itemgetter(0))
    for number, (_, text) in enumerate(features):
        file.write(b",\n" * (number > 0) + text)
    file.write(b"\n]}\n")


def _feature(given: Object, smooth: Smooth) -> bytes:
    named = given.properties or "id" in given.members
    head = {
        "type": "Feature",
        "id": given.members.get("id", given.name),
        "properties": given.properties if named else {"name": given.name},
    }
    return _as_read(head)[:-1] + b',"geometry":' + as_json(geometry_of(smooth)) + b"}"


def _as_read(value: object) -> bytes:
    """By the library that read it: orjson refuses long integers, and lone surrogates."""
    text = json.dumps(value, separators=(",", ":"), ensure_ascii=False, default=str)
    return text.encode(errors="backslashreplace")


def geometry_of(smooth: Smooth) -> dict[str, Any]:
    """As a GeoJSON geometry, with arrays for its lists of points."""
    kinds: dict[str, list] = {
        "Polygon": [[path(ring.points) for ring in rings] for rings in smooth.polygons],
        "LineString": [line.points for line in smooth.lines],
    }
    found = [
        {"type": "Multi" * (len(parts) > 1) + kind, "coordinates": parts if parts[1:] else parts[0]}
        for kind, parts in kinds.items()
        if parts
    ]
    return found[0] if len(found) == 1 else {"type": "GeometryCollection", "geometries": found}
