"""ImageJ's ROIs and sets of them, in its own coordinates: y counts down from the image's top."""

import struct
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any, TypeAlias

import numpy as np
from roifile import ROI_OPTIONS, ROI_SUBTYPE, ROI_TYPE, ImagejRoi

from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.limits import MAX_ROIS, MAX_UNPACKED_BYTES
from wf.readers.cleaning import clean_curve, require_point_count
from wf.readers.libraries import damage_reported
from wf.readers.objects import Axes, Object, Reading, listed, open_among
from wf.readers.text import name_as_text
from wf.text import unescaped

Plane: TypeAlias = tuple[int, int, int, int]  # t, z, c and position: they sort as a stack does

_POLYGONS = (ROI_TYPE.POLYGON, ROI_TYPE.FREEHAND, ROI_TYPE.TRACED)
_LINES = (ROI_TYPE.LINE, ROI_TYPE.POLYLINE, ROI_TYPE.FREELINE, ROI_TYPE.ANGLE)
_SEGMENTS = {0: ("M", 2), 1: ("L", 2), 2: ("Q", 4), 3: ("C", 6), 4: ("Z", 0)}  # Java's PathIterator
_POSITIONS = ("position", "c_position", "z_position", "t_position")
_CHORD_ERROR = 0.002  # in pixels: far below what an ROI resolves, yet thousands of ovals fit
_ENTRY = b"PK\x01\x02"  # starts each record of a zip's directory
# From ImageJ's RoiDecoder: where the first header points to the second, where the second points
# to the properties, and how much of the second roifile reads.
_HEADER2_AT, _PROPERTIES_AT, _HEADER2_SIZE = 60, 40, 52


def read(path: Path, reading: Reading) -> list[Object]:
    objects, faults, splines, count = [], [], [], 0
    planes = []
    try:
        for stem, data in _entries(path):
            with damage_reported("roifile", f"the ROI {stem}"):
                roi = _parsed(data)
                name, properties = roi.name or stem, _properties(roi)
                closed = not reading.keeps_lines or roi.roitype not in _LINES
                rings = _rings(roi) if closed else [np.asarray(roi.coordinates())]
            count += sum(map(len, rings))
            require_point_count(count, "its ROIs")
            if not rings:
                faults.append(f"{name}: a line, points or text, with no area")
            curves = []
            for ring in rings:
                try:
                    curves.append(clean_curve(ring, name, closed))
                except InputError as error:
                    faults.append(str(error))
            if curves:
                opened = open_among([closed])
                objects.append(Object(name, curves, properties, Axes(pixels=True), open=opened))
                planes.append((roi.t_position, roi.z_position, roi.c_position, roi.position))
                splines += [name] * bool(roi.options & ROI_OPTIONS.SPLINE_FIT)
        if not objects:
            raise InputError(faults[0] if faults else "it holds no .roi file; unpack it first")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    reading.left_out(faults)
    if splines:
        reading.warn(
            f"a spline is read as the polygon of its handles ({listed(splines)}); "
            "in ImageJ, use Edit > Selection > Interpolate first"
        )
    slices = _slices(set(planes))
    reading.warn_of_slices(len(slices), "ROIs")
    return [replace(each, slice=slices[plane]) for each, plane in zip(objects, planes, strict=True)]


def _slices(planes: set[Plane]) -> dict[Plane, int]:
    """Each plane's number: its position, if only one kind of position varies, or else its rank."""
    slices = dict.fromkeys(planes, 0)
    if len(planes) == 1:
        return slices
    placed = sorted(plane for plane in planes if max(plane) > 0)
    compared = placed if len(placed) > 1 else planes
    varying = [axis for axis in range(4) if len({plane[axis] for plane in compared}) > 1]
    for rank, plane in enumerate(placed, 1):
        slices[plane] = max(plane[varying[0]], 0) if len(varying) == 1 else rank
    return slices


def _entries(path: Path) -> Iterator[tuple[str, bytes]]:
    """Each ROI's file name, less the suffix, and its bytes."""
    if path.stat().st_size > MAX_UNPACKED_BYTES:
        raise InputError(f"it is larger than {MAX_UNPACKED_BYTES >> 20} MiB; split the set")
    if path.suffix.lower() == ".roi":
        yield name_as_text(path.stem), path.read_bytes()
        return
    # Counted first, since opening a zip reads its whole directory.
    if path.read_bytes().count(_ENTRY) > MAX_ROIS:
        raise InputError(f"it holds more than {MAX_ROIS:,} files; split the set")
    with damage_reported("roifile", "the zip"), zipfile.ZipFile(path) as archive:
        names = {entry: PurePosixPath(entry.filename) for entry in archive.infolist()}
        # macOS adds a hidden twin of each file.
        entries = [e for e, n in names.items() if n.suffix.lower() == ".roi" and n.name[0] != "."]
        if sum(entry.file_size for entry in entries) > MAX_UNPACKED_BYTES:
            raise InputError(f"it unpacks to over {MAX_UNPACKED_BYTES >> 20} MiB; split the set")
        for entry in entries:
            # Only these two codecs stop at the size that the entry declares.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("it is not packed as ImageJ packs a set; save it from ImageJ")
            with archive.open(entry) as file:
                yield names[entry].stem, file.read(entry.file_size)


def _parsed(data: bytes) -> ImagejRoi:
    """The properties are kept from roifile, whose older releases cut them short."""
    header2 = int.from_bytes(data[_HEADER2_AT : _HEADER2_AT + 4])
    if not 0 < header2 < len(data) - _HEADER2_SIZE:
        return ImagejRoi.frombytes(data)
    pointer = header2 + _PROPERTIES_AT
    start, units = struct.unpack_from(">ii", data, pointer)
    roi = ImagejRoi.frombytes(data[:pointer] + bytes(8) + data[pointer + 8 :])
    end = start + 2 * units
    if 0 < start < end <= len(data):
        roi.props = data[start:end].decode("utf-16-be")
    return roi


def _properties(roi: ImagejRoi) -> dict[str, Any]:
    pairs = (line.partition(": ") for line in roi.props.splitlines())
    numbers = {name: value for name in (*_POSITIONS, "group") if (value := getattr(roi, name))}
    return {unescaped(name): unescaped(value) for name, colon, value in pairs if colon} | numbers


def _rings(roi: ImagejRoi) -> list[Points]:
    if roi.multi_coordinates is not None:
        return _composite(roi.multi_coordinates.tolist())
    if roi.roitype in _POLYGONS:
        return [np.asarray(roi.coordinates())]
    has_area = roi.subtype not in (ROI_SUBTYPE.TEXT, ROI_SUBTYPE.IMAGE)
    if roi.roitype not in (ROI_TYPE.RECT, ROI_TYPE.OVAL) or not has_area:
        return []
    # roifile's own outlines of these ignore subpixel bounds and rounded corners.
    if roi.subpixelrect:
        corner, size = np.array([roi.xd, roi.yd]), np.array([roi.widthd, roi.heightd])
    else:
        corner = np.array([roi.left, roi.top], dtype=float)
        size = np.array([roi.right, roi.bottom]) - corner
    radii = (size if roi.roitype == ROI_TYPE.OVAL else size.clip(0, roi.rounded_rect_arc_size)) / 2
    return [_rounded_box(corner + size / 2, size / 2, radii)]


def _rounded_box(centre: Points, half: Points, radii: Points) -> Points:
    # A chord over the angle a strays by r·a²/8. A small oval still gets 32 chords to a quarter.
    chords = int(np.clip(np.pi / 2 * np.sqrt(radii.max() / (8 * _CHORD_ERROR)), 32, 1024))
    angle = np.linspace(0, np.pi / 2, chords + 1)
    arc = half - radii + radii * np.column_stack([np.cos(angle), np.sin(angle)]).round(15)
    return centre + np.concatenate([-arc, arc[::-1] * (1, -1), arc, arc[::-1] * (-1, 1)])


def _composite(path: list[float]) -> list[Points]:
    """A Java path, whose rings enclose it by the even-odd rule. roifile reads only its lines."""
    commands, at = [], 0
    while at < len(path):
        letter, count = _SEGMENTS[int(path[at])]
        commands.append((letter, path[at + 1 : at + 1 + count]))
        at += 1 + count
    if all(letter in "MLZ" for letter, _ in commands):
        return [ring.astype(float) for ring in ImagejRoi.path2coords(np.array(path, np.float32))]
    from wf.readers.svg.geometry import flattened_path

    data = " ".join(f"{letter} {' '.join(map(repr, values))}" for letter, values in commands)
    return [points for points, _ in flattened_path(data)]
