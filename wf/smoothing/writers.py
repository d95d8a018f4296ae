"""Smooth objects as CSV, GeoJSON, SVG or ImageJ ROIs, and their measures as a table."""

import heapq
import json
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import starmap
from operator import itemgetter
from typing import Any, BinaryIO

import numpy as np
import orjson

from wf.errors import InputError
from wf.geometry.arclength import path
from wf.geometry.arrays import Floats, Points
from wf.readers.objects import Object, Unread
from wf.smoothing.objects import Smooth
from wf.text import printable, spreadsheet_cell

MEASURES = ("area", "perimeter", "energy", "max_curvature", "moved")
Pairs = Sequence[tuple[Object, Smooth]]  # each object as it was read, and as it is now

# Paul Tol's "muted" colours, less the palest: they stay apart for colour-blind eyes.
_FILLS = ("#332288", "#117733", "#aa4499", "#44aa99", "#882255", "#999933", "#cc6677")
_SVG_SIDE = 800  # pixels, for a file that has no page
_ROI_RANGE = (-5000, 60535)  # of the 16 bits in which ImageJ keeps a bounding box
_ROI_NUMBERS = ("position", "c_position", "z_position", "t_position", "group")


def write_csv(file: BinaryIO, objects: Pairs) -> None:
    has_lines = any(smooth.lines for _, smooth in objects)
    file.write(b"object,curve,x,y,curvature" + b",closed" * has_lines + b"\n")
    traces = (
        (given.name, trace, flag)
        for given, smooth in objects
        for flag, own in ((b",1", smooth.rings), (b",0", smooth.lines))
        for trace in own
    )
    for number, (name, trace, flag) in enumerate(traces):
        start, end = _cell(name) + b",%d," % number, flag * has_lines + b"\n"
        rows = _json(np.column_stack(trace))[2:-2]
        file.write(start + rows.replace(b"],[", end + start) + end)


def write_table(file: BinaryIO, rows: Sequence[dict[str, Any]]) -> None:
    file.write(",".join(rows[0]).encode() + b"\n")
    for row in rows:
        cells = (_cell(v) if isinstance(v, str) else repr(float(v)).encode() for v in row.values())
        file.write(b",".join(cells) + b"\n")


def _cell(text: str) -> bytes:
    text = spreadsheet_cell(text)
    return ('"' + text.replace('"', '""') + '"' if re.search('[",\n#]', text) else text).encode()


def _json(value: object) -> bytes:
    return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)


def write_geojson(file: BinaryIO, objects: Pairs, unread: Sequence[Unread] = ()) -> None:
    """The features that gave no curve go back to their places, as they came."""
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
    return _as_read(head)[:-1] + b',"geometry":' + _json(geometry_of(smooth)) + b"}"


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


def counts_down(given: Object) -> bool:
    """Whether y counts down the page in the file's own coordinates."""
    return given.axes.pixels or given.axes.y_scale < 0


def write_svg(file: BinaryIO, objects: Pairs) -> None:
    from xml.sax.saxutils import quoteattr

    first = objects[0][0]
    if page := first.axes.page:
        left, top, width, height = map(float, page)
        zoom, turn = 1.0, ""
    else:
        points = np.concatenate([t.points for _, s in objects for t in (*s.rings, *s.lines)])
        margin = 0.02 * np.ptp(points, axis=0).max()
        low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
        if first.axes.pixels:  # the image's corner, so that the two can be laid over each other
            low, high = np.floor(np.minimum(low + margin, 0)), np.ceil(high)
        (left, top), (width, height) = low.tolist(), (high - low).tolist()
        zoom, turn = 1.0 if first.axes.pixels else _SVG_SIDE / max(width, height), ""
        if not counts_down(first):
            top, turn = -top - height, ' transform="scale(1,-1)"'
    file.write(
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{zoom * width:.9g}" '
        f'height="{zoom * height:.9g}" viewBox="{left!r} {top!r} {width!r} {height!r}">\n'
        f'<g fill-rule="evenodd" stroke-width="{max(width, height) / 400:.3g}"{turn}>\n'.encode()
    )
    for number, (given, smooth) in enumerate(objects):
        colour = _FILLS[number % len(_FILLS)] if len(objects) > 1 else "black"
        name = re.sub("[\ufffe\uffff]", "\ufffd", printable(given.name))
        for traces, paint, end in (
            (smooth.rings, f'fill="{colour}"', b"Z"),
            (smooth.lines, f'fill="none" stroke="{colour}"', b""),
        ):
            if traces:
                data = (b"M" + _json(t.points)[2:-2].replace(b"],[", b" ") + end for t in traces)
                file.write(f'<path id={quoteattr(name)} {paint} d="'.encode())
                file.write(b"".join(data) + b'"/>\n')
                name += " (lines)"
    file.write(b"</g>\n</svg>\n")


def require_roi_range(curves: Sequence[Points]) -> None:
    points, (low, high) = np.concatenate(curves), _ROI_RANGE
    if points.min() < low or points.max() > high:
        raise InputError(
            f"ImageJ's ROIs hold coordinates from {low} to {high}, and these run from "
            f"{points.min():g} to {points.max():g}; write .geojson or .csv"
        )


def write_rois(file: BinaryIO, objects: Pairs) -> None:
    import zipfile

    taken: set[str] = set()
    with zipfile.ZipFile(file, "w") as archive:
        for given, smooth in objects:
            for roi in _rois(smooth):
                roi.name = given.name
                for key, value in given.properties.items():
                    if key in _ROI_NUMBERS and type(value) is int and given.axes.pixels:
                        setattr(roi, key, value)
                    else:
                        roi.props += printable(f"{key}: {value}") + "\n"
                # A name is the user's text, and must not become a path when the set is unpacked.
                stem = re.sub(r"[^\w ()+-]", "_", given.name)[:60]
                while stem.lower() in taken:
                    stem += f"-{len(taken)}"
                taken.add(stem.lower())
                entry = zipfile.ZipInfo(f"{stem}.roi")  # undated: the same run, the same bytes
                entry.external_attr = 0o644 << 16
                archive.writestr(entry, roi.tobytes(), zipfile.ZIP_DEFLATED)


def _rois(smooth: Smooth) -> Iterator[Any]:
    from roifile import ROI_TYPE, ImagejRoi

    rings = [ring.points for ring in smooth.rings]
    if len(rings) > 1:
        points = np.concatenate(rings)
        (left, top), (right, bottom) = np.floor(points.min(axis=0)), np.ceil(points.max(axis=0))
        roi = ImagejRoi()
        roi.roitype = ROI_TYPE.RECT
        roi.left, roi.top, roi.right, roi.bottom = map(int, (left, top, right, bottom))
        roi.multi_coordinates = np.concatenate(list(map(_java_path, rings))).astype(np.float32)
        roi.shape_roi_size = len(roi.multi_coordinates)
        yield roi
    simple = [(ring, ROI_TYPE.POLYGON) for ring in rings if len(rings) == 1]
    for points, kind in simple + [(line.points, ROI_TYPE.POLYLINE) for line in smooth.lines]:
        roi = ImagejRoi.frompoints(points.astype(np.float32))
        roi.roitype = kind
        yield roi


def _java_path(ring: Points) -> Floats:
    """Move (0), draw lines (1), and close (4)."""
    return np.append(np.column_stack([np.arange(len(ring)) > 0, ring]), 4)


WRITERS: dict[str, Callable[..., None]] = {
    "csv": write_csv,
    "geojson": write_geojson,
    "svg": write_svg,
    "zip": write_rois,
}
