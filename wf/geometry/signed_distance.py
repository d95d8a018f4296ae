"""Signed distance fields: exact near the curves, and extended by fast sweeping."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from wf._ext import seeds, sweeping
from wf.geometry.arrays import Floats, Points
from wf.geometry.contours import zero_level
from wf.geometry.grid import Field, Grid

EXACT_CELLS = 6.0  # beyond this distance from the curves, a field is first-order accurate


def signed_distance(polygons: Sequence[Points], grid: Grid) -> Floats:
    """The distance to polygons that lie on the grid, negative inside by the even-odd rule.

    With no polygon it is a constant, longer than the grid's diagonal.
    """
    edges = _edges([(polygon - (grid.x0, grid.y0)) / grid.h for polygon in polygons])
    inside = seeds.enclosed(edges, grid.rows, grid.columns)
    return _extended(edges, inside, grid.h)


def redistance(field: Field) -> Floats:
    """The signed distance to the zero level of the field's cubic interpolant.

    The negative region must not reach the grid's edge, which would count as a curve.
    """
    values = np.ascontiguousarray(field.values, dtype=np.float64)
    return _extended(_edges(zero_level(values)), values < 0, field.grid.h, level_of=values)


def _edges(polygons: Sequence[Points]) -> Floats:
    pairs = [np.hstack([polygon, np.roll(polygon, -1, axis=0)]) for polygon in polygons]
    return np.ascontiguousarray(np.concatenate([np.empty((0, 4)), *pairs]))


def _extended(
    edges: Floats, inside: NDArray[np.bool_], h: float, level_of: Floats | None = None
) -> Floats:
    rows, columns = inside.shape
    padded = np.full((rows + 2, columns + 2), rows + columns + EXACT_CELLS**2)
    distance = padded[1:-1, 1:-1]
    nearest = np.full(inside.shape, -1, dtype=np.intc)
    seeds.nearest_edges(edges, EXACT_CELLS, nearest, distance)
    if level_of is not None:
        seeds.polish(level_of, edges, nearest, distance)
    near = nearest >= 0
    distance[near] = -np.sqrt(distance[near])
    sweeping.sweep(padded)
    result = np.abs(distance)
    result *= h
    return np.negative(result, out=result, where=inside)
