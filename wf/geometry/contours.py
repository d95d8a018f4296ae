"""The zero level of a field, as closed polygons with the negative region on their left."""

from typing import Any, cast

import numpy as np

from wf._ext import cubic
from wf.geometry.arrays import Floats, Points
from wf.geometry.grid import Field

_SPACING = 0.5  # of a contour's points, in cells
_FEWEST_POINTS = 16
_SPECK = 1e-6  # in cells: a shorter loop is a node at which the field just reaches zero


def contours(field: Field) -> list[Points]:
    """Evenly spaced points on the zero level of the field's cubic interpolant.

    Curvature taken from these converges; taken from marching squares it is noise. A region that
    reaches the grid's edge is closed along that edge.
    """
    grid, values = field.grid, np.ascontiguousarray(field.values, dtype=np.float64)
    result = []
    for loop in zero_level(values):
        for _ in range(2):  # the second pass evens out what the first projection disturbed
            loop = _evenly_spaced(loop)
            if min(values.shape) >= 4:
                cubic.project(values, loop)
            loop = _distinct(loop)
        points = _distinct((grid.x0, grid.y0) + grid.h * loop)
        if len(points) >= 3:
            result.append(points)
    return result


def zero_level(values: Floats) -> list[Points]:
    """Marching squares, in cells: (column, row)."""
    import contourpy

    inside = values < 0
    rows, columns = np.flatnonzero(inside.any(axis=1)), np.flatnonzero(inside.any(axis=0))
    if not len(rows):
        return []
    low, left = max(rows[0] - 1, 0), max(columns[0] - 1, 0)
    window = -values[low : rows[-1] + 2, left : columns[-1] + 2]
    generator = contourpy.contour_generator(z=window, fill_type="ChunkCombinedOffset")
    (points,), (offsets,) = cast(Any, generator.filled(0.0, np.inf))  # its type follows fill_type
    points = points + np.array([left, low])
    # Each loop ends on its first point. All are cleaned at once, since a noisy mask has thousands.
    firsts, lasts = offsets[:-1].astype(np.intp), offsets[1:].astype(np.intp) - 1
    sizes = np.maximum.reduceat(points, firsts) - np.minimum.reduceat(points, firsts)
    moves_on = (points != np.roll(points, -1, axis=0)).any(axis=1)
    moves_on[lasts] = False
    counts = np.add.reduceat(moves_on, firsts, dtype=np.intp)
    wanted = (counts >= 3) & (sizes.max(axis=1) > _SPECK)
    distinct, stops = points[moves_on], counts.cumsum()
    bounds = np.column_stack([stops - counts, stops])[wanted]
    return [distinct[start:stop] for start, stop in bounds.tolist()]


def _distinct(loop: Points) -> Points:
    return loop[(loop != np.roll(loop, -1, axis=0)).any(axis=1)]


def _evenly_spaced(loop: Points) -> Points:
    closed = np.vstack([loop, loop[:1]])
    arc = np.concatenate([[0.0], np.hypot(*np.diff(closed, axis=0).T).cumsum()])
    count = max(_FEWEST_POINTS, round(arc[-1] / _SPACING))
    at = np.arange(count) * (arc[-1] / count)
    return np.column_stack([np.interp(at, arc, coordinate) for coordinate in closed.T])
