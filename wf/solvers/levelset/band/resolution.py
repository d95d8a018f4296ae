"""Warnings about features that the grid cannot hold, with the `cells` that would hold them."""

import math
from collections.abc import Sequence

import numpy as np

from wf._ext import polygon
from wf.geometry.arrays import Floats, Points
from wf.geometry.distance import distances_to
from wf.limits import MAX_CELLS
from wf.solvers.levelset.band.lattice import Lattice
from wf.solvers.levelset.band.sheet import Sheet, length_of
from wf.solvers.levelset.band.start import samples, sheets_of
from wf.solvers.levelset.band.topology import joined

_LOST = 0.75  # cells from the zero level; a right angle is rounded by less
_MOST_TRIAL_LENGTH = 50_000  # cells, which bounds the search for a grid that is fine enough
_TIGHT_RADIUS, _GOOD_RADIUS = 2.0, 5.0  # cells


def lost_detail(
    rings: Sequence[Points], sheets: Sequence[Sheet], lattice: Lattice, cells: int
) -> str | None:
    """What the first bands miss of the outlines, if anything."""
    points = np.concatenate([samples(ring, 2) for ring in rings])
    misses = _misses(points, sheets)
    if misses.max() <= _LOST:
        return None
    worst = lattice.place(points[misses.argmax()])
    problem = f"the grid cannot resolve the outline near {worst}"
    lost, length = points[misses > _LOST], sum(map(length_of, rings))
    factor, miss = 1, float(misses.max())
    while 2 * factor * cells <= MAX_CELLS and 2 * factor * length <= _MOST_TRIAL_LENGTH:
        factor *= 2
        finer, _ = joined(sheets_of([factor * ring for ring in rings]))
        miss = float(_misses(factor * lost, finer).max())
        if miss <= _LOST:
            return f"{problem}; that needs levelset.cells = {factor * cells}"
    problem += ", where it loses a sharp tip or a speck"
    if factor == 1 or not math.isfinite(miss):
        return f"{problem}; that needs more than levelset.cells = {factor * cells}"
    return (
        f"{problem}; levelset.cells = {factor * cells} would cut the loss from "
        f"{misses.max() * lattice.h:.2g} to {miss * lattice.h / factor:.2g}"
    )


def tight_bend(sheets: Sequence[Sheet], lattice: Lattice, cells: int) -> str | None:
    """The tightest bend of the zero level, if it is too tight to be accurate."""
    curvature = np.abs(np.concatenate([polygon.measure(sheet.contour)[0] for sheet in sheets]))
    radius = 1 / curvature.max()
    if radius >= _TIGHT_RADIUS:
        return None
    needed = math.ceil(cells * _GOOD_RADIUS / radius)
    point = np.concatenate([sheet.contour for sheet in sheets])[curvature.argmax()]
    return (
        f"the bend near {lattice.place(point)} keeps a radius of {radius:.2g} cells, which the "
        f"grid cannot resolve; that needs levelset.cells = {needed}"
    )


def _misses(points: Points, sheets: Sequence[Sheet]) -> Floats:
    if not sheets:
        return np.full(len(points), np.inf)
    return distances_to(points, [sheet.contour for sheet in sheets])
