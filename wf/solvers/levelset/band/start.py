"""The first bands, from outlines that may be rough, touch or cross. Lengths are in cells."""

import math
from collections.abc import Sequence

import numpy as np

from wf._ext import quintic
from wf.geometry import region
from wf.geometry.arrays import Points
from wf.geometry.outline import Outline
from wf.solvers.levelset.band.lattice import Lattice
from wf.solvers.levelset.band.sheet import LEAST_LENGTH, Sheet, length_of, redistanced

_SAMPLES = 4  # to a cell
_BLUR = 0.45  # corners are rounded over about this length


def rings_of(outlines: Sequence[Outline], lattice: Lattice) -> tuple[list[Points], bool]:
    """The boundary of the even-odd region, and whether it connects otherwise than the outlines."""
    polygons = [_polygon(outline, lattice) for outline in outlines]
    if region.disjoint(polygons):
        return polygons, False
    return region.boundary(region.enclosed(polygons)), True


def sheets_of(rings: Sequence[Points]) -> list[Sheet]:
    """A band for each ring that is large enough to have one."""
    sheets = (_sheet(ring) for ring in rings)
    return [sheet for sheet in sheets if sheet is not None]


def samples(ring: Points, density: float) -> Points:
    """Points at equal arc length, about `density` to a cell and a multiple of four in all."""
    closed = np.vstack([ring, ring[:1]])
    arc = np.concatenate([[0.0], np.hypot(*np.diff(closed, axis=0).T).cumsum()])
    at = np.linspace(0, arc[-1], 4 * math.ceil(arc[-1] * density / 4), endpoint=False)
    return np.column_stack([np.interp(at, arc, coordinate) for coordinate in closed.T])


def _polygon(outline: Outline, lattice: Lattice) -> Points:
    points = lattice.to_cells(outline.points)
    count = math.ceil(4 * _SAMPLES * length_of(points))
    if outline.trace is None or count <= len(points):
        return points
    return lattice.to_cells(outline.trace(np.arange(count) / count))


def _sheet(ring: Points) -> Sheet | None:
    length = length_of(ring)
    if length < LEAST_LENGTH:
        return None
    # Damping wavenumber ω by exp(−(ω·blur)⁶) removes what the grid would alias, and moves a
    # smooth curve by O(h⁶) only.
    points = samples(ring, _SAMPLES)
    modes = np.fft.rfft(points, axis=0)
    modes *= np.exp(-((np.arange(len(modes)) * (math.tau * _BLUR / length)) ** 6))[:, None]
    points = np.ascontiguousarray(np.fft.irfft(modes, len(points), axis=0))
    points = points[quintic.thin(points, 0.6)]
    return redistanced(points) if len(points) >= 3 else None
