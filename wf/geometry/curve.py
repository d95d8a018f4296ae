"""A curve with the measures taken from its points."""

from typing import NamedTuple

from wf._ext import polygon
from wf.geometry.arrays import Floats, Points


class Curve(NamedTuple):
    points: Points
    curvature: Floats
    energy: float  # ½∫k² ds
    length: float
    area: float  # signed: negative for a hole
    turning: float  # ∫k ds / 2π: a whole number, if the curve is closed
    closed: bool = True  # if not, the area is that of the curve with its chord


class Ends(NamedTuple):
    """How the kernels hold the two ends of an open polygon."""

    first: float | None = None  # the direction of travel in radians if clamped; None if pinned
    last: float | None = None
    curvature: float | None = None  # at a pinned end; None for that of the next node


def measure_polygon(points: Points, closed: bool = True, ends: Ends | None = None) -> Curve:
    """Measure with k = φ/q: the turning angle over the mean of the two edges at a node."""
    return Curve(points, *polygon.measure(points, None if closed else ends or Ends()), closed)
