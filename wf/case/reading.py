"""`wf.read`: a file's objects, under the keys of a [[curve]] table."""

import os
import warnings
from dataclasses import replace
from typing import Any

from wf.case.curves import CurveTable, FromFile
from wf.case.keys import keys_of, read_table, refuse_unknown
from wf.case.outlines import oriented
from wf.geometry.arrays import Points
from wf.geometry.outline import Outline
from wf.readers import Object

_KEYS = [name for name in keys_of(FromFile) if name not in ("file", *keys_of(CurveTable))]
_KEYS.append("closed")


def read(path: str | os.PathLike[str], **keys: Any) -> list[Object]:
    """Read the objects in a file: labels, features, ROIs, groups of rows or painted shapes.

    Parameters
    ----------
    path : str or path-like
        A table, an image, a NumPy array, an SVG, GeoJSON or ImageJ ROIs. The suffix tells which.
    **keys
        The keys of a `[[curve]]` table that say how a file is read:

        - `select`: the objects to take, by name or label. By default, all.
        - `labels`: whether an image holds labels or is a mask. By default this is detected.
        - `invert`: whether a mask's shape is dark on light. By default the border decides.
        - `region`: with "even-odd", all the file's curves make one object.
        - `min_area`: leave out the curves that enclose less, in the file's units.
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
    >>> np.save("cells.npy", image)
    >>> wf.read("cells.npy")
    [<Object '3': 1 curve>, <Object '41': 1 curve>]
    >>> wf.read("cells.npy", select=[41])[0].curves[0].shape
    (4, 2)
    """
    refuse_unknown(keys, _KEYS, "", {})
    notes: list[str] = []
    objects = read_table(FromFile, {**keys, "file": path}, "", {}).objects(notes)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return [replace(each, curves=_oriented(each)) for each in objects]


def _oriented(each: Object) -> list[Points]:
    curves = zip(each.curves, each.closed, strict=True)
    return [o.points for o in oriented([Outline(points, closed=flag) for points, flag in curves])]
