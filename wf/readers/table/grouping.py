"""Which rows make up each curve. Two curves joined into one would be a silent, wrong answer."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from wf.errors import InputError
from wf.geometry.arrays import Floats, Points
from wf.limits import MAX_COORDINATE
from wf.readers.table.columns import Columns
from wf.readers.table.names import may_name_curves

Indices: TypeAlias = NDArray[np.int64]

_CLOSED = 1e-9  # of the table's size


def group(columns: Columns) -> list[Indices]:
    points, lines = columns.points, columns.lines
    everything = np.arange(len(points))
    if not (np.abs(points) <= MAX_COORDINATE).all():
        line = lines[np.argmax(np.abs(points).max(axis=1))]
        raise InputError(f"line {line}: coordinates must be at most {MAX_COORDINATE:g} in size")
    if columns.labels:
        curves = _by_label(columns.labels)
    else:
        curves = np.split(everything, _block_starts(points, lines)[1:])
    for curve in curves:
        _refuse_joined_rings(points[curve], lines[curve])
    if len(curves) == 1:
        for name, column in columns.others.items():
            starts = np.flatnonzero(np.append(True, column[1:] != column[:-1]))
            suspect = _could_be_curves if may_name_curves(name) else _look_separate
            if suspect(points, starts):
                raise InputError(
                    f"column {name} seems to start another curve at line {lines[starts[1]]}; "
                    "name that column `curve` if it does, and delete it if not"
                )
    return curves


def _by_label(labels: list[NDArray]) -> list[Indices]:
    """The rows that agree in every label, in the order of their first rows."""
    keys = [np.unique(column, return_inverse=True)[1] for column in labels]
    order = np.lexsort(keys)
    changes = np.diff(np.array(keys)[:, order]).any(axis=0)
    return sorted(np.split(order, np.flatnonzero(changes) + 1), key=lambda curve: curve[0])


def _block_starts(points: Points, lines: Indices) -> Indices:
    """Lines without a point part curves where each block closes, and otherwise mean nothing."""
    starts = np.append(0, np.flatnonzero(np.diff(lines) > 1) + 1)
    sizes = np.diff(starts, append=len(points))
    gaps = _distances(points[starts], points[starts + sizes - 1])
    closed = (sizes > 3) & (gaps <= _CLOSED * np.ptp(points, axis=0).max())
    if closed.all():
        return starts
    if len(starts) > 1 and (closed.any() or _look_separate(points, starts)):
        raise InputError(
            f"the gap before line {lines[starts[1]]} may start another curve, but the block "
            f"from line {lines[starts[np.argmin(closed)]]} does not close; end each curve "
            "with its first point, add a `curve` column, or delete the gaps within a curve"
        )
    return starts[:1]


def _could_be_curves(points: Points, starts: Indices) -> bool:
    return len(starts) > 1 and bool(np.diff(starts, append=len(points)).min() >= 3)


def _look_separate(points: Points, starts: Indices) -> bool:
    """Whether the blocks are shorter each closed on itself than strung into one curve."""
    if not _could_be_curves(points, starts):
        return False
    ends = np.append(starts[1:], len(points)) - 1
    closing = _distances(points[ends], points[starts]).sum()
    return bool(closing < _distances(points[ends], points[np.roll(starts, -1)]).sum())


def _refuse_joined_rings(points: Points, lines: Indices) -> None:
    """Closed rings listed one after another, with nothing between them."""
    z = points[:, 0] + 1j * points[:, 1]
    if z[0] == z[-1]:
        return
    first_closes, last_opens = np.flatnonzero(z[3:] == z[0]) + 3, np.flatnonzero(z[:-3] == z[-1])
    if not (first_closes.size and last_opens.size and first_closes[0] < last_opens[-1]):
        return
    # A traced outline looks the same where it starts on a bridge one pixel wide.
    short = min(1.5 * np.median(np.abs(np.diff(z))), np.ptp(points, axis=0).max() / 10)
    if abs(z[-1] - z[0]) > short:
        raise InputError(
            f"a curve closes at line {lines[first_closes[0]]}, and another seems to follow; "
            "part the curves with a `curve` column or, without one, with blank lines"
        )


def _distances(first: Points, second: Points) -> Floats:
    return np.hypot(*(first - second).T)
