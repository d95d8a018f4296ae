"""NumPy's .npy: points, a mask, labels, or a field with its grid. Nothing is unpickled."""

import os
import tokenize
import warnings
import zipfile
import zlib
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from wf.errors import InputError
from wf.geometry.arrays import Floats, Points
from wf.geometry.grid import Field, Grid
from wf.limits import MAX_CELLS
from wf.readers.cleaning import clean_curve, require_point_count
from wf.readers.image import objects_in
from wf.readers.image.raster import STACK, Raster, Storage, require_size
from wf.readers.objects import Object, Reading, one_curve, whole_file

_DAMAGE = (ValueError, EOFError, OverflowError, SyntaxError, TypeError, tokenize.TokenError)
_MOST_COLUMNS = 4  # of a list of points, such as index, x, y and z
_MOST_GRID_BYTES = 1 << 20


def read(path: Path, reading: Reading) -> list[Object]:
    values = _mapped(path)
    as_image = reading.labels is not None or reading.invert is not None
    if not as_image and (grid := grid_file(path)):
        return whole_file(_zero_level(values, path, grid))
    if as_image or values.dtype == bool or _is_image(values):
        try:
            return objects_of_array(values, reading)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    require_point_count(values.size // 2, str(path))
    if values.ndim == 1 and values.dtype.kind == "c":
        values = np.column_stack([values.real, values.imag])
    elif values.ndim == 2 and len(values) == 2 != values.shape[1]:
        values = values.T
    return one_curve(values, str(path), reading)


def objects_of_array(values: NDArray, reading: Reading) -> list[Object]:
    """An array in memory is an image, unless it could as well be points or a field."""
    if reading.labels is None and reading.invert is None:
        return _detected(values, reading)
    return objects_in(_raster(values), reading)


def grid_file(path: Path) -> Path | None:
    """The grid of a saved field. Points need none, and a file that cannot be read has none."""
    try:
        if not path.is_file() or not _is_field(_mapped(path)):
            return None
    except (InputError, OSError):
        return None
    places = (path.parent, Path(os.path.normpath(path.parent / "..")))
    return next((place / "grid.npz" for place in places if (place / "grid.npz").is_file()), None)


def _mapped(path: Path) -> NDArray:
    """The array, unread as yet, without axes of length one, such as OpenCV's (n, 1, 2) has."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return np.asarray(np.lib.format.open_memmap(path, mode="r")).squeeze()
    except _DAMAGE:
        raise InputError(
            f"{path}: this is not a whole .npy file of numbers (Python objects are never loaded); "
            "save it with numpy.save(name, numpy.asarray(points, dtype=float))"
        ) from None


def _is_image(values: NDArray) -> bool:
    return values.ndim > 1 and min(values.shape) > 2


def _is_field(values: NDArray) -> bool:
    """A mask or labels may lie beside a run's grid too, but are whole numbers from 0 up."""
    if values.ndim != 2 or not _is_image(values) or values.dtype.kind not in "if":
        return False
    if max(values.shape) > MAX_CELLS + 1:
        return values.dtype.kind == "f"
    with np.errstate(invalid="ignore"):
        return not (values.min() >= 0 and (values.dtype.kind == "i" or not (values % 1).any()))


def _raster(values: NDArray) -> Raster:
    if values.ndim < 2 or values.dtype.kind not in "biuf" or not values.size:
        raise InputError(f"an array of {values.dtype} with shape {values.shape} is no image")
    require_size(values.shape[0] * values.shape[1])
    if values.ndim == 2:
        return Raster(values, Storage(values))
    if values.ndim > 3 or values.shape[2] not in (3, 4) or values.dtype != np.uint8:
        raise InputError(f"the array has shape {values.shape}: {STACK}")
    opaque = np.pad(values, [(0, 0), (0, 0), (0, 4 - values.shape[2])], constant_values=255)
    return Raster(opaque, Storage(values))


def _detected(values: NDArray, reading: Reading) -> list[Object]:
    """An image, unless it may be points with a third column, or a field without its grid."""
    raster = _raster(values)
    narrow = values.dtype != bool and min(values.shape[:2]) <= _MOST_COLUMNS
    with np.errstate(invalid="ignore"):
        signed = values.dtype.kind == "f" and values.min() < 0 and (values % 1).any()
    if narrow or signed:
        raise InputError(
            f"the array has shape {values.shape}; points need (n, 2) or (2, n), a field needs "
            "its grid.npz beside it or one folder up, and an image needs `labels = true` or "
            "`labels = false`"
        )
    return objects_in(raster, reading)


def _zero_level(values: NDArray, path: Path, grid_path: Path) -> list[Points]:
    from wf.geometry.contours import contours

    if max(values.shape) > MAX_CELLS + 1:
        raise InputError(f"{path}: the field is more than {MAX_CELLS:,} cells across; coarsen it")
    grid = _grid(grid_path)
    if values.shape != (grid.rows, grid.columns):
        raise InputError(
            f"{path}: the field has shape {values.shape}, but {grid_path} is for "
            f"{(grid.rows, grid.columns)}; use the grid of the run that wrote the field"
        )
    if values.dtype.kind not in "if" or not np.isfinite(values).all():
        raise InputError(f"{path}: a field must hold finite numbers, negative inside the curves")
    curves = contours(Field(grid, np.array(values, dtype=np.float64, order="C")))
    if not curves or values.max() <= 0:
        raise InputError(f"{path}: the field does not change sign, so it holds no curve")
    return [clean_curve(curve, str(path)) for curve in curves]


def _grid(path: Path) -> Grid:
    try:
        with zipfile.ZipFile(path) as archive:
            x, y = _axis(archive, "x.npy"), _axis(archive, "y.npy")
    except (*_DAMAGE, KeyError, MemoryError, RuntimeError, zipfile.BadZipFile, zlib.error):
        raise InputError(f"{path}: this must hold the grid's coordinates as x and y") from None
    grid = Grid(float(x[0]), float(y[0]), float(x[-1] - x[0]) / (len(x) - 1), len(x), len(y))
    if grid.h <= 0 or max(np.abs(grid.x - x).max(), np.abs(grid.y - y).max()) > 1e-3 * grid.h:
        raise InputError(f"{path}: x and y must rise in equal steps, the same for both")
    return grid


def _axis(archive: zipfile.ZipFile, name: str) -> Floats:
    if archive.getinfo(name).file_size > _MOST_GRID_BYTES:
        raise ValueError(name)
    with archive.open(name) as file:
        axis = np.lib.format.read_array(file, allow_pickle=False).astype(
            np.float64, casting="same_kind"
        )
    if axis.ndim != 1 or len(axis) < 2 or not np.isfinite(axis).all():
        raise ValueError(name)
    return axis
