"""Tables with a third coordinate, whose curves stand upright on the plane of x and y."""

import numpy as np

from wf.errors import InputError
from wf.geometry.arrays import Floats, Points
from wf.limits import MAX_COORDINATE
from wf.readers.objects import Reading
from wf.readers.table.columns import Columns
from wf.readers.table.names import candidates, may_name_curves, names_objects
from wf.readers.table.numbers import is_number, to_numbers

_FLAT = 1e-9  # of a curve's size: far above the rounding that a rotation leaves


def in_own_plane(columns: Columns, delimiter: str, reading: Reading) -> Columns:
    """With z for the second axis, if the curves bend only in that and x or y is constant."""
    names = list(columns.others)
    heights = [names[column] for column in candidates(names, "z")]
    if len(heights) != 1 or not (np.abs(columns.points) <= MAX_COORDINATE).all():
        return columns
    (name,) = heights
    if _bends(columns.points, columns):
        return columns
    ranges = np.ptp(columns.points, axis=0)
    along_an_axis = ranges.min() <= _FLAT * ranges.max()
    try:
        space = np.column_stack([columns.points, _heights(columns, name, delimiter)])
    except InputError:
        if along_an_axis:
            raise
        return columns  # straight lines, of which the heights are only a property
    if not (np.abs(space) <= MAX_COORDINATE).all() or not _bends(space, columns):
        return columns
    if not along_an_axis:
        raise InputError(
            f"its curves are straight in x and y, and bend only in {name!r}; "
            "name the two columns of their plane x and y, and delete the third"
        )
    axis = int(np.argmax(ranges))
    reading.warn(f"{'yx'[axis]} is constant, so {'xy'[axis]} and {name} are read as the plane")
    others = {other: column for other, column in columns.others.items() if other != name}
    return columns._replace(points=space[:, [axis, 2]], others=others)


def _heights(columns: Columns, name: str, delimiter: str) -> Floats:
    column = columns.others[name]
    if column.dtype == np.float64:
        return column
    if not any(map(is_number, column.tolist())):
        return np.zeros(len(column))
    return to_numbers(column[:, None], columns.lines, delimiter)[:, 0]


def _bends(points: Points, columns: Columns) -> bool:
    """Whether the points leave a line, in any run of rows that may be a curve."""
    changes = np.zeros(len(points) - 1, dtype=bool)
    gaps = np.diff(columns.lines) > 1
    if not gaps.all():  # or the table is double spaced
        changes |= gaps
    for name, column in (columns.labels | columns.others).items():
        differs = column[1:] != column[:-1]
        is_id = name in columns.labels or names_objects(name) or may_name_curves(name)
        if is_id and not differs.all():  # or it counts the rows
            changes |= differs
    return any(map(_leaves_line, np.split(points, np.flatnonzero(changes) + 1)))


def _leaves_line(points: Points) -> bool:
    if len(points) < 3:
        return False
    spreads = np.linalg.svd(points - points[0], compute_uv=False)
    return bool(spreads[1] > _FLAT * spreads[0])
