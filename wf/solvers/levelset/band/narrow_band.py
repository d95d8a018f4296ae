"""One curve's narrow band of signed distances, and its zero level. Lengths are in cells."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wf._ext import band_field, quintic
from wf.geometry.arrays import Floats, Points

LEAST_LENGTH = 8.0  # a shorter circle may cross fewer than six grid lines, and a quintic needs six
FEWEST_POINTS = 16  # on a contour: their polygon has a circle's length to 0.7%
_FEWEST_STENCILS = 6
_STENCIL_SPACING = 0.5  # a quintic through closer zeros would amplify their errors

# Redistancing moves a zero level slightly, which would add up over many tiny steps. So a small
# displacement is added to the values instead, until the zeros near the ends of their middle cells.
_MOST_DRIFT = 0.2
_SMALL_DISPLACEMENT = _MOST_DRIFT / 10


class NarrowBand(NamedTuple):
    """Stencils in order along the curve, as in `wf._ext.band_field`, and what is read from them."""

    stencils: NDArray[np.int32]  # [stencil, (column, row, d_column, d_row)]
    values: Floats  # [stencil, node]: negative inside
    drift: float  # how far the zero level may have moved since it was redistanced
    contour: Points  # the zero level, at equal arc length and about a cell apart
    edges: NDArray[np.intp]  # the edge of `contour` that crosses each stencil


def from_values(
    stencils: NDArray[np.int32], values: Floats, drift: float, crossings: Points | None = None
) -> NarrowBand | None:
    """The band of these values, or None if too few stencils have a zero to make a curve.

    A stencil that crosses the curve at a corner may go on along it, and have its zero anywhere on
    that stretch. So zeros that are far from the known `crossings` are dropped.
    """
    zeros = band_field.zeros(stencils, values)
    if crossings is not None:
        zeros[np.hypot(*(zeros - crossings).T) > _STENCIL_SPACING] = np.nan
    kept = quintic.thin(zeros, _STENCIL_SPACING / 2)
    if len(kept) < _FEWEST_STENCILS:
        return None
    if len(kept) < len(stencils):
        stencils, values, zeros = stencils[kept], values[kept], zeros[kept]
    pieces, arcs = quintic.fit(zeros)
    ends = arcs.cumsum()
    if ends[-1] < LEAST_LENGTH:
        return None
    count = max(FEWEST_POINTS, round(ends[-1]))
    edges = ((ends - arcs) * (count / ends[-1])).astype(np.intp)
    return NarrowBand(stencils, values, drift, quintic.spread(pieces, arcs, count), edges)


def redistanced(contour: Points) -> NarrowBand | None:
    """A new band around the smooth curve through these points, if the grid can hold it."""
    stencils, edges, crossings = band_field.stencils_across(contour)
    kept = quintic.thin(crossings, _STENCIL_SPACING)
    stencils = stencils[kept]
    values = band_field.distances(quintic.fit(contour)[0], stencils, edges[kept])
    return from_values(stencils, values, 0.0, crossings[kept])


def advected(band: NarrowBand, moved: Points) -> NarrowBand | None:
    """The band after its contour has gone to `moved`, point for point."""
    distance = displacement(band.contour, moved)
    if distance > _SMALL_DISPLACEMENT or band.drift + distance > _MOST_DRIFT:
        return redistanced(moved)
    before, after = (
        band_field.distances(quintic.fit(points)[0], band.stencils, band.edges)
        for points in (band.contour, moved)
    )
    return from_values(band.stencils, band.values + (after - before), band.drift + distance)


def displacement(contour: Points, moved: Points) -> float:
    """How far the point that moved most has gone."""
    return float(np.abs((moved - contour).view(np.complex128)).max())
