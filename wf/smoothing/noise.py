"""How much of a measured energy is only what smoothing has left of the pixels' steps."""

import math
from collections.abc import Sequence

import numpy as np

from wf._ext.polyline import length_and_area
from wf.geometry.arrays import Points
from wf.smoothing.layout import Shape
from wf.smoothing.objects import Smooth

_MOST_NOISE = 0.05  # of the energy. A disc's curvature then keeps its sign everywhere.


def serving_scale(shapes: Sequence[Shape], smooth: Smooth, scale: float) -> int | None:
    """None if `scale` does. Else one that would, even were the rings discs. Both are in pixels."""
    rings = shapes[0].rings
    if not (smooth.perimeter and rings and _follow_pixels(rings)):
        return None
    lengths = np.array([length_and_area(ring.points, True)[0] for ring in smooth.rings])
    length = float(lengths.sum())
    energy = smooth.energy * smooth.perimeter / length  # in pixels, whatever the measures are in
    least_energy = float((2 * math.pi**2 / lengths).sum())
    if _noise(scale) * length <= _MOST_NOISE * max(energy, least_energy):
        return None
    wanted = math.ceil(scale)
    while _noise(wanted) * length > _MOST_NOISE * least_energy:
        wanted += 1
    return wanted


def _noise(scale: float) -> float:
    """The energy that steps add to a pixel's length of outline.

    This is fitted to binary discs of radius 25 to 400, at scales from 4 to 96. Read as labels, they
    are within 20% of it, and read as masks up to 40% under it.
    """
    return max(22 / scale, 1.5) / scale**4


def _follow_pixels(rings: Sequence[Points]) -> bool:
    """As labels, binary masks and traced ROIs do. An antialiased edge has next to no steps."""
    points = np.concatenate(rings)
    if (2 * points % 1).any():
        return False
    edges = np.abs(np.concatenate([np.diff(ring, axis=0) for ring in rings]))
    return bool(((edges.min(axis=1) == 0) | (edges.max(axis=1) <= 1)).all())
