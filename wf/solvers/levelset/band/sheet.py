"""One curve's narrow band of signed distances, and its zero level. Lengths are in cells."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wf._ext import band_field, polygon, quintic
from wf.geometry.arrays import Floats, Points

SPACING = 1.0  # of the points at which a zero level is given
LEAST_LENGTH = 8.0  # of a curve that the grid can hold
_FEWEST_POINTS = 16
_UNEVEN = 1.5  # the ratio of a contour's longest edge to its shortest
_FEWEST_RUNGS = 6
_RUNG_SPACING = 0.5  # closer zeros would amplify each other's errors

# Redistancing moves a zero level slightly, which would add up over many tiny steps. So a move
# this small is added to the values instead, until the moves total more than the rungs can hold.
_SMALL_MOVE = 0.02
_MOST_DRIFT = 0.2


class Sheet(NamedTuple):
    """A band, as rungs in order along the curve: see wf._ext.band_field.

    `contour` and `near` are read from the rungs and their values, and hold nothing else.
    """

    rungs: NDArray[np.int32]  # [rung, (column, row, d_column, d_row)]
    values: Floats  # [rung, node]: negative inside
    drift: float  # how far the zero level may have moved since it was redistanced
    contour: Points  # the zero level, at equal arc length
    near: NDArray[np.intp]  # the edge of `contour` that crosses each rung


def read(
    rungs: NDArray[np.int32], values: Floats, drift: float, crossings: Points | None = None
) -> Sheet | None:
    """The sheet of these values, or None if too few rungs have a zero to make a curve.

    A rung that crosses the curve at a corner may go on along it, and have its zero anywhere on
    that stretch. So zeros that are far from the known `crossings` are dropped.
    """
    zeros = band_field.zeros(rungs, values)
    if crossings is not None:
        zeros[np.hypot(*(zeros - crossings).T) > _RUNG_SPACING] = np.nan
    kept = quintic.thin(zeros, _RUNG_SPACING / 2)
    if len(kept) < _FEWEST_RUNGS:
        return None
    if len(kept) < len(rungs):
        rungs, values, zeros = rungs[kept], values[kept], zeros[kept]
    pieces, arcs = quintic.fit(zeros)
    ends = arcs.cumsum()
    if ends[-1] < LEAST_LENGTH:
        return None
    count = max(_FEWEST_POINTS, round(ends[-1] / SPACING))
    near = ((ends - arcs) * (count / ends[-1])).astype(np.intp)
    return Sheet(rungs, values, drift, quintic.spread(pieces, arcs, count), near)


def length_of(contour: Points) -> float:
    return polygon.measure(contour)[2]


def farthest_move(contour: Points, moved: Points) -> float:
    return float(np.abs((moved - contour).view(np.complex128)).max())


def evened(contour: Points) -> Points:
    """The contour itself, or its points spaced anew if their spacing has become uneven."""
    edges = np.hypot(*np.diff(contour, axis=0, append=contour[:1]).T)
    if edges.max() < _UNEVEN * edges.min():
        return contour
    return quintic.spread(*quintic.fit(contour), len(contour))


def redistanced(contour: Points) -> Sheet | None:
    """A new band around the smooth curve through these points, if the grid can hold it."""
    rungs, near, crossings = band_field.rungs_across(contour)
    kept = quintic.thin(crossings, _RUNG_SPACING)
    rungs = rungs[kept]
    values = band_field.distances(quintic.fit(contour)[0], rungs, near[kept])
    return read(rungs, values, 0.0, crossings[kept])


def advected(sheet: Sheet, moved: Points) -> Sheet | None:
    """The band after its contour has gone to `moved`, point for point."""
    move = farthest_move(sheet.contour, moved)
    if move > _SMALL_MOVE or sheet.drift + move > _MOST_DRIFT:
        return redistanced(moved)
    before, after = (
        band_field.distances(quintic.fit(points)[0], sheet.rungs, sheet.near)
        for points in (sheet.contour, moved)
    )
    return read(sheet.rungs, sheet.values + (after - before), sheet.drift + move)


def pack(sheets: Sequence[Sheet]) -> dict[str, NDArray[Any]]:
    return {
        "rungs": np.concatenate([np.empty((0, 4), np.int32), *(sheet.rungs for sheet in sheets)]),
        "values": np.concatenate([np.empty((0, 6)), *(sheet.values for sheet in sheets)]),
        "counts": np.array([len(sheet.rungs) for sheet in sheets], dtype=np.int64),
        "drifts": np.array([sheet.drift for sheet in sheets]),
    }


def unpack(arrays: Mapping[str, NDArray[Any]]) -> list[Sheet]:
    ends = arrays["counts"].cumsum()
    sheets = (
        read(arrays["rungs"][start:end].copy(), arrays["values"][start:end].copy(), float(drift))
        for start, end, drift in zip(ends - arrays["counts"], ends, arrays["drifts"], strict=True)
    )
    return [sheet for sheet in sheets if sheet is not None]
