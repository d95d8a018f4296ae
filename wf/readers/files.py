"""From a path to its objects: the checks that every file gets, and the choice of its reader."""

import math
import stat
from collections import Counter
from dataclasses import replace
from importlib import import_module
from itertools import compress
from pathlib import Path
from typing import Any

from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.limits import MAX_FILE_BYTES
from wf.readers.cleaning import enclosed_area, require_point_count
from wf.readers.objects import Object, Reading, listed, open_among, whole_file
from wf.readers.text import name_as_text

_FORMATS = {
    "array": ".npy",
    "geojson": ".geojson .json",
    "image": ".png .tif .tiff .jpg .jpeg .bmp .gif",
    "roi": ".roi .zip",
    "svg": ".svg",
}
_EXPORTS = {
    "save the sheet as CSV": ".xlsx .xlsm .xls .ods",
    "export the layer as GeoJSON": ".shp .gpkg .kml .kmz .gml",
    "save the drawing as plain SVG": ".pdf .eps .ai .dxf .svgz",
    "save the points alone with numpy.save": ".npz .mat .h5 .pkl",
    "unpack it first": ".gz .bz2 .xz",
}


class NothingOpenError(InputError):
    """Open curves were asked for, and the file marks all of its own as closed."""


def read_objects(path: Path, reading: Reading) -> list[Object]:
    """The objects in a file. Its suffix names the format; an unknown one is a table."""
    if remedy := _by_suffix(_EXPORTS, path):
        raise InputError(f"{path}: wf does not read {path.suffix} files; {remedy}")
    kind = _by_suffix(_FORMATS, path) or "table"
    for name in ("invert", "labels"):
        if getattr(reading, name) is not None and kind not in ("image", "array"):
            raise InputError(f"{path}: `{name}` applies to images and masks only; remove it")
    try:
        for file in input_files(path):
            _require_readable(file)
        objects = import_module(f"wf.readers.{kind}").read(path, reading)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    require_point_count(sum(len(curve) for each in objects for curve in each.curves), str(path))
    objects = _selected(objects, reading, path)
    if not reading.closes and not any(each.open for each in objects):
        raise NothingOpenError(
            f"{path}: all that it gives is closed, as polygons, masks and fields are; "
            "remove closed = false, or give lines"
        )
    if reading.min_area:
        objects = _without_specks(objects, reading.min_area, path)
    if reading.even_odd:
        closed = [flag for each in objects for flag in each.closed]
        (whole,) = whole_file([c for o in objects for c in o.curves], objects[0].axes, closed)
        return [replace(whole, name=_stem(path))]
    return objects


def read_curves(path: Path, **keys: Any) -> list[Points]:
    """The curves of all the objects in a file, each in the direction that it is given."""
    return [curve for each in read_objects(path, Reading(**keys)) for curve in each.curves]


def input_files(path: Path) -> list[Path]:
    """The file, and then any other that `read_objects` needs for it."""
    if _by_suffix(_FORMATS, path) == "array":
        from wf.readers.array import grid_file

        if grid := grid_file(path):
            return [path, grid]
    return [path]


def may_be_image(path: Path) -> bool:
    return _by_suffix(_FORMATS, path) in ("image", "array")


def _selected(objects: list[Object], reading: Reading, path: Path) -> list[Object]:
    """The chosen objects, each under a name of its own: a second "cell" is "cell (2)"."""
    given = [each.name or _stem(path) for each in objects]
    names, taken, copies = [], set(given), Counter[str]()
    for name in given:
        copies[name] += 1
        while copies[name] > 1 and f"{name} ({copies[name]})" in taken:
            copies[name] += 1
        names.append(name if copies[name] == 1 else f"{name} ({copies[name]})")
    wanted = set(reading.select or names)
    if absent := sorted(wanted.difference(given, names)):
        raise InputError(
            f"{path}: `select` names {listed([repr(name) for name in absent])}, which it does not "
            f"hold; its objects are {listed(names, most=10)}"
        )
    return [
        each if each.name == name else replace(each, name=name)
        for each, shared, name in zip(objects, given, names, strict=True)
        if name in wanted or shared in wanted
    ]


def _without_specks(objects: list[Object], min_area: float, path: Path) -> list[Object]:
    kept, largest = [], 0.0
    for each in objects:
        areas = [
            math.inf if i in each.open else enclosed_area(c) for i, c in enumerate(each.curves)
        ]
        largest, large = max(largest, *areas), [area >= min_area for area in areas]
        if curves := list(compress(each.curves, large)):
            kept.append(replace(each, curves=curves, open=open_among(compress(each.closed, large))))
    if not kept:
        raise InputError(
            f"{path}: min_area = {min_area:g} leaves no curve; the largest encloses {largest:g}"
        )
    return kept


def _stem(path: Path) -> str:
    return name_as_text(path.stem)


def _by_suffix(table: dict[str, str], path: Path) -> str | None:
    suffix = path.suffix.lower()
    return next((key for key, suffixes in table.items() if suffix in suffixes.split()), None)


def _require_readable(path: Path) -> None:
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise InputError(f"{path}: this is not an ordinary file; name one outline file")
    if status.st_size == 0:
        raise InputError(f"{path}: the file is empty")
    if status.st_size > MAX_FILE_BYTES:
        raise InputError(
            f"{path}: the file is larger than {MAX_FILE_BYTES >> 20} MiB; thin the outline first"
        )
