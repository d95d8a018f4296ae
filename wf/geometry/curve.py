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
    turning: int  # ∫k ds / 2π


def measure_polygon(points: Points) -> Curve:
    """Measure with k = φ/q: the turning angle over the mean of the two edges at a node."""
    return Curve(points, *polygon.measure(points))
