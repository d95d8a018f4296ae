"""From a path to its objects: the checks that every file gets, and the choice of its reader."""

import stat
from collections import Counter
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.limits import MAX_FILE_BYTES
from wf.readers.cleaning import require_point_count
from wf.readers.objects import Object, Reading, listed, whole_file
from wf.readers.pieces import curve_areas, pieces
from wf.readers.text import name_as_text

_FORMATS = {
    "array": ".npy",
    "geojson": ".geojson .json",
    "image": ".png .tif .tiff .jpg .jpeg .bmp .gif",
    "layer": ".shp .gpkg .fgb",
    "roi": ".roi .zip",
    "svg": ".svg",
}
_EXPORTS = {
    "save the sheet as CSV": ".xlsx .xlsm .xls .ods",
    "export the layer as GeoJSON": ".kml .kmz .gml",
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
    if reading.layer is not None and kind != "layer":
        raise InputError(f"{path}: `layer` applies to GeoPackages only; remove it")
    try:
        _require_readable(path)
        for file in input_files(path)[1:]:
            if kind != "layer" or file.stat().st_size:  # GDAL takes an empty part as none
                _require_readable(file)
        objects = import_module(f"wf.readers.{kind}").read(path, reading)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    return _chosen(objects, reading, path)


def read_array(values: NDArray, reading: Reading, name: Path) -> list[Object]:
    """The objects in an image that is in memory."""
    from wf.readers.array import objects_of_array

    try:
        objects = objects_of_array(values, reading)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return _chosen(objects, reading, name)


def _chosen(objects: list[Object], reading: Reading, path: Path) -> list[Object]:
    """Of the objects that a reader found, those that were asked for, each with a name."""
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
    if _by_suffix(_FORMATS, path) == "layer":
        from wf.readers.layer import companions

        return [path, *companions(path)]
    return [path]


def may_be_image(path: Path) -> bool:
    return _by_suffix(_FORMATS, path) in ("image", "array")


def _selected(objects: list[Object], reading: Reading, path: Path) -> list[Object]:
    """`select` takes an object by its name in the file or its own, and a piece by these or its."""
    given = [each.name or _stem(path) for each in objects]
    candidates = []
    for each, shared, name in zip(objects, given, _unique(given, objects, reading), strict=True):
        whole = each if each.name == name else replace(each, name=name)
        own = pieces(whole, reading.min_area) if reading.split else [whole]
        candidates += [(piece, {shared, name, piece.name}) for piece in own]
    if not reading.select:
        return [each for each, _ in candidates]
    wanted = set(reading.select)
    if absent := sorted(wanted.difference(*(names for _, names in candidates))):
        names = [each.name for each, _ in candidates]
        raise InputError(
            f"{path}: `select` names {listed([repr(name) for name in absent])}, which it does not "
            f"hold; its objects are {listed(names, most=10)}"
        )
    return [each for each, names in candidates if names & wanted]


def _unique(given: list[str], objects: list[Object], reading: Reading) -> list[str]:
    """A second "cell" is "cell (2)", unless it lies on a slice that is taken by itself."""
    planes = [each.slice if reading.slices else 0 for each in objects]
    taken = set(zip(planes, given, strict=True))
    copies = Counter[tuple[int, str]]()
    names = []
    for key in zip(planes, given, strict=True):
        plane, name = key
        copies[key] += 1
        while copies[key] > 1 and (plane, f"{name} ({copies[key]})") in taken:
            copies[key] += 1
        names.append(name if copies[key] == 1 else f"{name} ({copies[key]})")
    return names


def _without_specks(objects: list[Object], min_area: float, path: Path) -> list[Object]:
    kept, largest = [], 0.0
    for each in objects:
        areas = curve_areas(each)
        largest = max(largest, *areas)
        if large := [index for index, area in enumerate(areas) if area >= min_area]:
            kept.append(each.only(large))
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
