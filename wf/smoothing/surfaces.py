"""What the coordinates lie on. Here that is the plane; `wf.smoothing.earth` has the other.

Borders are traced and checked in the file's own coordinates. Only the flow runs in a chart, which
is flat, lies about the curves at hand, and has the scale as its unit.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from wf._ext.polyline import length_and_area
from wf.geometry.arrays import Points

Box = tuple[float, float, float, float]  # the least x and y, and then the greatest
Matrix = tuple[tuple[float, float], tuple[float, float]]

_FINEST_DIGIT = 1e-9  # scales: an area then holds to 1e-6 down to a thickness of 1e-3


class Chart(NamedTuple):
    forward: Callable[[Points, bool], Points]  # of a polyline, closed or not
    vertices: Callable[[Points], Points]  # the same, but no point is added along an edge
    back: Callable[[Points, Points], Points]  # of a polyline that starts near a point of the file
    bending: float = 0.0  # the curvature, at most, of a line that is straight in the file


@dataclass(frozen=True)
class Plane:
    scale: float
    single: bool = False  # whether coordinates are written in single precision
    decimal: bool = False  # whether they are written with as few decimals as serve
    frame: Box | None = None  # where the coordinates end; its sides are walls
    to_measures: Matrix | None = None  # from the coordinates, if measures are in other units
    curved = False
    in_degrees = False

    @property
    def in_coordinates(self) -> float:
        return self.scale

    def about(self, curves: Sequence[Points]) -> Self:
        """The surface for these curves. A frame that they pass is no wall for them."""
        if self.frame is None:
            return self
        points = np.concatenate(curves)
        inside = (points >= self.frame[:2]).all() and (points <= self.frame[2:]).all()
        return self if inside else replace(self, frame=None)

    def conformal(self, points: Points) -> Points:
        """A picture of the points in which angles are true."""
        return points

    def chart(self, curves: Sequence[Points]) -> Chart:
        origin = curves[0][0]

        def vertices(points: Points) -> Points:
            return (points - origin) / self.scale

        return Chart(
            forward=lambda points, _: vertices(points),
            vertices=vertices,
            back=lambda points, _: points * self.scale + origin,
        )

    def fits(self, curves: Sequence[Points]) -> bool:
        """Whether one chart is true enough for all these curves."""
        return True

    def cuts(self, points: Points, closed: bool) -> list[float]:
        """Where to cut a border so that each piece fits a chart: i + u is u along edge i."""
        return []

    def length_and_area(self, points: Points, closed: bool) -> tuple[float, float]:
        """In the scale's units. Two open curves' areas compare if they have the same ends."""
        return length_and_area(points, closed)

    def in_measures(self, points: Points) -> Points:
        """Points of a chart or of the file, stretched as the measures are, but not mirrored."""
        if self.to_measures is None:
            return points
        matrix = np.array(self.to_measures)
        matrix[1] *= np.sign(np.linalg.det(matrix))
        return points @ matrix.T

    def on_edge(self, points: Points) -> NDArray[np.bool_]:
        """The points that the frame holds: where a curve comes to it, leaves it, or turns."""
        if self.frame is None:
            return np.zeros(len(points), dtype=bool)
        sides = np.hstack([points, points]) == self.frame
        held = sides.any(axis=1)
        if held.any():
            along = sides & np.roll(sides, 1, axis=0) & np.roll(sides, -1, axis=0)
            held &= ~along.any(axis=1)
        return held

    def rounded(self, points: Points) -> Points:
        """As they will be written."""
        if self.single:
            return points.astype(np.float32).astype(float)
        if self.decimal:
            return points.round(decimals_for(_FINEST_DIGIT * self.in_coordinates))
        return points

    def resolution(self, points: Points) -> float:
        """The length that rounding may move one of these points."""
        spacing = np.finfo(np.float32 if self.single else float).eps * np.abs(points).max()
        if self.decimal:
            spacing += _FINEST_DIGIT * self.in_coordinates
        return float(spacing) * self.scale / self.in_coordinates


def decimals_for(step: float) -> int:
    """The fewest decimals that tell apart two numbers this far from each other."""
    return math.ceil(-math.log10(step))
