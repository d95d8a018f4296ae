"""`wf.read`: a file's objects, under the keys of a [[curve]] table."""

import os
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wf.case.curves import CurveTable, FromFile
from wf.case.keys import keys_of, read_table, refuse_unknown
from wf.case.outlines import oriented
from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.geometry.outline import Outline
from wf.readers import Object, read_objects
from wf.readers.files import read_array

_KEYS = [name for name in keys_of(FromFile) if name not in ("file", *keys_of(CurveTable))]
_KEYS.append("closed")
_ARRAY = "array"  # stands for the name of a file, in messages and for a mask's one object


def read(
    path: str | os.PathLike[str] | NDArray, *, coordinates: str = "plane", **keys: Any
) -> list[Object]:
    """Read the objects in a file: labels, features, ROIs, groups of rows or painted shapes.

    Parameters
    ----------
    path : str, path-like or ndarray
        A table, an image, a NumPy array, an SVG, a map or ImageJ ROIs. The suffix tells which.
        A 2-D array of labels or booleans is read as an image is.
    coordinates : "plane" or "file", default "plane"
        With "file", the curves are in the file's own coordinates, which `wf smooth` writes and
        which overlay the input. They differ in an image or a drawing, where y counts down.
    **keys
        The keys of a `[[curve]]` table that say how a file is read:

        - `select`: the objects to take, by name or label. By default, all.
        - `labels`: whether an image holds labels or is a mask. By default this is detected.
        - `invert`: whether a mask's shape is dark on light. By default the border decides.
        - `region`: with "even-odd", all the file's curves make one object.
        - `min_area`: leave out the curves that enclose less, in the file's units.
        - `split`: with True, each connected piece of an object is an object, `<name>.<n>`.
        - `layer`: which layer of a GeoPackage to read. By default, the first that has outlines.
        - `closed`: with False, lines and strokes are read as open curves.

    Returns
    -------
    list of Object
        Each has a `name`, `properties`, and `curves`: arrays of shape (n, 2), with outer boundaries
        counter-clockwise and holes clockwise. In an image or a drawing y counts up from the foot,
        and `to_file(points)` gives the file's own coordinates. `__geo_interface__` lets Shapely
        take an object, as in `shapely.geometry.shape(cell)`.

    Raises
    ------
    InputError
        If the file cannot be read, or has two readings. What is left out gets a warning.

    Examples
    --------
    >>> import numpy as np
    >>> image = np.zeros((8, 12), dtype=np.uint16)
    >>> image[2:6, 1:5], image[2:6, 5:10] = 3, 41
    >>> wf.read(image)
    [<Object '3': 1 curve>, <Object '41': 1 curve>]
    >>> (cell,) = wf.read(image, select=[41], coordinates="file")
    >>> cell.curves[0].min(axis=0), cell.curves[0].max(axis=0)
    (array([4.5, 1.5]), array([9.5, 5.5]))
    """
    refuse_unknown(keys, _KEYS, "", {})
    if coordinates not in ("plane", "file"):
        raise InputError(f'coordinates must be "plane" or "file", not {coordinates!r}')
    table = read_table(FromFile, {**keys, "file": _ARRAY if _is_array(path) else path}, "", {})
    reading = table.reading()
    if _is_array(path):
        objects = read_array(np.asarray(path), reading, table.file)
    else:
        objects = read_objects(table.file, reading)
    for warning in reading.warnings:
        warnings.warn(f"{table.file}: {warning}", stacklevel=2)
    # An image's curves are traced with their regions on the left, and may be very many.
    is_traced = bool(reading.container.slices) and not reading.even_odd
    if not is_traced:
        objects = [replace(each, curves=_oriented(each)) for each in objects]
    if coordinates == "file":
        objects = [_in_file_coordinates(each) for each in objects]
    return objects


def _is_array(source: object) -> bool:
    return hasattr(source, "__array__")


def _in_file_coordinates(each: Object) -> Object:
    """Where y is turned over, so is each closed curve, which keeps its region on the left."""
    curves = [each.to_file(curve) for curve in each.curves]
    if each.axes.y_scale < 0:
        pairs = zip(curves, each.closed, strict=True)
        curves = [curve[::-1].copy() if closed else curve for curve, closed in pairs]
    return replace(each, curves=curves, axes=each.axes._replace(y_scale=1.0, y_offset=0.0))


def _oriented(each: Object) -> list[Points]:
    curves = zip(each.curves, each.closed, strict=True)
    return [o.points for o in oriented([Outline(points, closed=flag) for points, flag in curves])]
