"""Smooth objects as a set of ImageJ's ROIs."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, BinaryIO

import numpy as np

from wf.errors import InputError
from wf.geometry.arrays import Floats, Points
from wf.readers.objects import Object
from wf.smoothing.objects import Smooth
from wf.smoothing.writers.contents import Contents
from wf.text import escaped, escaped_key

_ROI_RANGE = (-5000, 60535)  # of the 16 bits in which ImageJ keeps a bounding box
_POSITIONS = ("position", "c_position", "z_position", "t_position")
_VERSION = 229  # ImageJ ignores properties before 224, groups before 228, and large ones before 229


def require_roi_range(curves: Sequence[Points]) -> None:
    points, (low, high) = np.concatenate(curves), _ROI_RANGE
    if points.min() < low or points.max() > high:
        raise InputError(
            f"ImageJ's ROIs hold coordinates from {low} to {high}, and these run from "
            f"{points.min():g} to {points.max():g}; write .geojson or .csv"
        )


def write(file: BinaryIO, contents: Contents) -> None:
    import zipfile

    taken: set[str] = set()
    with zipfile.ZipFile(file, "w") as archive:
        for number, (given, smooth) in enumerate(contents.objects, 1):
            for roi in _rois(smooth):
                _describe(roi, given)
                # A name is the user's text, and must not become a path when the set is unpacked.
                stem = re.sub(r"[^\w ()+-]", "_", given.name)[:60] or str(number)
                while stem.lower() in taken:
                    stem += f"-{len(taken)}"
                taken.add(stem.lower())
                entry = zipfile.ZipInfo(f"{stem}.roi")  # undated: the same run, the same bytes
                entry.external_attr = 0o644 << 16
                archive.writestr(entry, _as_bytes(roi), zipfile.ZIP_DEFLATED)


def _describe(roi: Any, given: Object) -> None:
    roi.version = _VERSION
    roi.name = given.name
    for key, value in given.properties.items():
        if key in (*_POSITIONS, "group") and type(value) is int and given.axes.pixels:
            setattr(roi, key, value)
        else:
            # ImageJ loads these as Java's properties, which have the same escapes.
            roi.props += f"{escaped_key(key)}: {escaped(str(value))}\n"
    if not any(getattr(roi, key) for key in _POSITIONS):
        roi.position = given.slice


def _as_bytes(roi: Any) -> bytes:
    """ImageJ counts text in UTF-16's units, of which an emoji has two; roifile counts it as one.

    So roifile lays out blanks of the right length, which end the file, and the text replaces them.
    """
    name = roi.name.encode("utf-16-be", errors="replace")
    properties = roi.props.encode("utf-16-be")
    # An older roifile stops short by the name's length, and fails if that is within an emoji.
    last_read = len(properties) - len(name) - 2
    if last_read >= 0 and 0xD8 <= properties[last_read] <= 0xDB:
        properties += "\n".encode("utf-16-be")
    roi.name = " " * (len(name) // 2)
    roi.props = " " * (len(properties) // 2)
    data: bytes = roi.tobytes()
    text = name + properties
    return data[: len(data) - len(text)] + text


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
