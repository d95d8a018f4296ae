"""From a path to its curves: the checks that every file gets, and the choice of its reader."""

import stat
from importlib import import_module
from pathlib import Path

from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.limits import MAX_FILE_BYTES
from wf.readers.cleaning import require_point_count, without_specks

_FORMATS = {
    "array": ".npy",
    "geojson": ".geojson .json",
    "mask": ".png .tif .tiff .jpg .jpeg .bmp .gif",
    "svg": ".svg",
}
_EXPORTS = {
    "save the sheet as CSV": ".xlsx .xlsm .xls .ods",
    "in ImageJ, use File > Save As > XY Coordinates": ".roi",
    "export the layer as GeoJSON": ".shp .gpkg .kml .kmz .gml",
    "save the drawing as plain SVG": ".pdf .eps .ai .dxf .svgz",
    "save the points alone with numpy.save": ".npz .mat .h5 .pkl",
    "unpack it first": ".zip .gz .bz2 .xz",
}


def read_curves(path: Path, *, invert: bool | None = None, min_area: float = 0.0) -> list[Points]:
    """The closed curves in a file. Its suffix names the format; an unknown one is a table.

    For a mask, `invert` says whether the shape is dark on light; None leaves it to the border.
    Curves that enclose less than `min_area`, such as specks and pinholes, are left out.
    """
    if remedy := _by_suffix(_EXPORTS, path):
        raise InputError(f"{path}: wf does not read {path.suffix} files; {remedy}")
    kind = _by_suffix(_FORMATS, path) or "table"
    if invert is not None and kind != "mask":
        raise InputError(f"{path}: `invert` applies to image masks only; remove it")
    options = {} if invert is None else {"invert": invert}
    try:
        for file in input_files(path):
            _require_readable(file)
        curves = import_module(f"wf.readers.{kind}").read(path, **options)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    require_point_count(sum(map(len, curves)), str(path))
    return without_specks(curves, min_area, str(path)) if min_area else curves


def input_files(path: Path) -> list[Path]:
    """The file, and then any other that `read_curves` needs for it."""
    if _by_suffix(_FORMATS, path) == "array":
        from wf.readers.array import grid_file

        if grid := grid_file(path):
            return [path, grid]
    return [path]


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
