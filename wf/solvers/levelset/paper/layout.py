"""The grid of a run, and the room that the curves need on it."""

import math
from collections.abc import Sequence

import numpy as np

from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.geometry.grid import Domain, Grid

RIM = 3  # rings of nodes that no curve may reach: two are extrapolated, from the third
_FEWEST_CELLS = 2 * RIM + 2


def grid_for(polygons: Sequence[Points], cells: int, domain: Domain, most_nodes: int) -> Grid:
    """`cells` cells across the domain's longer side; the shorter is widened to whole cells."""
    low, high = np.array(domain, dtype=np.float64).T
    sides = high - low
    h = float(sides.max()) / cells
    counts = np.ceil(sides / h - 1e-9).astype(int)
    x0, y0 = np.where(counts == cells, low, low - (counts * h - sides) / 2).tolist()
    grid = Grid(x0, y0, h, int(counts[0]) + 1, int(counts[1]) + 1)
    if counts.min() < _FEWEST_CELLS:
        raise InputError(
            f"the grid has {counts[0]} × {counts[1]} cells, and the scheme needs "
            f"{_FEWEST_CELLS} each way; raise levelset.cells"
        )
    if math.prod(counts.tolist()) > most_nodes:
        raise InputError(
            f"the grid has {counts[0]} × {counts[1]} cells, and this scheme's limit is "
            f'{most_nodes:,} in all; lower levelset.cells, or use levelset.scheme = "band"'
        )
    if clearance(polygons, grid) <= RIM - 1:
        raise InputError(
            f"the curves must lie more than {RIM - 1} cells inside levelset.domain; "
            "enlarge it, or raise levelset.cells"
        )
    return grid


def clearance(polygons: Sequence[Points], grid: Grid) -> float:
    """The least distance to the grid's edge, in cells; negative beyond it."""
    points = (np.concatenate(polygons) - (grid.x0, grid.y0)) / grid.h
    return float(min(points.min(), ((grid.columns - 1, grid.rows - 1) - points).min()))
